// The fields under which each class is saved within a result. Users of NumPy and MATLAB see these names, and stored
// files depend on them. Loading goes through the public constructors, which check what a file holds.
import { LabeledArray } from "../../array/labeled-array.js";
import { NDArray } from "../../array/ndarray.js";
import { IntervalSet, type MetadataInput, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "../../series/index.js";
import type { MetadataTable } from "../../series/metadata-table.js";
import { groupWithin, supportOption } from "../pynapple/read.js";
import { type Codec, codecOf } from "../records/tree.js";

const unlessEmpty = <T extends object>(fields: T): T | undefined =>
  Object.keys(fields).length > 0 ? fields : undefined;

const metadataOf = (info: MetadataTable): MetadataInput | undefined => unlessEmpty(info.toRecord());

export const RESULT_CODECS: readonly Codec[] = [
  codecOf(
    "LabeledArray",
    LabeledArray,
    ({ data, shape, dims, coords, attrs }) => ({
      values: new NDArray(data, shape),
      dims,
      coords,
      attrs: unlessEmpty(attrs),
    }),
    ({ values, dims, coords, attrs }) => new LabeledArray(values, dims, { coords, attrs }),
  ),
  codecOf(
    "IntervalSet",
    IntervalSet,
    // MATLAB cannot name a variable "end".
    ({ start, end, info }) => ({ starts: start, ends: end, metadata: metadataOf(info) }),
    ({ starts, ends, metadata }) => new IntervalSet(starts, ends, { metadata }),
  ),
  codecOf(
    "Ts",
    Ts,
    ({ t, timeSupport }) => ({ t, timeSupport }),
    ({ t, timeSupport }) => new Ts(t, supportOption(timeSupport, t)),
  ),
  codecOf(
    "Tsd",
    Tsd,
    ({ t, data, timeSupport }) => ({ t, values: data, timeSupport }),
    ({ t, values, timeSupport }) => new Tsd(t, values, supportOption(timeSupport, t)),
  ),
  codecOf(
    "TsdFrame",
    TsdFrame,
    ({ t, data, shape, columns, timeSupport, info }) => ({
      t,
      values: new NDArray(data, shape),
      columns,
      timeSupport,
      metadata: metadataOf(info),
    }),
    ({ t, values, columns, timeSupport, metadata }) =>
      new TsdFrame(t, values, { ...supportOption(timeSupport, t), columns, metadata }),
  ),
  codecOf(
    "TsdTensor",
    TsdTensor,
    ({ t, data, shape, timeSupport }) => ({ t, values: new NDArray(data, shape), timeSupport }),
    ({ t, values, timeSupport }) => new TsdTensor(t, values, supportOption(timeSupport, t)),
  ),
  codecOf(
    "TsGroup",
    TsGroup,
    (group: TsGroup) => ({
      units: group.keys(),
      members: group.values().map((unit) => (unit instanceof Ts ? unit.t : unit)),
      timeSupport: group.timeSupport,
      metadata: metadataOf(group.info),
    }),
    ({ units, members, timeSupport, metadata }) => {
      const series = members.map((member) => (member instanceof Float64Array ? new Ts(member) : member));
      return groupWithin(timeSupport, new Map(units.map((key, i) => [key, series[i]!])), metadata);
    },
  ),
  codecOf(
    "Map",
    Map,
    (map) => ({ keys: [...map.keys()], values: [...map.values()] }),
    ({ keys, values }) => new Map(keys.map((key, i) => [key, values[i]])),
  ),
];
