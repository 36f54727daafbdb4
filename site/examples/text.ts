// Values as text of a bounded length, whatever their size and even if they hold themselves.

export const MOST_CHARACTERS = 5000;
const MOST_ITEMS = 20;
const MOST_LEVELS = 4;
const MOST_IN_A_CELL = 40;

const isList = (value: unknown): value is unknown[] =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** As the library's objects, errors and dates do. */
const printsItself = (value: object): boolean =>
  !isList(value) && typeof value.toString === "function" && value.toString !== Object.prototype.toString;

/** The first items with their keys, and the number of those that are left. */
function firstItemsOf(value: object): { items: [unknown, unknown][]; left: number } {
  if (isList(value))
    return { items: Array.from(value.slice(0, MOST_ITEMS), (item, i) => [i, item]), left: value.length - MOST_ITEMS };
  const all = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  return { items: all.slice(0, MOST_ITEMS), left: all.length - MOST_ITEMS };
}

/** Lazily, so that what is never shown is never written. */
function* piecesOf(value: unknown, level: number): Generator<string> {
  if (typeof value === "string") return yield JSON.stringify(value.slice(0, MOST_CHARACTERS));
  if (!isObject(value) || printsItself(value)) return yield String(value);
  if (level === MOST_LEVELS) return yield "…";
  const hasKeys = !isList(value) && !(value instanceof Set);
  const { items, left } = firstItemsOf(value);
  yield hasKeys ? "{ " : "[";
  for (const [i, [key, item]] of items.entries()) {
    if (i > 0) yield ", ";
    if (hasKeys) yield `${String(key)}: `;
    yield* piecesOf(item, level + 1);
  }
  if (left > 0) yield `, and ${left} more`;
  yield hasKeys ? " }" : "]";
}

function joined(pieces: Iterable<string>, most = MOST_CHARACTERS): string {
  let text = "";
  for (const piece of pieces) {
    if (text.length + piece.length > most) return `${text}${piece.slice(0, most - text.length)}…`;
    text += piece;
  }
  return text;
}

function* wordsOf(values: readonly unknown[]): Generator<string> {
  for (const [i, value] of values.entries()) {
    if (i > 0) yield " ";
    yield* typeof value === "string" ? [value] : piecesOf(value, 0);
  }
}

/** A value as it would be written in code. */
export const textOf = (value: unknown): string => joined(piecesOf(value, 0));

/** The arguments of `console.log`, in which a string stands without quotes. */
export const lineOf = (values: readonly unknown[]): string => joined(wordsOf(values));

/** The arguments of `console.table` in aligned columns, or nothing for a value that has no rows. */
export function tableOf(value: unknown, columns?: readonly string[]): string | undefined {
  const hasFields = (part: unknown): part is object => isObject(part) && !printsItself(part);
  if (!hasFields(value)) return undefined;
  const { items, left } = firstItemsOf(value);
  const rows = items.map(([, row]) => {
    const fields = hasFields(row) ? firstItemsOf(row) : { items: [["value", row]], left: 0 };
    const more = fields.left > 0 ? [["…", `and ${fields.left} more`]] : [];
    return new Map([...fields.items, ...more].map(([key, cell]) => [String(key), cell]));
  });
  const names = columns ?? [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const cells = [
    ["", ...names],
    ...rows.map((row, i) => [items[i]![0], ...names.map((name) => (row.has(name) ? row.get(name) : ""))]),
  ].map((row) => row.map((cell) => joined(wordsOf([cell]), MOST_IN_A_CELL)));
  const widths = cells[0]!.map((_, j) => Math.max(...cells.map((row) => row[j]!.length)));
  const lines = cells.map((row) => row.map((cell, j) => cell.padStart(widths[j]!)).join("  "));
  return [...lines, ...(left > 0 ? [`and ${left} more rows`] : [])].join("\n");
}
