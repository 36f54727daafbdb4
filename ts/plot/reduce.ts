// Brings long signals down to what a figure can show.

export type Point = [x: number, y: number];
export type Span = readonly [low: number, high: number];

/** The least and greatest finite values, moved apart if they are equal. */
export function extentOf(...lists: Iterable<number>[]): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low < high ? [low, high] : low === high ? [low - 0.5, high + 0.5] : [0, 1];
}

/** The number of ascending values below `limit`. */
export function countBelow(values: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle]! < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** What `reducePath` keeps of a stay in one pixel column: its first, lowest, highest and last points. */
const KEPT_PER_STAY = 4;

/**
 * A line that may turn back, in its own order. Only a long stay in one pixel column is thinned. A point that is not
 * finite lifts the pen.
 */
export function reducePath(x: ArrayLike<number>, y: ArrayLike<number>, [from, to]: Span, pixels: number): Point[] {
  const columnOf = (i: number): number =>
    Number.isFinite(x[i]) && Number.isFinite(y[i]) ? Math.floor((pixels * (x[i]! - from)) / (to - from)) : Number.NaN;
  const points: Point[] = [];
  for (let first = 0, end = 1; first < x.length; first = end++) {
    const column = columnOf(first);
    let [lowest, highest] = [first, first];
    for (; end < x.length && Object.is(columnOf(end), column); end++) {
      if (y[end]! < y[lowest]!) lowest = end;
      if (y[end]! > y[highest]!) highest = end;
    }
    if (Number.isNaN(column)) points.push([Number.NaN, Number.NaN]);
    else if (end - first <= KEPT_PER_STAY) for (let i = first; i < end; i++) points.push([x[i]!, y[i]!]);
    else
      for (const i of new Set([first, Math.min(lowest, highest), Math.max(lowest, highest), end - 1]))
        points.push([x[i]!, y[i]!]);
  }
  return points;
}

/**
 * For a rising `x`: the lowest and the highest sample of each pixel column, in their order, so that no spike disappears. A column
 * of nothing but NaN, and the end of each of the rising `breaks`, give a point of NaN, which lifts the pen.
 */
export function reduceLine(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  [from, to]: Span,
  pixels: number,
  breaks: ArrayLike<number> = [],
): Point[] {
  const points: Point[] = [];
  const step = (to - from) / pixels;
  for (let i = countBelow(x, from), gap = countBelow(breaks, from); i < x.length && x[i]! <= to; ) {
    if (x[i]! > breaks[gap]!) {
      points.push([x[i]!, Number.NaN]);
      gap = countBelow(breaks, x[i]!);
    }
    const [first, end] = [
      i,
      Math.min(from + step * (Math.floor((x[i]! - from) / step) + 1), to, breaks[gap] ?? Infinity),
    ];
    let [lowest, highest] = [-1, -1];
    for (; i === first || x[i]! < end; i++) {
      if (!Number.isFinite(y[i])) continue;
      if (!(y[i]! >= y[lowest]!)) lowest = i;
      if (!(y[i]! <= y[highest]!)) highest = i;
    }
    if (lowest < 0) points.push([x[first]!, Number.NaN]);
    else
      for (const at of new Set([Math.min(lowest, highest), Math.max(lowest, highest)])) points.push([x[at]!, y[at]!]);
  }
  return points;
}

/** As `reduceLine`, and the line runs on to each end of the span, toward the next sample beyond it. */
export function throughLimits(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  span: Span,
  pixels: number,
  breaks: ArrayLike<number> = [],
): Point[] {
  const crossing = (at: number): Point[] => {
    const next = countBelow(x, at);
    const [x0, x1, y0, y1] = [x[next - 1]!, x[next]!, y[next - 1]!, y[next]!];
    const value = y0 + ((y1 - y0) * (at - x0)) / (x1 - x0);
    const joined = x1 > at && countBelow(breaks, x0) === countBelow(breaks, x1);
    return joined && Number.isFinite(value) ? [[at, value]] : [];
  };
  return [...crossing(span[0]), ...reduceLine(x, y, span, pixels, breaks), ...crossing(span[1])];
}

/**
 * A band as [x, lower, upper], with its widest reach in each of so many columns of a rising `x`. With endless columns,
 * `x` may be in any order. A sample that is not finite leaves a gap.
 */
export function reduceBand(
  x: ArrayLike<number>,
  lower: ArrayLike<number>,
  upper: ArrayLike<number>,
  [from, to]: Span,
  pixels: number,
): number[][] {
  const rises = Number.isFinite(pixels);
  const [start, stop] = rises ? [Math.max(0, countBelow(x, from) - 1), countBelow(x, to) + 1] : [0, x.length];
  const points: number[][] = [];
  let last = Number.NaN;
  for (let i = start; i < Math.min(stop, x.length); i++) {
    const [low, high] = [Math.min(lower[i]!, upper[i]!), Math.max(lower[i]!, upper[i]!)];
    const whole = Number.isFinite(x[i]! + low + high);
    const column = !whole ? Infinity : rises ? Math.floor((pixels * (x[i]! - from)) / (to - from)) : i;
    const point = points.at(-1)!;
    if (column !== last) points.push(whole ? [x[i]!, low, high] : [Number.NaN, Number.NaN, Number.NaN]);
    else [point[1], point[2]] = [Math.min(point[1]!, low), Math.max(point[2]!, high)];
    last = column;
  }
  return points;
}
