/** The method that Node's `console.log` looks for. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** The method that Deno's Jupyter kernel looks for. It gives the value in each media type that it has. */
export const DISPLAY: unique symbol = Symbol.for("Jupyter.display");

/** Prints in `console.log` as its `toString()`, and shows in a notebook as a table where it has one. */
export abstract class Printable {
  abstract toString(): string;

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  /** @internal */
  summary(): Summary {
    return this.toString();
  }

  /** @internal */
  [DISPLAY](): Record<string, string> {
    const summary = this.summary();
    return { "text/plain": this.toString(), ...(typeof summary !== "string" && { "text/html": htmlTable(summary) }) };
  }
}

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log10(bytes) / 3)));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

export function formatShape(shape: readonly number[]): string {
  return `[${shape.join(", ")}]`;
}

/** "0, 4, 7", cut short when there are many. */
export function formatList(items: readonly unknown[], most = 10): string {
  const shown = items.slice(0, most).map(String).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** "neuron 3", or "neurons 3, 5". */
export function formatNamed(noun: string, items: readonly unknown[]): string {
  return `${noun}${items.length === 1 ? "" : "s"} ${formatList(items)}`;
}

/** A value as an error message should name it. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) {
    const flat = value.length <= 4 && value.every((item) => typeof item !== "object" || item === null);
    return flat ? `[${value.map(describe).join(", ")}]` : `an array of length ${value.length}`;
  }
  const name = value.constructor?.name ?? "Object";
  return (name === "Object" ? "an object" : `${/^([AEIO]|N[DW])/.test(name) ? "an" : "a"} ${name}`) + sizeOf(value);
}

/** " of length 3" or " of shape [3, 2]", for an array of any kind. */
function sizeOf(value: object): string {
  if (ArrayBuffer.isView(value)) return "length" in value ? ` of length ${value.length}` : "";
  // A getter may throw, or read a file. A series is named for its kind alone.
  const shape: unknown = Object.getOwnPropertyDescriptor(value, "shape")?.value;
  return Array.isArray(shape) && shape.every(Number.isInteger) && !("t" in value)
    ? ` of shape [${formatList(shape)}]`
    : "";
}

const MOST_ROWS = 10;
const MOST_COLUMNS = 8;
const WIDEST_CELL = 24;

/** Names and labels come from files, and must not move the terminal's cursor. */
export function plainText(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

export function formatCell(value: unknown): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  const plain = plainText(typeof value === "string" ? value : describe(value));
  return plain.length > WIDEST_CELL ? `${plain.slice(0, WIDEST_CELL - 3)}...` : plain;
}

/** The positions to show out of `count`, with null where the middle is cut. */
function visible(count: number, most: number): (number | null)[] {
  if (count <= most) return Array.from({ length: count }, (_, i) => i);
  const head = Array.from({ length: most / 2 }, (_, i) => i);
  return [...head, null, ...head.map((i) => count - most / 2 + i)];
}

export interface Table {
  rows: number;
  columns: number;
  header(column: number): unknown;
  cell(row: number, column: number): unknown;
}

/** What an object says of itself: a line of text, or a table under one. */
export type Summary = string | TitledTable;
type TitledTable = Table & { title: string };

export const titled = (title: string, table: Table): Summary => ({ ...table, title });

/** Each column's heading and cells, cut in the middle when long or wide. Only the cells shown are read. */
function shownColumns(table: Table, mostRows = MOST_ROWS): string[][] {
  const rows = visible(table.rows, mostRows);
  return visible(table.columns, MOST_COLUMNS).map((column) => {
    if (column === null) return ["...", ...rows.map(() => "...")];
    return [table.header(column), ...rows.map((row) => (row === null ? "..." : table.cell(row, column)))].map(
      formatCell,
    );
  });
}

const rowsOf = (columns: string[][]): string[][] =>
  (columns[0] ?? []).map((_, row) => columns.map((texts) => texts[row]!));

/** Right-aligned text. */
export function formatTable(title: string, table: Table, mostRows = MOST_ROWS): string {
  const columns = shownColumns(table, mostRows).map((texts) => {
    const width = Math.max(...texts.map((text) => text.length));
    return texts.map((text) => text.padStart(width));
  });
  return [title, ...rowsOf(columns).map((row) => row.join("  "))].join("\n");
}

export const formatSummary = (summary: Summary): string =>
  typeof summary === "string" ? summary : formatTable(summary.title, summary);

/** Text for HTML or SVG. XML has no way to write most control characters, so those become spaces. */
export const escaped = (text: string): string =>
  text.replace(/[&<>"']|(?![\n\t])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) =>
    `&<>"'`.includes(character) ? `&#${character.charCodeAt(0)};` : " ",
  );

/** The rows of an HTML table, of which the first is its head. */
export const htmlRows = (rows: readonly (readonly unknown[])[]): string =>
  rows
    .map(
      (row, i) =>
        `<tr>${row.map((cell) => `<t${i ? "d" : "h"}>${escaped(String(cell))}</t${i ? "d" : "h"}>`).join("")}</tr>`,
    )
    .join("\n");

const htmlTable = (table: TitledTable): string =>
  `<table><caption>${escaped(table.title)}</caption>${htmlRows(rowsOf(shownColumns(table)))}</table>`;
