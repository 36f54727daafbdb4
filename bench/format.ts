export const digits = (value: number): number => Number(value.toPrecision(3));

export const time = (seconds: number): string =>
  seconds < 1 ? `${digits(seconds * 1000)} ms` : `${digits(seconds)} s`;

export const megabytes = (bytes: number | null): string => (bytes === null ? "?" : String(Math.round(bytes / 1e6)));

/** To two digits: the machine's noise is larger than the third. */
export const times = (ratio: number): string => `${Number(ratio.toPrecision(2))}×`;

export const tableLine = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;

export const tableHead = (names: readonly string[]): string =>
  `${tableLine(names)}\n${tableLine(names.map(() => "---"))}`;
