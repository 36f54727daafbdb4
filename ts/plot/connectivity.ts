import { type ArrayInput, toFloat64, toRank } from "../array/input.js";
import { checkList } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { isNamed } from "../estimator/data.js";
import { refuseValues } from "../signal/samples.js";
import { type Axis, acrossCells, downCells } from "./axis.js";
import { BLUE_TO_RED } from "./colors.js";
import { compose } from "./figure.js";
import { cellsAt, heatMap } from "./heat.js";
import type { Figure } from "./markup.js";
import { type FigureOptions, roomOf } from "./options.js";
import type { Panel } from "./panel.js";
import { rampOf } from "./ramp.js";
import { extentOf, type Span } from "./reduce.js";
import { smallPanels } from "./sheet.js";

export interface ConnectivityPlotOptions extends FigureOptions {
  /** The neurons' names, for both axes. Default: their positions. */
  labels?: readonly (string | number)[];
}

/**
 * Draws a heat map of weights, such as the sums of `couplingFilters` over their lags.
 *
 * @param weights Finite values as [sender, receiver]. A record of matrices is drawn side by side, on one scale.
 * @returns An SVG element with senders across and receivers down, on a colour scale that is symmetric about 0.
 */
export function plotConnectivity(
  weights: ArrayInput | Readonly<Record<string, ArrayInput>>,
  options: ConnectivityPlotOptions = {},
): Figure {
  const given = roomOf("plotConnectivity", options, ["labels"]);
  const labels = options.labels === undefined ? undefined : checkList("labels", options.labels);
  const matrices = Object.entries(isNamed(weights) ? weights : { "": weights }).map(([name, matrix]) => {
    const { data, shape } = toRank("weights", matrix as ArrayInput, 2, "[sender, receiver]");
    refuseValues("weights", toFloat64(data), "non-finite", "it cannot be drawn");
    const [senders = 0, receivers = 0] = shape;
    if (data.length === 0) throw new ShapeError("weights has no neurons to draw.");
    return { name, data, senders, receivers };
  });
  if (matrices.length === 0) throw new ShapeError("weights has no matrices to draw.");
  const reach = Math.max(...matrices.flatMap(({ data }) => extentOf(toFloat64(data)).map(Math.abs))) || 1;
  const range: Span = [-reach, reach];
  const ticksFor = (count: number): Axis => {
    if (!labels) return { whole: true };
    if (labels.length !== count) throw new ShapeError(`There are ${labels.length} labels for ${count} neurons.`);
    return { names: labels.map(String) };
  };
  const { xLabel = "Sending neuron", yLabel = "Receiving neuron" } = options;

  return compose(given, options, (room) => {
    const { columns, side } = smallPanels(matrices.length, room);
    const panels = matrices.map(({ name, data, senders, receivers }): Panel => {
      const value = (sender: number, receiver: number): number => data[sender * receivers + receiver]!;
      const cells = { columns: cellsAt(senders), rows: cellsAt(receivers) };
      return {
        name,
        height: options.height ?? side,
        marks: [heatMap(room, { ...cells, value, range, colors: BLUE_TO_RED, quiet: 0 })],
        x: { domain: acrossCells(senders), ...ticksFor(senders) },
        y: { domain: downCells(receivers), ...ticksFor(receivers) },
      };
    });
    return { panels, columns, shape: 1, xLabel, yLabel, ramps: [rampOf("Weight", BLUE_TO_RED, range, room.print)] };
  });
}
