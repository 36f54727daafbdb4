// Series, groups, designs and labelled arrays as data, for workers.
import { LabeledArray } from "../../array/labeled-array.js";
import { Design } from "../../basis/index.js";
import { IntervalSet, SparseCounts, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "../../series/index.js";
import { provenanceOf, withProvenance } from "../../series/provenance.js";
import { type Codec, codecOf } from "./tree.js";

export const DATA_CODECS: readonly Codec[] = [
  codecOf(
    "IntervalSet",
    IntervalSet,
    (set) => ({ start: set.start, end: set.end, info: set.info, ...provenanceOf(set) }),
    ({ start, end, info, ...provenance }) => withProvenance(IntervalSet.of(start, end, info), provenance),
  ),
  codecOf("Ts", Ts, ({ t, timeSupport }) => ({ t, timeSupport }), Ts.of),
  codecOf(
    "Tsd",
    Tsd,
    ({ t, timeSupport, data }) => ({ t, timeSupport, data }),
    (fields) => Tsd.of(fields, fields.data),
  ),
  codecOf(
    "TsdFrame",
    TsdFrame,
    ({ t, timeSupport, data, columns, info }) => ({ t, timeSupport, data, columns, info }),
    (fields) => TsdFrame.of(fields, fields.data, fields.columns, fields.info),
  ),
  codecOf(
    "TsdTensor",
    TsdTensor,
    ({ t, timeSupport, data, shape }) => ({ t, timeSupport, data, shape }),
    (fields) => TsdTensor.of(fields, fields.data, fields.shape.slice(1)),
  ),
  codecOf(
    "SparseCounts",
    SparseCounts,
    ({ t, timeSupport, entries, columns, info }) => ({ t, timeSupport, entries, columns, info }),
    (fields) => new SparseCounts(fields, fields.entries, fields.columns, fields.info),
  ),
  codecOf(
    "Design",
    Design,
    ({ terms, rows, times }) => ({ terms, rows, times }),
    ({ terms, rows, times }) => new Design(terms, rows, times),
  ),
  codecOf(
    "TsGroup",
    TsGroup,
    (group) => ({ index: group.index, units: group.values(), timeSupport: group.timeSupport, info: group.info }),
    ({ index, units, timeSupport, info }) => TsGroup.of(index, units, timeSupport, info),
  ),
  codecOf(
    "LabeledArray",
    LabeledArray,
    ({ data, shape, dims, coords, attrs }) => ({ data, shape, dims, coords, attrs }),
    ({ data, shape, dims, coords, attrs }) => new LabeledArray({ data, shape }, dims, { coords, attrs }),
  ),
];
