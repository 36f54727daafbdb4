// A reader's edits of one page's examples, kept in the browser between visits.

/** An example is known by its text, as its place on the page may change. */
export interface Example {
  original: string;
  /** The number of earlier examples on the page with the same text. */
  repeat: number;
}

export interface Edit extends Example {
  code: string;
}

type Store = Pick<Storage, "getItem" | "setItem" | "removeItem">;

const VERSION = 1;

export const isSameExample = (one: Example, other: Example): boolean =>
  one.original === other.original && one.repeat === other.repeat;

const isEdit = (edit: Partial<Edit> | null): edit is Edit =>
  typeof edit?.original === "string" && typeof edit.repeat === "number" && typeof edit.code === "string";

export class Edits {
  readonly #key: string;
  readonly #store: () => Store;

  /** @param store A function, since the mere mention of `localStorage` throws where it is forbidden. */
  constructor(page: string, store: () => Store = () => localStorage) {
    this.#key = `tetrode-edits:${page}`;
    this.#store = store;
  }

  /** With those of examples that the page no longer has. */
  all(): Edit[] {
    const { version, edits } = this.#stored();
    return version === VERSION && Array.isArray(edits) ? edits.filter(isEdit) : [];
  }

  /**
   * Keeps an example's code, or forgets it if it is the original.
   * @returns False if storage is forbidden or full, or holds the edits of a later version, which are left as they are.
   */
  keep({ original, repeat }: Example, code: string): boolean {
    if (Number(this.#stored().version) > VERSION) return false;
    const edit = { original, repeat, code };
    const edits = [...this.all().filter((other) => !isSameExample(other, edit)), ...(code === original ? [] : [edit])];
    try {
      if (edits.length > 0) this.#store().setItem(this.#key, JSON.stringify({ version: VERSION, edits }));
      else this.#store().removeItem(this.#key);
      return true;
    } catch {
      return false;
    }
  }

  /** It is read each time, as another tab may have written. What cannot be read counts as nothing. */
  #stored(): { version?: unknown; edits?: unknown } {
    try {
      return JSON.parse(this.#store().getItem(this.#key) ?? "{}") ?? {};
    } catch {
      return {};
    }
  }
}
