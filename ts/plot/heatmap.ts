import type { Range } from "../analysis/inputs.js";
import { type ArrayInput, toRank } from "../array/input.js";
import { type Coordinate, LabeledArray } from "../array/labeled-array.js";
import { positions, stableOrder } from "../array/rows.js";
import { checkBoolean, checkChoice, checkFinite, checkIndex, checkList, checkText, invalid } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { isValued } from "../series/kinds.js";
import { type ReferenceOptions, referenceMarks, referencesOf } from "./annotations.js";
import type { Axis } from "./axis.js";
import { channelsOf, shades } from "./colors.js";
import { axisOf, checkCount, QUANTITIES, slicesOf, textOf, valuesOf } from "./data.js";
import { compose } from "./figure.js";
import { bordersOf, heatMap, sidesOf } from "./heat.js";
import type { Figure } from "./markup.js";
import { roomOf, toLimits } from "./options.js";
import { rampOf } from "./ramp.js";
import { extentOf, type Span } from "./reduce.js";

export interface HeatmapOptions extends ReferenceOptions {
  /** The values at the two ends of the colours. Those beyond have the end's colour. Default: all the values. */
  colorRange?: Range;
  /** Colours from blue through white to red, with white at 0, or at the number given. Default: false, for viridis. */
  diverging?: boolean | number;
  /** Names the colour bar, with its unit. */
  colorLabel?: string;
  /** The colour of NaN, as in CSS. Default: a grey that is in neither scale. */
  nanColor?: string;
  /** Scales each row: over its greatest magnitude, from 0 to 1, or to a mean of 0 and an SD of 1. Default: none. */
  normalize?: "max" | "range" | "zscore";
  /** The positions of the rows to show, from the first drawn to the last. Default: all. */
  order?: Iterable<number>;
  /** Sorts the rows by the column of their maximum, or by a value for each. Rows with NaN for that come last. */
  sortBy?: "peak" | ArrayInput;
  /** Puts the first row at the bottom, as for frequencies or a map. Default: false. */
  upward?: boolean;
}

/** As many as a bitmap's palette holds. The number is odd, so that a centre is in the middle of one. */
const LEVELS = 255;

const NAN_COLOR = "#b0b0b0";

const NORMALIZED = {
  max: "Share of the row's maximum",
  range: "Share of the row's range",
  zscore: "z-score in the row",
};

/** Chosen: samples of a series that are further apart than so many usual steps have a gap between them. */
const LONGEST_STEP = 1.5;

/** A row that does not vary, or under "max" is all 0, becomes 0. */
function normalized(row: Float64Array, kind: keyof typeof NORMALIZED): Float64Array {
  const finite = row.filter(Number.isFinite);
  const [low, high] = [
    finite.reduce((a, b) => Math.min(a, b), Infinity),
    finite.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  const scaled = (origin: number, unit: number): Float64Array =>
    row.map((value) => (Number.isFinite(value) ? (unit > 0 ? (value - origin) / unit : 0) : value));
  if (kind === "max") return scaled(0, Math.max(-low, high));
  if (kind === "range" || low === high) return scaled(low, high - low);
  const mean = finite.reduce((sum, value) => sum + value, 0) / finite.length;
  return scaled(mean, Math.sqrt(finite.reduce((sum, value) => sum + (value - mean) ** 2, 0) / finite.length));
}

/** The column of the first maximum. A row that does not vary has none. */
function peakOf(row: Float64Array): number {
  const most = row.reduce((a, b) => (Number.isNaN(b) ? a : Math.max(a, b)), -Infinity);
  return row.some((value) => value < most) ? row.indexOf(most) : Number.NaN;
}

function orderOf({ order, sortBy }: HeatmapOptions, rows: readonly Float64Array[]): number[] | undefined {
  if (order !== undefined && sortBy !== undefined) throw new ArgumentError("Give order or sortBy, not both.");
  if (order !== undefined) return checkList("order", order).map((at) => checkIndex("Each of order", at, rows.length));
  if (sortBy === undefined) return undefined;
  if (typeof sortBy === "string") checkChoice("sortBy", sortBy, ["peak"]);
  const keys =
    sortBy === "peak" ? rows.map(peakOf) : checkCount("sortBy", valuesOf("sortBy", sortBy), rows.length, "a column");
  return Array.from(stableOrder(keys));
}

/**
 * Labels that rise or fall are a quantity, and the cells lie at their values. Words, and whole numbers at uneven
 * steps, are names: each gets a cell of the same size, at its position.
 */
function cellsOf(labels: readonly Coordinate[], areNames: boolean): { cells: Span[]; axis: Axis } {
  const numbers = labels.map((label) => (typeof label === "number" ? label : Number.NaN));
  const steps = numbers.slice(1).map((value, i) => value - numbers[i]!);
  const whole = numbers.every(Number.isInteger);
  const isQuantity =
    !areNames &&
    numbers.every(Number.isFinite) &&
    steps.every((step) => (whole ? step === steps[0] && step !== 0 : step * steps[0]! > 0));
  const borders = bordersOf(isQuantity ? numbers : positions(labels.length));
  const domain = [borders[0]!, borders.at(-1)!];
  if (!isQuantity) return { cells: sidesOf(borders), axis: { domain, names: labels.map(textOf) } };
  const few = whole && labels.length <= FEW_LABELS;
  return { cells: sidesOf(borders), axis: { domain, ...(few ? { ticks: numbers, tickFormat: textOf } : { whole }) } };
}

/** Chosen: up to so many whole numbers each get a tick. */
const FEW_LABELS = 12;

/** A cell around each time, which does not reach across a gap. */
function timeCells(times: readonly number[]): { cells: Span[]; axis: Axis } {
  const steps = Float64Array.from(times.slice(1), (time, i) => time - times[i]!)
    .filter((step) => step > 0)
    .sort();
  const usual = steps[Math.floor((steps.length - 1) / 2)] ?? 1;
  const reach = (step: number): number => (step <= LONGEST_STEP * usual ? step : usual) / 2;
  const cells = times.map((time, i): Span => [time - reach(time - times[i - 1]!), time + reach(times[i + 1]! - time)]);
  return { cells, axis: { domain: [cells[0]![0], cells.at(-1)![1]] } };
}

function colorsOf({ colorRange, diverging = false }: HeatmapOptions, rows: readonly Float64Array[]) {
  const given = toLimits("colorRange", colorRange);
  const extent = given ?? extentOf(rows.flatMap((row) => (row.some(Number.isFinite) ? finiteEnds(row) : [])));
  if (diverging === false) return { range: extent, colors: shades("viridis", LEVELS) };
  const center = diverging === true ? 0 : checkFinite("diverging", diverging);
  const reach = Math.max(...extent.map((end) => Math.abs(end - center)));
  const range: Span = given ?? [center - reach, center + reach];
  // Equal distances from the centre have equally strong colours, also in a range that is not symmetric.
  const share = (value: number): number => 0.5 + (value - center) / (2 * reach);
  return { range, colors: shades("burd", LEVELS, [share(range[0]), share(range[1])]), quiet: center };
}

const finiteEnds = (row: Float64Array): number[] => [
  row.reduce((least, value) => (value < least && value > -Infinity ? value : least), Infinity),
  row.reduce((most, value) => (value > most && value < Infinity ? value : most), -Infinity),
];

/**
 * Draws a matrix as coloured cells, beside a colour bar. Very fine cells are drawn as a bitmap.
 *
 * @param matrix [row, column]. A labelled array's dimensions and labels go on the axes. A `TsdFrame` has time across,
 *   and a row for each of its columns.
 * @returns An SVG element with one panel, and the first row at the top.
 * @example
 * const rates = new LabeledArray([[0, 1, 4], [8, 2, 0]], ["unit", "position"], { coords: { unit: ["a", "b"] } });
 * const figure = plotHeatmap(rates, { normalize: "max", sortBy: "peak" });
 * figure.querySelector('[aria-label="y-axis tick label"]').textContent; // => "ba"
 */
export function plotHeatmap(matrix: ArrayInput, options: HeatmapOptions = {}): Figure {
  const given = roomOf("plotHeatmap", options, [
    "colorRange",
    "diverging",
    "colorLabel",
    "nanColor",
    "normalize",
    "order",
    "sortBy",
    "upward",
    "xLines",
    "yLines",
  ]);
  const { shape, data } = toRank("matrix", matrix, 2, "[row, column]");
  if (data.length === 0) throw new ShapeError("matrix has no cells to draw.");
  const [rowAxis, columnAxis] = isValued(matrix) ? [1, 0] : [0, 1];
  const [down, across] = [axisOf(matrix, rowAxis, shape[rowAxis]!), axisOf(matrix, columnAxis, shape[columnAxis]!)];
  const all = slicesOf("matrix", matrix, rowAxis).map(([, row]) => row);
  const order = orderOf(options, all);
  if (order?.length === 0) throw new ShapeError("order has no rows to draw.");
  const kind =
    options.normalize === undefined
      ? undefined
      : checkChoice("normalize", options.normalize, ["max", "range", "zscore"] as const);
  const rows = (order?.map((row) => all[row]!) ?? all).map((row) => (kind ? normalized(row, kind) : row));
  const colors = colorsOf(options, rows);
  const { nanColor = NAN_COLOR } = options;
  if (!channelsOf(checkText("nanColor", nanColor)))
    throw invalid("nanColor", 'a colour such as "white" or "#cccccc"', nanColor);

  const x = isValued(matrix) ? timeCells(across.labels as number[]) : cellsOf(across.labels, false);
  const y = cellsOf(order?.map((row) => down.labels[row]!) ?? down.labels, order !== undefined);
  if (!checkBoolean("upward", options.upward ?? false)) y.axis.domain = [...y.axis.domain!].reverse();
  const inside = (lines: number[], { domain }: Axis): number[] =>
    lines.filter((at) => [...domain!].reduce((side, end) => side * (at - end), 1) <= 0);
  const { xLines, yLines } = referencesOf(options);
  const quantity = matrix instanceof LabeledArray ? QUANTITIES.get(matrix.attrs.quantity) : undefined;
  const {
    height = 320,
    xLabel = across.name ?? "Column",
    yLabel = down.name ?? "Row",
    colorLabel = kind ? NORMALIZED[kind] : (quantity ?? "Value"),
  } = options;
  const ramps = [rampOf(checkText("colorLabel", colorLabel), colors.colors, colors.range, true)];

  return compose(given, options, (room) => {
    const value = (column: number, row: number): number => rows[row]![column]!;
    const marks = [
      heatMap(room, { columns: x.cells, rows: y.cells, value, nanColor, ...colors }),
      ...referenceMarks(
        { xLines: inside(xLines, x.axis), yLines: inside(yLines, y.axis) },
        colors.quiet === undefined ? "#ffffff" : undefined,
      ),
    ];
    return {
      panels: [
        { height, marks, margins: { right: 6 }, x: { ...x.axis, label: xLabel }, y: { ...y.axis, label: yLabel } },
      ],
      ramps,
    };
  });
}
