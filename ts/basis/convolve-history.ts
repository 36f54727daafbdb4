import { type ArrayInput, product, toDense } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { positions } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { ShapeError } from "../base/errors.js";
import { formatNamed, formatShape } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { TsdFrame } from "../series/index.js";
import { isValued } from "../series/kinds.js";

function warnOfShortEpochs(ranges: Int32Array, window: number, isSeries: boolean): void {
  const short = positions(ranges.length / 2).filter((epoch) => {
    const samples = ranges[2 * epoch + 1]! - ranges[2 * epoch]!;
    return samples > 0 && samples <= window;
  });
  if (short.length === 0) return;
  const where = isSeries ? formatNamed("epoch", short) : "the input";
  warn("EPOCH_TOO_SHORT", `No sample of ${where} has ${window} samples before it, so all its features are NaN.`);
}

/** Filters each channel's past with each column of `filters`, [lag, filter], within each epoch. */
export function convolveHistory(input: ArrayInput, filters: NDArray): NDArray | TsdFrame {
  const { data, shape } = toDense("x", input);
  const [rows = 0, ...inner] = shape;
  const channels = product(inner);
  if (shape.length === 0 || channels === 0) {
    throw new ShapeError(`x needs a time axis and at least one channel; got shape ${formatShape(shape)}.`);
  }
  const [window = 0, filterCount = 0] = filters.shape;
  const series = isValued(input) ? input : undefined;
  const ranges = series ? series.epochRanges() : Int32Array.of(0, rows);
  warnOfShortEpochs(ranges, window, series !== undefined);

  const { features } = kernels.convolveHistory({ x: data, channels, filters: filters.data, filterCount, ranges });
  const width = channels * filterCount;
  return series ? TsdFrame.of(series, features, positions(width)) : new NDArray(features, [rows, width]);
}
