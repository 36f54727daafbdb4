import { type ArrayInput, type Dense, toDense } from "../array/input.js";
import { NDArray } from "../array/ndarray.js";
import { concatenateDense } from "../array/reshape.js";
import { joinArrays, positions } from "../array/rows.js";
import { checkIndex, checkOptions, invalid } from "../base/check.js";
import type { TypedArray } from "../base/dtype.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { describe, formatList } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { jointSupport } from "./group-members.js";
import { type AnyTsd, isValued } from "./kinds.js";
import { MetadataTable } from "./metadata-table.js";
import { checkAligned } from "./time-axis.js";
import { TimeSeries } from "./time-series.js";
import { Ts } from "./ts.js";
import type { Tsd } from "./tsd.js";
import { type Label, TsdFrame } from "./tsd-frame.js";
import { wrapValues } from "./wrap.js";

function checkParts(parts: readonly unknown[]): void {
  if (!Array.isArray(parts) || parts.length === 0) throw invalid("parts", "a list of arrays or series", parts);
}

function joinInTime(parts: readonly TimeSeries[]): TimeSeries {
  const [first] = parts as [TimeSeries];
  let latest = -Infinity;
  for (const [i, part] of parts.entries()) {
    if (!(part instanceof TimeSeries) || part.constructor !== first.constructor) {
      throw new ArgumentError(
        `Part ${i} is ${describe(part)}, which cannot ${i > 0 ? `follow ${describe(first)}` : "precede a series"} in time.`,
      );
    }
    if (part instanceof TsdFrame && JSON.stringify(part.columns) !== JSON.stringify((first as TsdFrame).columns)) {
      throw new ShapeError(`Part ${i} has the columns ${formatList(part.columns)}, unlike the first.`);
    }
    if (part.t[0]! <= latest) {
      throw new ShapeError(
        `Part ${i} starts at ${part.t[0]} s, but the one before it runs to ${latest} s.`,
        "TIME_MISMATCH",
      );
    }
    latest = part.t.at(-1) ?? latest;
  }
  const axis = {
    t: joinArrays(
      Float64Array,
      parts.map(({ t }) => t),
    ),
    timeSupport: jointSupport(parts),
  };
  if (!isValued(first)) return Ts.of(axis);
  const joined = first.withRows(
    axis,
    concatenateDense(
      (parts as AnyTsd[]).map((part) => part.dense()),
      0,
    ).data,
  );
  if (joined instanceof TsdFrame) {
    const differs = (name: string): boolean =>
      (parts as TsdFrame[]).some(
        ({ info }) =>
          !info.columns.get(name)?.every((value, i) => Object.is(value, joined.info.columns.get(name)?.[i])),
      );
    const dropped = [...new Set((parts as TsdFrame[]).flatMap(({ info }) => info.names))].filter(differs);
    if (dropped.length > 0)
      warn("METADATA_DROPPED", `The frames differ in the metadata ${formatList(dropped)}, so it is dropped.`);
    joined.info = joined.info.only((name) => !dropped.includes(name));
  }
  return joined;
}

/** Joins along an axis other than time. Any series among the parts must be on the same timestamps. */
function joinAcross(
  parts: readonly ArrayInput[],
  denses: readonly Dense[],
  axis: number,
  columns?: ArrayLike<Label>,
): AnyTsd | TypedArray | NDArray<TypedArray> {
  const [first, ...others] = parts.filter(isValued);
  for (const other of others) checkAligned("The first series", first!, "another", other);
  const { data, shape } = concatenateDense(denses, axis);
  if (!first) return shape.length === 1 ? data : new NDArray(data, shape);
  if (shape.length !== 2) return wrapValues(first, { data, shape });

  const frames = parts.filter((part) => part instanceof TsdFrame);
  const labels = frames.flatMap((frame) => frame.columns);
  const allFrames = frames.length === parts.length;
  const frame = TsdFrame.of(
    first,
    data,
    allFrames && new Set(labels).size === labels.length ? labels : positions(shape[1]!),
  );
  frame.info = MetadataTable.join(
    allFrames ? frames.map(({ info }) => info) : [...frames.map(({ info }) => info), frame.info],
    shape[1]!,
  );
  return columns ? frame.withColumns(columns) : frame;
}

/**
 * Joins arrays or series along an axis. Along time, the default, series must follow one another and their
 * time supports are united.
 *
 * @param parts One or more arrays or series, with the same shape but for `axis`. Series that are joined along time must
 *   be of one kind, and frames must have the same labels. Along another axis, they must have the same timestamps.
 * @returns A copy: a series if any part is one, and otherwise a typed array if 1-D or an `NDArray`. The dtype is kept
 *   if all parts have the same, and is otherwise float64.
 *
 * @example
 * concatenate([new Tsd([0, 1], [5, 6]), new Tsd([4, 5], [7, 8])]).timeSupport.start; // => [0, 4]
 */
export function concatenate<S extends TimeSeries>(
  parts: readonly S[],
  options?: {
    /** The axis to join along, from the end if negative. Default: 0, which for a series is time. */
    axis?: number;
  },
): S;
export function concatenate(
  parts: readonly ArrayInput[],
  options?: {
    /** The axis to join along, from the end if negative. Default: 0, which for a series is time. */
    axis?: number;
  },
): TypedArray | NDArray<TypedArray>;
export function concatenate(
  parts: readonly (TimeSeries | ArrayInput)[],
  options: { axis?: number } = {},
): TimeSeries | TypedArray | NDArray<TypedArray> {
  checkOptions("concatenate", options, ["axis"]);
  checkParts(parts);
  const rank = parts[0] instanceof Ts ? 1 : toDense("parts[0]", parts[0] as ArrayInput).shape.length;
  const axis = checkIndex("axis", options.axis ?? 0, rank);
  if (axis === 0 && parts.some((part) => part instanceof TimeSeries)) return joinInTime(parts as TimeSeries[]);
  const arrays = parts as ArrayInput[];
  return joinAcross(
    arrays,
    arrays.map((part, i) => toDense(`parts[${i}]`, part)),
    axis,
  );
}

/**
 * Puts 1-D and 2-D arrays or series side by side. If any is a series, the result is a frame.
 *
 * @param parts Each is [time] or [time, column], and all are equally long. Series must have the same timestamps.
 * @returns A copy as [time, column]. A frame takes the time support of the first series. The dtype is kept if all parts
 *   have the same, and is otherwise float64.
 *
 * @example
 * const x = new Tsd([0, 1], [1, 2]);
 * columnStack([x, x.multiply(10)], { columns: ["x", "y"] }).toArray(); // => [[1, 10], [2, 20]]
 */
export function columnStack(
  parts: readonly [Tsd | TsdFrame, ...ArrayInput[]] | readonly (Tsd | TsdFrame)[],
  options?: {
    /** A label for each column. Default: the parts' own if all are frames and none repeats, else 0, 1, 2, ... */
    columns?: ArrayLike<Label>;
  },
): TsdFrame;
export function columnStack(parts: readonly ArrayInput[]): NDArray<TypedArray>;
export function columnStack(parts: readonly ArrayInput[], options: { columns?: ArrayLike<Label> } = {}): unknown {
  checkOptions("columnStack", options, ["columns"]);
  checkParts(parts);
  const denses = parts.map((part, i): Dense => {
    const { data, shape } = toDense(`parts[${i}]`, part);
    if (shape.length === 1 || shape.length === 2) return { data, shape: [shape[0]!, shape[1] ?? 1] };
    throw new ShapeError(`parts[${i}] has ${shape.length} axes; columns come from 1 or 2.`);
  });
  return joinAcross(parts, denses, 1, options.columns);
}
