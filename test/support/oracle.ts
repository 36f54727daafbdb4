// Reads the answers that test/oracle/record.py wrote.
import { IntervalSet, NDArray, Ts, Tsd, TsdFrame, TsdTensor } from "tetrode";

export const ARRAY_TYPES = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

const answers = import.meta.glob("../oracle/answers/*.json", { query: "?raw", import: "default" });

function revive(_key, value) {
  if (value === "NaN" || value === "Infinity" || value === "-Infinity") return Number(value);
  if (!value?.dtype) return value;
  const data = (ARRAY_TYPES[value.dtype] ?? Float64Array).from(value.values);
  return value.shape.length === 1 ? data : new NDArray(data, value.shape);
}

/** A topic's cases, by group. 1-D arrays arrive as typed arrays, and others as NDArrays. */
export async function oracle(topic) {
  return JSON.parse(await answers[`../oracle/answers/${topic}.json`](), revive);
}

export const toEpochs = ({ start, end }) => new IntervalSet(start, end);

export function toSeries({ t, data, support }) {
  const options = { timeSupport: toEpochs(support) };
  if (!data) return new Ts(t, options);
  return new ([Tsd, TsdFrame][(data.shape?.length ?? 1) - 1] ?? TsdTensor)(t, data, options);
}

/** As `digest` in test/oracle/inputs.py. */
export const digest = (values) => [
  values.length,
  values.reduce((total, value, i) => total + value * (1 + (i % 7)), 0) / values.length,
];

export const blobOf = (base64) => new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
