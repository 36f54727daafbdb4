// Checks a model's inputs, and keeps the names by which messages refer to their parts.
import { type ArrayInput, toFloat64, toRank } from "../array/input.js";
import { isRecord } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ShapeError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { joinColumns, toSamples } from "../basis/samples.js";
import { type Label, TsdFrame, type ValuedSeries } from "../series/index.js";
import { isValued } from "../series/kinds.js";
import { checkAligned } from "../series/time-axis.js";

/** A design, [time, feature], or its parts by name. A part's later axes are laid side by side. */
export type Features = ArrayInput | Readonly<Record<string, ArrayInput>>;

/** The parts of a design that came as a record, with their widths. */
export type Parts = readonly (readonly [name: string, width: number])[];

/** Whether a value is a plain object of named entries, and not an array of some kind. */
export function isNamed(value: unknown): value is Record<string, unknown> {
  return (
    isRecord(value) &&
    !("data" in value && "shape" in value) &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value))
  );
}

export interface Matrix {
  parts?: Parts;
  data: TypedArray;
  rows: number;
  columns: number;
  series: ValuedSeries | undefined;
}

function toMatrix(name: string, input: ArrayInput, rank: number, axes: string): Matrix {
  const { data, shape } = toRank(name, input, rank, axes);
  const [rows = 0, columns = 1] = shape;
  return { data, rows, columns, series: isValued(input) ? input : undefined };
}

function joinParts(X: Record<string, ArrayInput>, fitted: Parts | undefined): Matrix {
  const names = fitted?.map(([name]) => name) ?? Object.keys(X);
  if (names.length === 0) throw new ShapeError("X has no parts.");
  if (names.length !== Object.keys(X).length || !names.every((name) => Object.hasOwn(X, name))) {
    throw new ShapeError(
      `X has the parts ${formatList(Object.keys(X).map(describe))}, but the model was fitted on ${formatList(names.map(describe))}.`,
    );
  }
  const samples = names.map((name) => toSamples(`X.${name}`, X[name]!));
  const { rows } = samples[0]!;
  const timed = samples.findIndex(({ series }) => series);
  for (const [i, part] of samples.entries()) {
    if (part.rows !== rows) throw new ShapeError(`X.${names[0]} has ${rows} rows and X.${names[i]} has ${part.rows}.`);
    if (part.series) checkAligned(`X.${names[timed]}`, samples[timed]!.series!, `X.${names[i]}`, part.series);
    if (fitted && fitted[i]![1] !== part.channels) {
      throw new ShapeError(
        `X.${names[i]} has ${part.channels} features, but the model was fitted on ${fitted[i]![1]}.`,
      );
    }
  }
  return {
    data: joinColumns(
      samples.map(({ data }) => toFloat64(data)),
      rows,
    ),
    rows,
    columns: samples.reduce((total, { channels }) => total + channels, 0),
    series: samples[timed]?.series,
    parts: names.map((name, i) => [name, samples[i]!.channels]),
  };
}

/** `fitted` gives the order in which named parts are joined. */
export function toDesign(X: Features, fitted?: Parts): Matrix {
  return isNamed(X)
    ? joinParts(X as Record<string, ArrayInput>, fitted)
    : toMatrix("X", X as ArrayInput, 2, "[time, feature]");
}

/** The design as kernels take it. They need a column, so a model of the intercept alone gets one of zeros. */
export function kernelDesign({ data, rows, columns }: Matrix): { x: TypedArray; features: number } {
  return columns > 0 ? { x: data, features: columns } : { x: new Uint8Array(rows), features: 1 };
}

export function toCounts(y: ArrayInput, population: boolean, design: Matrix): Matrix {
  const counts = population
    ? toMatrix("y", y, 2, "[time, neuron] (GLM fits one neuron)")
    : toMatrix("y", y, 1, "[time] (PopulationGLM fits several neurons)");
  if (counts.columns === 0) throw new ShapeError("y has no columns.");
  if (counts.rows !== design.rows) {
    throw new ShapeError(`X has ${design.rows} rows and y has ${counts.rows}; both need one for each time bin.`);
  }
  if (design.series && counts.series) checkAligned("X", design.series, "y", counts.series);
  return counts;
}

/** A position, and its label if that is something else: `2 (label "speed")`. */
export function labelled(column: number, labels: readonly Label[] | undefined): string {
  const label = labels?.[column] ?? column;
  return label === column ? String(column) : `${column} (label ${describe(label)})`;
}

export function columnName({ series, parts }: Matrix, column: number): string {
  return labelled(column, !parts && series instanceof TsdFrame ? series.columns : undefined);
}
