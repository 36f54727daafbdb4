// What can stand in for a sound argument.
import { Basis, IntervalSet, NDArray, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";

const NUMBERS = [0, -1, 1, 0.5, 1e-12, 1e9, 2 ** 31 - 1, 2 ** 53, 1e300, -1e300, Number.NaN, Infinity, -Infinity];
const WRONG_KINDS = { undefined: undefined, null: null, text: "x", object: {}, list: [], number: 3 };

const constants = (values) => Object.entries(values).map(([name, value]) => [name, () => value]);
export const isPlain = (value) => value?.constructor === Object;

function detach(array) {
  structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}

/** Other contents for an array of this shape. */
function contents({ data, shape }) {
  const width = data.length / shape[0];
  const rows = (count) => () => new NDArray(data.slice(0, count * width), shape.with(0, count));
  const mapped = (change) => () => new NDArray(Float64Array.from(data, change), shape);
  const middle = (value) => mapped((own, i) => (i === data.length >> 1 ? value : own));
  return Object.entries({
    "no rows": rows(0),
    "one row": rows(1),
    "two rows": rows(Math.min(2, shape[0])),
    "a NaN": middle(Number.NaN),
    "an infinity": middle(Infinity),
    "a negative infinity": middle(-Infinity),
    "all NaN": mapped(() => Number.NaN),
    zeros: mapped(() => 0),
    negated: mapped((value) => -value),
    "times 1e12": mapped((value) => 1e12 * value),
    "as int8": () => new NDArray(Int8Array.from(data), shape),
    ...(shape.length > 1 && { "no columns": () => new NDArray(new Float64Array(0), shape.with(1, 0)) }),
  });
}

/** The same numbers, held otherwise. They must give the same result. */
function layouts({ data, shape }) {
  const Type = data.constructor;
  const within = (buffer) => {
    const view = new Type(buffer, 3 * Type.BYTES_PER_ELEMENT, data.length);
    view.set(data);
    return view;
  };
  const bytes = data.byteLength + 64;
  const backward = shape.map((_, axis) => -2 * shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  return Object.entries({
    "at an offset": () => new NDArray(within(new Uint8Array(bytes).fill(255).buffer), shape),
    shared: () => new NDArray(within(new SharedArrayBuffer(bytes)), shape),
    strided: () => ({
      data: Type.from([...data].flatMap((value) => [value, 99]).reverse()),
      shape,
      stride: backward,
      offset: 2 * data.length - 1,
    }),
  });
}

function forArray(array) {
  const plain = ([name, make]) => [name, () => (make().shape.length === 1 && !make().stride ? make().data : make())];
  const reshaped = {
    detached: () => {
      const copy = new NDArray(array.data.slice(), array.shape);
      detach(copy.data);
      return copy;
    },
    "detached and flat": () => detach(array.data.slice()),
    "one more axis": () => new NDArray(array.data, [...array.shape, 1]),
    "no axis": () => new NDArray(array.data.slice(0, 1), []),
    "vast and empty": () => new NDArray(new Float64Array(0), [2 ** 31 - 1, 0]),
    "vast by its strides": () => ({
      data: array.data,
      shape: array.shape.with(0, 1e9),
      stride: array.shape.map(() => 0),
    }),
  };
  return { same: layouts(array).map(plain), other: [...contents(array).map(plain), ...Object.entries(reshaped)] };
}

const AWKWARD_TIMES = { "no times": [], "one time": [1], "equal times": [1, 1, 1], "far times": [-1e15, 1, 1e15] };

function forSeries(series) {
  const options = { timeSupport: series.timeSupport };
  const wrap = ([name, make]) => [
    name,
    () =>
      new series.constructor(series.t.slice(0, make().shape[0]), make(), {
        ...options,
        ...(series.columns && make().shape[1] > 0 && { columns: series.columns, metadata: series.metadata }),
      }),
  ];
  const timed = Object.entries(AWKWARD_TIMES).map(([name, t]) => [
    name,
    () => (series instanceof Ts ? new Ts(t) : new series.constructor(t, series.slice(0, t.length))),
  ]);
  if (series instanceof Ts) return { other: timed };
  const detached = () => {
    const copy = series.copy();
    detach(copy.data);
    return copy;
  };
  return { same: layouts(series).map(wrap), other: [...contents(series).map(wrap), ...timed, ["detached", detached]] };
}

const EPOCHS = Object.entries({
  "no epochs": () => new IntervalSet([], []),
  "an epoch of a nanosecond": () => new IntervalSet(1, 1 + 1e-9),
  "an epoch elsewhere": () => new IntervalSet(-9, -8),
  "a vast epoch": () => new IntervalSet(-1e15, 1e15),
  "a long epoch": () => new IntervalSet(0, 1e8),
  "an endless epoch": () => new IntervalSet(-Infinity, Infinity),
});

function forGroup(group) {
  const timed = Object.entries(AWKWARD_TIMES).map(([name, t]) => [
    name,
    () =>
      new TsGroup(
        group.keys().map(() => t),
        { timeSupport: group.timeSupport },
      ),
  ]);
  const supported = EPOCHS.map(([name, make]) => [`units in ${name}`, () => group.restrict(make())]);
  return {
    other: [["no units", () => group.slice(0, 0)], ["one unit", () => group.slice(0, 1)], ...timed, ...supported],
  };
}

function ofItsKind(value) {
  if (typeof value === "number") return { other: NUMBERS.map((number) => [String(number), () => number]) };
  if (value instanceof IntervalSet) return { other: EPOCHS };
  if (value instanceof TsGroup) return forGroup(value);
  if ([Ts, Tsd, TsdFrame, TsdTensor].includes(value?.constructor)) return forSeries(value);
  if (value instanceof Basis || !(value?.constructor === NDArray || ArrayBuffer.isView(value))) return {};
  return forArray(NDArray.from(value));
}

/**
 * Stand-ins as { name, make, same }. `same` ones must not change the result. A `receiver` keeps its class, since
 * a method cannot be called on anything else.
 */
export function standIns(value, receiver) {
  const { same = [], other = [] } = ofItsKind(value);
  const all = [
    ...same.map(([name, make]) => ({ name, make, same: true })),
    ...[...other, ...(receiver ? [] : constants(WRONG_KINDS))].map(([name, make]) => ({ name, make })),
  ];
  if (!receiver || value.constructor !== NDArray) return all;
  return all.map(({ make, ...rest }) => ({
    ...rest,
    make: () => (rest.name === "detached" ? make() : NDArray.from(make())),
  }));
}
