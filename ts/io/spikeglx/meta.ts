// A SpikeGLX .meta file: a tag and its value on each line.
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Chosen: far more than any probe has. */
const MOST_CHANNELS = 2 ** 16;

export class Meta {
  readonly #tags = new Map<string, string>();

  constructor(text: string) {
    for (const line of text.split("\n")) {
      // The tags of tables begin with a tilde, which some tools drop.
      const [, tag, value] = /^\s*~?([^=]+?)\s*=(.*)$/.exec(line) ?? [];
      if (tag === undefined || value!.trim() === "") continue;
      if (this.#tags.has(tag) && this.#tags.get(tag) !== value!.trim())
        throw new FileError(`its .meta gives ${tag} two different values.`);
      this.#tags.set(tag, value!.trim());
    }
  }

  has(tag: string): boolean {
    return this.#tags.has(tag);
  }

  text(tag: string): string {
    const value = this.#tags.get(tag);
    if (value === undefined) throw new FileError(`its .meta has no ${tag}.`);
    return value;
  }

  #refuse(tag: string, needs: string): FileError {
    return new FileError(`its .meta gives ${tag} as ${describe(this.text(tag))}, which is not ${needs}.`);
  }

  number(tag: string, otherwise?: number): number {
    if (otherwise !== undefined && !this.has(tag)) return otherwise;
    const value = NUMBER.test(this.text(tag)) ? Number(this.text(tag)) : Number.NaN;
    if (Number.isFinite(value)) return value;
    throw this.#refuse(tag, "a number");
  }

  positive(tag: string, otherwise?: number): number {
    const value = this.number(tag, otherwise);
    if (value > 0) return value;
    throw this.#refuse(tag, "above 0");
  }

  /** Numbers of channels, such as "384,0,1". */
  counts(tag: string, length: number): number[] {
    const counts = this.text(tag)
      .split(",")
      .map((part) => (/^\s*\d+\s*$/.test(part) ? Number(part) : Number.NaN));
    if (counts.length === length && counts.every((count) => count <= MOST_CHANNELS)) return counts;
    throw this.#refuse(tag, `${length} numbers of channels`);
  }

  /** A list such as "0:383,768", in ascending order. */
  channels(tag: string): number[] {
    const channels = new Set<number>();
    for (const part of this.text(tag).split(",")) {
      const [, first, last = first] = /^\s*(\d+)\s*(?:[:-]\s*(\d+)\s*)?$/.exec(part) ?? [];
      if (!(Number(first) <= Number(last) && Number(last) < MOST_CHANNELS))
        throw this.#refuse(tag, "a list of channels");
      for (let channel = Number(first); channel <= Number(last); channel++) channels.add(channel);
    }
    return [...channels].sort((a, b) => a - b);
  }

  /** A table such as "(1,2,480)(0:0:0:1)(0:1:0:1)", whose first entry is its header. */
  table(tag: string): { header: string[]; rows: string[][] } {
    const entries = [...this.text(tag).matchAll(/\(([^()]*)\)/g)];
    const [header = [], ...rows] = entries.map(([, fields]) => fields!.trim().split(/[\s,:;]+/));
    return { header, rows };
  }
}
