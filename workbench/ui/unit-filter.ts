type Cell = number | string;

const COMPARE: Record<string, (order: number) => boolean> = {
  "<=": (order) => order <= 0,
  ">=": (order) => order >= 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  ">": (order) => order > 0,
  "=": (order) => order === 0,
};

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "accent" });

/** NaN if either is a missing number. */
export const compareCells = (a: Cell, b: Cell): number =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));

/** A test of a row, from text such as "rate > 1, location = CA1". A clause without a sign is sought in all text. */
export function parseFilter(text: string, columns: readonly [string, readonly Cell[]][]): (row: number) => boolean {
  const tests = text
    .split(",")
    .filter((clause) => clause.trim())
    .map((clause): ((row: number) => boolean) => {
      const [, name, sign = "", wanted = ""] = /^\s*(.*?)\s*(<=|>=|!=|<|>|=)=?\s*(.*?)\s*$/.exec(clause) ?? [];
      const word = clause.trim().toLowerCase();
      if (name === undefined)
        return (row) =>
          columns.some(([, values]) => typeof values[row] === "string" && values[row].toLowerCase().includes(word));
      const values = columns.find(([own]) => collator.compare(own, name) === 0)?.[1];
      if (!values) throw new Error(`There is no column "${name}".`);
      if (wanted === "") return () => true;
      return (row) =>
        COMPARE[sign]!(compareCells(values[row]!, typeof values[row] === "number" ? Number(wanted) : wanted));
    });
  return (row) => tests.every((test) => test(row));
}
