import { positions } from "../array/rows.js";
import { invalid } from "../base/check.js";
import type { MetadataTable } from "./metadata-table.js";

/** Text that is the same for lists with the same contents, or the value itself if it is not a list. */
function identity(key: unknown): unknown {
  const spell = (value: unknown): unknown =>
    Array.isArray(value)
      ? value.map(spell)
      : value instanceof Date
        ? `date ${value.getTime()}`
        : `${typeof value} ${typeof value === "object" ? JSON.stringify(value) : String(value)}`;
  return Array.isArray(key) || key instanceof Date ? `\0${JSON.stringify(spell(key))}` : key;
}

/** A Map that finds a list by its contents: `groups.get(["adn", 1])`. */
export class GroupMap<Key, Value> extends Map<Key, Value> {
  readonly #keys = new Map<unknown, Key>();

  constructor(entries: Iterable<readonly [Key, Value]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  #stored(key: Key): Key {
    return this.#keys.get(identity(key)) ?? key;
  }

  override get(key: Key): Value | undefined {
    return super.get(this.#stored(key));
  }

  override has(key: Key): boolean {
    return super.has(this.#stored(key));
  }

  override delete(key: Key): boolean {
    return super.delete(this.#stored(key));
  }

  override set(key: Key, value: Value): this {
    this.#keys.set(identity(key), this.#stored(key));
    return super.set(this.#stored(key), value);
  }
}

/** Numbers and booleans, then text, then lists; anything else, and NaN, stays last in the order met. */
function compareKeys(a: unknown, b: unknown): number {
  const rank = (key: unknown): number =>
    Number.isNaN(key)
      ? 3
      : ({ number: 0, bigint: 0, boolean: 0, string: 1 }[typeof key as string] ?? (Array.isArray(key) ? 2 : 3));
  if (rank(a) !== rank(b) || rank(a) === 3) return rank(a) - rank(b);
  if (!Array.isArray(a) || !Array.isArray(b))
    return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
  return (
    a.map((item, i) => (i < b.length ? compareKeys(item, b[i]) : 1)).find((order) => order !== 0) ?? a.length - b.length
  );
}

/** The rows with each value of a column, or each combination of several, in ascending order of those. */
export function groupRows(table: MetadataTable, by: string | readonly string[]): GroupMap<unknown, number[]> {
  const columns = (Array.isArray(by) ? by : [by]).map((name) => table.column(name));
  if (columns.length === 0) throw invalid("by", "at least one column", by);
  const groups = new GroupMap<unknown, number[]>();
  for (const row of positions(table.length)) {
    const key = Array.isArray(by) ? columns.map((values) => values[row]) : columns[0]![row];
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(row);
  }
  return new GroupMap([...groups].sort(([a], [b]) => compareKeys(a, b)));
}
