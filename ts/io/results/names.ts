import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";

/** Gives out names that a format can take, each once, and remembers those that it had to change. */
export class Renamer {
  readonly #changes = new Set<string>();

  /** `allowed` turns a name into one that is valid and ends in `suffix`. */
  constructor(private readonly allowed: (name: string, suffix: string) => string = (name, suffix) => name + suffix) {}

  /** Names that are valid as they are come first, so that no other takes their place. */
  rename(wanted: readonly string[], reserved: readonly string[] = []): string[] {
    const taken = new Set(reserved);
    const claim = (name: string): boolean => !taken.has(name) && Boolean(taken.add(name));
    const kept = wanted.map((name) => this.allowed(name, "") === name && claim(name));
    return wanted.map((name, i) => {
      if (kept[i]) return name;
      let given = this.allowed(name, "");
      for (let count = 1; !claim(given); count++) given = this.allowed(name, `_${count}`);
      this.#changes.add(`${describe(name)} is ${describe(given)}`);
      return given;
    });
  }

  /** `cause` starts the message. */
  warn(cause: string): void {
    if (this.#changes.size > 0) warn("KEYS_CHANGED", `${cause}, so in the file ${formatList([...this.#changes])}.`);
  }
}
