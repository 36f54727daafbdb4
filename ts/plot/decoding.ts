import * as Plot from "@observablehq/plot";
import { positions } from "../array/rows.js";
import { checkRecord, invalid } from "../base/check.js";
import { Tsd, TsdFrame } from "../series/index.js";
import { BLUES, colorAt } from "./colors.js";
import { compose } from "./figure.js";
import { bordersOf, heatMap, sidesOf } from "./heat.js";
import { penOf } from "./line-style.js";
import type { Figure } from "./markup.js";
import { pixelsAcross, roomOf } from "./options.js";
import { rampOf } from "./ramp.js";
import { countBelow, extentOf, reduceLine, type Span } from "./reduce.js";
import { spanOf, type TimeOptions } from "./time.js";

export interface DecodingPlotOptions extends Omit<TimeOptions, "epochs"> {
  /** The feature as it really was. */
  truth?: Tsd;
}

/**
 * Draws a decoder's scores as a heat map. Darker is likelier; where bins share a pixel, the best shows.
 *
 * @param result What `decodeBayes` or `decodeTemplate` gave for one feature.
 * @returns An SVG element with time across and the feature's bins upward.
 */
export function plotDecoding(
  result:
    | {
        /** The posterior from `decodeBayes`: a `TsdFrame` of [time, bin]. */
        probabilities: unknown;
      }
    | {
        /** The distances from `decodeTemplate`: a `TsdFrame` of [time, bin]. */
        distances: unknown;
      },
  options: DecodingPlotOptions = {},
): Figure {
  const given = roomOf("plotDecoding", options, ["range", "truth"]);
  const bayesian = "probabilities" in checkRecord("result", "what a decoder gave", result);
  const frame = (result as Record<string, unknown>)[bayesian ? "probabilities" : "distances"];
  if (!(frame instanceof TsdFrame)) throw invalid("result", "the decoding of one feature", frame);
  const { t, data, width: bins, timeSupport } = frame;
  const whole = spanOf(options, timeSupport.start, timeSupport.end);
  const sign = bayesian ? 1 : -1;
  const rows = bordersOf(frame.columns.map(Number));
  const { truth, height = 260, xLabel = "Time (s)", yLabel = "Feature" } = options;
  if (truth != null && !(truth instanceof Tsd)) throw invalid("truth", "a Tsd", truth);

  return compose(given, options, (room) => {
    const [span, pixels] = [room.xRange ?? whole, pixelsAcross(room)];
    const step = t.reduce(
      (least, time, i) => (i > 0 && time > t[i - 1]! ? Math.min(least, time - t[i - 1]!) : least),
      span[1] - span[0],
    );

    const columns: Span[] = [];
    const best: Float64Array[] = [];
    for (let row = countBelow(t, span[0]); t[row]! <= span[1]; ) {
      const first = row;
      const values = new Float64Array(bins).fill(Number.NaN);
      for (; row === first || t[row]! < Math.min(span[1], t[first]! + (2 * (span[1] - span[0])) / pixels); row++) {
        for (const bin of positions(bins))
          if (sign * data[row * bins + bin]! > values[bin]! || Number.isNaN(values[bin]))
            values[bin] = sign * data[row * bins + bin]!;
      }
      columns.push([Math.max(span[0], t[first]! - step / 2), Math.min(span[1], t[row - 1]! + step / 2)]);
      best.push(values);
    }
    const levels = extentOf(
      bayesian ? [0] : [],
      best.flatMap((values) => extentOf(values).filter(() => values.some(Number.isFinite))),
    );
    // Dots, because a line would cross the panel wherever an angle wraps.
    const path =
      truth &&
      Plot.dot(reduceLine(truth.t, truth.dense().data, span, room.width / 2), {
        fill: colorAt(1),
        r: 1.3 * penOf(room),
        filter: ([, value]) => value >= rows[0]! && value <= rows.at(-1)!,
      });
    const value = (column: number, bin: number): number => best[column]![bin]!;
    const marks = [heatMap(room, { columns, rows: sidesOf(rows), value, range: levels, colors: BLUES }), path];
    return {
      panels: [{ height, marks, x: { domain: span, label: xLabel }, y: { domain: extentOf(rows), label: yLabel } }],
      key: truth ? [["true value", colorAt(1)]] : [],
      ramps: [rampOf(bayesian ? "Probability" : "Distance", BLUES, [sign * levels[0], sign * levels[1]], room.print)],
    };
  });
}
