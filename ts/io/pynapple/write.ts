// Writes the arrays that pynapple's `load_file` reads.
import { concatenateDense } from "../../array/reshape.js";
import { joinArrays, stableOrder, takeRows } from "../../array/rows.js";
import { ArgumentError, messageOf } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { IntervalSet, Ts, Tsd, TsdFrame, TsGroup } from "../../series/index.js";
import { isValued } from "../../series/kinds.js";
import type { MetadataTable } from "../../series/metadata-table.js";
import { encodeIntegers } from "../numpy/encode.js";
import { npyOf, npyOfList, npyOfNumbers } from "../numpy/npy-write.js";
import { ArrayOf, pickle } from "../numpy/pickle-write.js";
import { writeZip } from "../numpy/zip-write.js";
import { kindOf, type Saved } from "./read.js";

type Arrays = Record<string, Uint8Array[]>;

const vector = (data: Float64Array): Uint8Array[] => npyOfNumbers({ data, shape: [data.length] });

function metadataOf({ columns }: MetadataTable): Arrays {
  const arrays = new Map([...columns].map(([name, values]) => [name, new ArrayOf(values)]));
  // Each column is tried alone first, so that the error can name it.
  for (const [name, array] of arrays) {
    try {
      pickle(array);
    } catch (error) {
      throw new ArgumentError(`In the metadata column ${describe(name)}, ${messageOf(error)}`);
    }
  }
  return { _metadata: npyOfList([arrays], []) };
}

function groupArrays(group: TsGroup): Arrays {
  const units = group.values();
  const odd = units.findIndex((unit) => !(unit instanceof Ts || unit instanceof Tsd));
  if (odd >= 0)
    throw new ArgumentError(
      `Unit ${group.index[odd]} is ${describe(units[odd])}; a saved group can hold only Ts and Tsd.`,
    );
  const { t, data: index } = group.toTsd();
  const arrays: Arrays = {
    t: vector(t),
    index: npyOf(encodeIntegers(index), [t.length]),
    keys: npyOf(encodeIntegers(group.index), [group.length]),
    ...metadataOf(group.info),
  };
  if (units.some(isValued)) {
    const values = units.map((unit) => (unit instanceof Ts ? unit.fillna(Number.NaN) : unit));
    const order = stableOrder(joinArrays(Float64Array, group.trains));
    arrays.d = npyOfNumbers({ data: takeRows(concatenateDense(values, 0).data, 1, order), shape: [t.length] });
  }
  return arrays;
}

function ownArrays(value: Saved): Arrays {
  if (value instanceof IntervalSet) return metadataOf(value.info);
  if (value instanceof TsGroup) return groupArrays(value);
  if (value instanceof Ts) return { t: vector(value.t) };
  const arrays = { t: vector(value.t), d: npyOfNumbers(value) };
  return value instanceof TsdFrame
    ? { ...arrays, columns: npyOfList(value.columns), ...metadataOf(value.info) }
    : arrays;
}

/** An NPZ file, in parts that share the object's memory. */
export function writePynapple(value: Saved): Uint8Array[] {
  const epochs = value instanceof IntervalSet ? value : value.timeSupport;
  if (epochs !== value && epochs.info.names.length > 0) {
    warn(
      "METADATA_DROPPED",
      `The format has no place for a time support's metadata (${formatList(epochs.info.names)}); save the IntervalSet too.`,
    );
  }
  const arrays = {
    ...ownArrays(value),
    start: vector(epochs.start),
    end: vector(epochs.end),
    type: npyOfList([kindOf(value)]),
  };
  return writeZip(new Map(Object.entries(arrays).map(([name, parts]) => [`${name}.npy`, parts])));
}
