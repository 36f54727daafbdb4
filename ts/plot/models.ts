import * as Plot from "@observablehq/plot";
import { type ArrayInput, toFloat64, toRank } from "../array/input.js";
import { positions } from "../array/rows.js";
import { checkChoice, checkIndex, checkList, checkPositive, checkRecord } from "../base/check.js";
import { Configurable, type Params } from "../base/configurable.js";
import { ShapeError } from "../base/errors.js";
import { describe } from "../base/format.js";
import { type Basis, checkBasis } from "../basis/basis.js";
import type { CvResults } from "../selection/index.js";
import { refuseValues } from "../signal/samples.js";
import { type Axis, acrossCells, downCells } from "./axis.js";
import { BLUE_TO_RED, colorAt, INK } from "./colors.js";
import { compose } from "./figure.js";
import { cellsAt, heatMap } from "./heat.js";
import { lineWidth, penOf } from "./line-style.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, pixelsAcross, type Room, roomOf } from "./options.js";
import type { Panel } from "./panel.js";
import { rampOf } from "./ramp.js";
import { extentOf } from "./reduce.js";
import type { Sheet } from "./sheet.js";
import { paths } from "./svg.js";
import { LINE_HEIGHT, short } from "./text.js";

/**
 * Draws the functions of a basis, over its bounds or its lags.
 *
 * @param basis One basis or a composite. A component with several inputs is an error.
 * @returns An SVG element with a panel for each component, and a line for each of its functions.
 */
export function plotBasis(basis: Basis, options: FigureOptions = {}): Figure {
  const given = roomOf("plotBasis", options);
  const leaves = checkBasis("basis", basis)
    .leaves()
    .filter(({ nBasisFuncs }) => nBasisFuncs > 0);
  const panelOf = (leaf: (typeof leaves)[number], room: Room): Panel => {
    if (leaf.nInputs > 1)
      throw new ShapeError(`${describe(leaf.label)} has ${leaf.nInputs} inputs; plotBasis draws functions of one.`);
    const window = leaf.params.windowSize as number | undefined;
    const { points, values } = leaf.evaluateOnGrid(window ?? (leaf.params.categories ? leaf.nBasisFuncs : 300));
    const x = window ? positions(window) : [...points[0]!];
    const marks = positions(leaf.nBasisFuncs).map((f) =>
      Plot.line(
        x.map((at, i) => [at, values.at(i, f)]),
        { stroke: colorAt(f), strokeWidth: lineWidth(room) },
      ),
    );
    const unit = window
      ? "lag within the window (samples)"
      : leaf.params.bounds
        ? "input"
        : "input (share of its range)";
    return {
      height: options.height ?? 200,
      marks,
      x: { label: options.xLabel ?? `${leaf.label}: ${unit}` },
      y: { label: options.yLabel ?? "Value", nice: true },
    };
  };
  return compose(given, options, (room) => ({ panels: leaves.map((leaf) => panelOf(leaf, room)) }));
}

export interface CouplingPlotOptions extends FigureOptions {
  /** The neurons' names. Default: their positions. */
  labels?: readonly (string | number)[];
  /** The neurons' positions, in the order to draw them. Default: all. */
  order?: Iterable<number>;
  /** In seconds, to name the length of the filters. */
  binSize?: number;
}

/** Chosen: in square pixels. A smaller cell cannot show a filter's shape. */
const LEAST_CELL_AREA = 16;

/** Chosen: in print, the grid's least height over that of its panel on a screen. */
const PRINTED_SHARE = 0.6;

/**
 * Draws the filter from each neuron to each, in a grid. Cells too small for that show its strongest weight as a colour.
 *
 * @param filters Finite weights as [sender, lag, receiver], as `couplingFilters` gives them.
 * @returns An SVG element with a column for each sender and a row for each receiver. All in a row share a scale.
 */
export function plotCoupling(filters: ArrayInput, options: CouplingPlotOptions = {}): Figure {
  const given = roomOf("plotCoupling", options, ["labels", "order", "binSize"]);
  const { data, shape } = toRank("filters", filters, 3, "[sender, lag, receiver]");
  const [senders = 0, lags = 0, receivers = 0] = shape;
  if (lags === 0) throw new ShapeError("filters has no lags to draw.");
  refuseValues("filters", toFloat64(data), "non-finite", "it cannot be drawn");
  const [across = [], down = []] = [senders, receivers].map((count) =>
    checkList("order", options.order ?? positions(count)).map((at) => checkIndex("Each of order", at, count)),
  );
  const weight = (sender: number, lag: number, receiver: number): number =>
    data[(sender * lags + lag) * receivers + receiver]!;
  const axis = (order: number[], label: string): Axis => ({
    label,
    names: order.map((at) => String(options.labels?.[at] ?? at)),
  });
  const { xLabel = "Sending neuron", yLabel = "Receiving neuron" } = options;
  const length =
    options.binSize === undefined ? `${lags} bins` : `${short(lags * checkPositive("binSize", options.binSize))} s`;
  const axes = {
    x: { ...axis(across, xLabel), domain: acrossCells(across.length) },
    y: { ...axis(down, yLabel), domain: downCells(down.length) },
  };

  const asColors = (room: Room, height: number): Sheet => {
    const all = positions(lags);
    const strongest = (sender: number, receiver: number): number =>
      all.reduce((most, lag) => {
        const own = weight(sender, lag, receiver);
        return Math.abs(own) > Math.abs(most) ? own : most;
      }, 0);
    const peaks = down.map((receiver) => across.map((sender) => strongest(sender, receiver)));
    const scales = peaks.map((row) => extentOf([0], row.map(Math.abs))[1]);
    const value = (column: number, row: number): number => peaks[row]![column]! / scales[row]!;
    const cells = { columns: cellsAt(across.length), rows: cellsAt(down.length) };
    return {
      panels: [
        { ...axes, height, marks: [heatMap(room, { ...cells, value, range: [-1, 1], colors: BLUE_TO_RED, quiet: 0 })] },
      ],
      note: `Each cell is the strongest weight in ${length} of lag`,
      ramps: [rampOf("Share of the row's strongest", BLUE_TO_RED, [-1, 1], room.print)],
    };
  };
  const asShapes = (room: Room, height: number): Sheet => {
    const sampled = positions(lags).filter(
      (lag) => lag % Math.ceil((lags * across.length) / pixelsAcross(room) / 2) === 0,
    );
    const reach = down.map(
      (receiver) =>
        extentOf(
          [0],
          across.flatMap((sender) => sampled.map((lag) => Math.abs(weight(sender, lag, receiver)))),
        )[1],
    );

    const areas = paths((x, y) =>
      [1, -1].map((sign) => {
        const cells = down.flatMap((receiver, row) =>
          across.map((sender, column) => {
            const at = (lag: number, value: number): string =>
              `${x(column - 0.45 + (0.9 * lag) / lags).toFixed(1)} ${y(row - (0.48 * value) / reach[row]!).toFixed(1)}`;
            return `M${at(0, 0)} ${sampled.map((lag) => at(lag, sign * Math.max(0, sign * weight(sender, lag, receiver)))).join(" ")} ${at(sampled.at(-1) ?? 0, 0)}z`;
          }),
        );
        return { d: cells.join(""), fill: colorAt(sign > 0 ? 1 : 0) };
      }),
    );
    return {
      panels: [{ ...axes, height, marks: [Plot.ruleY(positions(down.length), { stroke: "#dddddd" }), areas] }],
      note: `Each cell spans ${length} of lag; each row has its own scale`,
      key: [
        ["raises the rate", colorAt(1)],
        ["lowers it", colorAt(0)],
      ],
    };
  };
  return compose(given, options, (room) => {
    const natural = Math.min(room.width, 70 + 34 * down.length);
    const height = room.print ? natural : (options.height ?? natural);
    const isFine = across.length * down.length * LEAST_CELL_AREA > room.width * height;
    return { ...(isFine ? asColors : asShapes)(room, height), leastHeight: PRINTED_SHARE * height };
  });
}

export interface ScoresPlotOptions extends FigureOptions {
  /** A numeric parameter for the horizontal axis. Default: the only one; otherwise each candidate gets a row. */
  by?: string;
  /** A name for each candidate. Default: its parameters. */
  labels?: readonly string[];
}

/** Around the best candidate. */
const ring = (room: Room) => ({ r: 7 * penOf(room), stroke: INK, strokeWidth: lineWidth(room) });

const textOf = (value: unknown): string =>
  value instanceof Configurable ? value.kind : typeof value === "string" ? value : describe(value);
const nameOf = (params: Params): string =>
  Object.entries(params)
    .map(([path, value]) => `${path.split(/\.|__/).at(-1)} ${textOf(value)}`)
    .join(", ") || "as given";

/**
 * Draws each candidate's mean test score ± its standard deviation over the folds. The best is ringed.
 *
 * @param search A fitted `GridSearchCV`, or any object with its `cvResults`.
 * @returns An SVG element with the scores along the parameter `by`, or else a row for each candidate.
 */
export function plotScores(
  search: {
    /** The candidates' parameters, scores and ranks. A candidate without a finite mean score gets no mark. */
    cvResults: CvResults;
  },
  options: ScoresPlotOptions = {},
): Figure {
  const given = roomOf("plotScores", options, ["by", "labels"]);
  const cvResults = checkRecord("search.cvResults", "the results of a fitted search", search?.cvResults);
  const { params, meanTestScore: means, stdTestScore: spreads, rankTestScore: ranks } = cvResults;
  const all = [...new Set(params.flatMap(Object.keys))];
  const numeric = all.filter((path) => params.every((own) => typeof own[path] === "number"));
  const by =
    options.by === undefined ? (all.length === 1 ? numeric[0] : undefined) : checkChoice("by", options.by, numeric);
  const scored = positions(params.length).filter((i) => Number.isFinite(means[i]));
  const [low, mean, high] = [-1, 0, 1].map((side) => (i: number) => means[i]! + side * spreads[i]!);
  const [score, best] = ["Held-out score, mean ± SD", scored.filter((i) => ranks[i] === 1)];
  const note =
    scored.length < params.length
      ? `${params.length - scored.length} of ${params.length} candidates have no score`
      : undefined;

  if (by === undefined) {
    const names = params.map((own, i) => String(options.labels?.[i] ?? nameOf(own)));
    const y = (i: number): number => i;
    const marks = (room: Room): Plot.Markish[] => [
      Plot.ruleY(scored, { y, x1: low, x2: high, stroke: colorAt(0) }),
      Plot.dot(scored, { y, x: mean, fill: colorAt(0), r: 3 * penOf(room) }),
      Plot.dot(best, { y, x: mean, ...ring(room) }),
    ];
    const height = options.height ?? 60 + 22 * params.length;
    const rows = { domain: downCells(params.length), names, label: options.yLabel };
    return compose(given, options, (room) => ({
      panels: [{ height, marks: marks(room), x: { label: options.xLabel ?? score, nice: true }, y: rows }],
      leastHeight: (params.length + 1) * LINE_HEIGHT * room.font.size,
      note,
    }));
  }
  const x = (i: number): number => params[i]![by] as number;
  const rest = params.map(({ [by]: _, ...others }) => nameOf(others));
  const lines = [...new Set(rest)];
  const stroke = (i: number): string => colorAt(lines.indexOf(rest[i]!));
  const marks = (room: Room): Plot.Markish[] =>
    lines.flatMap((line) => {
      const own = scored.filter((i) => rest[i] === line).sort((a, b) => x(a) - x(b));
      const color = stroke(rest.indexOf(line));
      return [
        Plot.ruleX(own, { x, y1: low, y2: high, stroke: color, strokeOpacity: 0.5 }),
        Plot.line(own, { x, y: mean, stroke: color, strokeWidth: lineWidth(room), marker: "dot" }),
      ];
    });
  const [least, most] = extentOf(scored.map(x));
  const logarithmic = least > 0 && most >= 50 * least;
  const axis: Axis = {
    label: options.xLabel ?? by,
    inset: 14,
    ...(logarithmic && { type: "log", ticks: [...new Set(scored.map(x))], tickFormat: short }),
  };
  const panel = (room: Room): Panel => ({
    height: options.height ?? 240,
    marks: [...marks(room), Plot.dot(best, { x, y: mean, ...ring(room) })],
    x: axis,
    y: { label: options.yLabel ?? score, nice: true },
  });
  return compose(given, options, (room) => ({
    panels: [panel(room)],
    note,
    key: lines.length > 1 ? lines.map((line, i) => [line, colorAt(i)]) : [],
  }));
}
