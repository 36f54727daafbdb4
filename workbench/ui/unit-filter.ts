// The filter of the table of units. What it cannot read is an error, and never a test that no unit passes.
type Cell = number | string;
type Column = readonly [name: string, values: readonly Cell[]];
type Test = (row: number) => boolean;

const COMPARE: Record<string, (order: number) => boolean> = {
  "<=": (order) => order <= 0,
  ">=": (order) => order >= 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  ">": (order) => order > 0,
  "=": (order) => order === 0,
};
const SPELLINGS: Record<string, string> = { "≤": "<=", "≥": ">=", "≠": "!=", "−": "-" };
const COMPARISON = /^(.*?)\s*(<=|>=|!=|<|>|=)=?\s*(.*)$/;
/** A comma, or an "and" that another comparison follows. */
const BETWEEN_CLAUSES = /,|&&?(?=[^,]*[<>=])|\sand\s(?=[^,]*[<>=])/i;
const QUANTITY = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\s\d.]*)$/i;
/** The rate is the only column whose unit is known. */
const HERTZ = /^(hz|(spikes|spk|sp)?\/s(ec)?)$/i;
const MOST_NAMED = 8;

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });

/** NaN if either is a missing number. */
export const compareCells = (a: Cell, b: Cell): number =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));

function listed(cells: readonly Cell[]): string {
  const distinct = [...new Set(cells)].filter((cell) => cell !== "");
  return [...distinct.slice(0, MOST_NAMED), ...(distinct.length > MOST_NAMED ? ["…"] : [])].join(", ");
}

function numberFor(name: string, text: string): number {
  const [, number, unit] = QUANTITY.exec(text) ?? [];
  if (number === undefined) throw new Error(`"${text}" is not a number, which ${name} needs.`);
  if (!unit || (name === "rate" && HERTZ.test(unit))) return Number(number);
  throw new Error(
    name === "rate"
      ? `"${unit}" is not understood: rate is in Hz.`
      : `"${unit}" is not understood: the unit of ${name} is not known, so write the number alone.`,
  );
}

function comparison([name, values]: Column, sign: string, text: string): Test {
  const passes = COMPARE[sign]!;
  if (text === "") throw new Error(`A value must follow "${name} ${sign}".`);
  // An empty cell among numbers is a missing one.
  if (values.some((cell) => cell !== "") && values.every((cell) => typeof cell === "number" || cell === "")) {
    const wanted = numberFor(name, text);
    return (row) => passes(values[row] === "" ? Number.NaN : compareCells(values[row]!, wanted));
  }
  const wanted = text.replace(/^(["'])(.*)\1$/, "$2");
  if ((sign === "=" || sign === "!=") && !values.some((cell) => compareCells(cell, wanted) === 0))
    throw new Error(`No unit has "${wanted}" as its ${name}. There are: ${listed(values)}.`);
  return (row) => passes(compareCells(values[row]!, wanted));
}

function search(word: string, columns: readonly Column[]): Test {
  const holds = (cell: Cell | undefined): boolean =>
    typeof cell === "string" && cell.toLowerCase().includes(word.toLowerCase());
  if (!columns.some(([, values]) => values.some(holds)))
    throw new Error(`No unit has the text "${word}". To compare a column, write such as "rate > 1".`);
  return (row) => columns.some(([, values]) => holds(values[row]));
}

/** A test of a row, from text such as "rate > 1 Hz, location = CA1". A clause without a sign is sought in all text. */
export function parseFilter(text: string, columns: readonly Column[]): Test {
  const [, withComma] = /[<>=]\s*(-?\d+,\d+)\s*(?:hz\s*)?(?:,|$)/i.exec(text) ?? [];
  if (withComma) throw new Error(`"${withComma}" is not understood. Write decimals with a point.`);
  const tests = text
    .replace(/[≤≥≠−]/g, (sign) => SPELLINGS[sign]!)
    .split(BETWEEN_CLAUSES)
    .flatMap((clause) => clause.trim() || [])
    .map((clause) => {
      const [, name, sign = "", wanted = ""] = COMPARISON.exec(clause) ?? [];
      if (name === undefined) return search(clause, columns);
      const column = columns.find(([own]) => collator.compare(own, name) === 0);
      if (!column) throw new Error(`There is no column "${name}". There are: ${listed(columns.map(([own]) => own))}.`);
      return comparison(column, sign, wanted);
    });
  return (row) => tests.every((test) => test(row));
}
