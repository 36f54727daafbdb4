// Runs one call with some of its arguments replaced, and judges what came of it.
import { configure, TetrodeError } from "tetrode";
import { isPlain, standIns } from "./values.js";

/** Calls `recipe`, with `replace(slot, value, receiver)` for each thing that it marks. */
function invoke(recipe, replace) {
  let slots = 0;
  const mark = (value, receiver = false) => {
    const fields = isPlain(value) && Object.entries(value).map(([name, field]) => [name, mark(field)]);
    return replace(slots++, fields ? Object.fromEntries(fields) : value, receiver);
  };
  return recipe(Object.assign((value) => mark(value), { self: (value) => mark(value, true) }));
}

/** Every way to change one argument of a call, as { slot, name, make, same }. */
export async function changesOf(recipe) {
  const marked = [];
  await invoke(recipe, (slot, value, receiver) => {
    marked[slot] = { value, receiver };
    return value;
  });
  const isArray = (value) => ArrayBuffer.isView(value) || value?.shape;
  return marked.flatMap(({ value, receiver }, slot) => {
    const twins = marked.filter(
      (other) => !receiver && other.value !== value && isArray(other.value) && isArray(value),
    );
    const twice = twins.slice(0, 2).map((other) => ({ name: "another argument again", make: () => other.value }));
    return [...standIns(value, receiver), ...twice].map((standIn) => ({ slot, ...standIn }));
  });
}

/** A result as nested lists of its numbers and text. Printing it must work too. */
function contentsOf(value, depth = 0) {
  if (typeof value !== "object" || value === null) return typeof value === "function" ? "function" : value;
  if (ArrayBuffer.isView(value)) return value;
  if (!Array.isArray(value)) value.toString?.();
  if (value.getParams) return contentsOf(value.getParams({ deep: false }), depth + 1);
  const { data, shape, t, start, end, timeSupport } = value;
  const known = [data, shape, t, start, end, timeSupport].filter(Boolean);
  const parts =
    value instanceof Map || (value.unit && !isPlain(value))
      ? [...value]
      : isPlain(value) || known.length === 0
        ? Object.values(value)
        : known;
  return depth > 8 ? "deep" : parts.map((part) => contentsOf(part, depth + 1));
}

/** { contents } or { code }, and a `fault` if the call broke a promise. Undefined if a stand-in cannot exist. */
export async function attempt(recipe, changes, backend) {
  configure({ backend, onWarning() {} });
  const made = new Map();
  try {
    for (const { slot, make } of changes) made.set(slot, make());
  } catch (error) {
    if (error instanceof TetrodeError) return undefined;
    throw error;
  }
  const arrays = () =>
    [...made.values()]
      .map((value) => value?.data ?? value)
      .filter(ArrayBuffer.isView)
      .map((array) => (array.length ? array.join() : ""));
  const before = arrays().join();
  try {
    const contents = contentsOf(await invoke(recipe, (slot, value) => (made.has(slot) ? made.get(slot) : value)));
    return { contents, fault: arrays().join() !== before && "it changed its input" };
  } catch (error) {
    // A kernel's own guard keeps memory safe, but does not say what to mend.
    const worded = error instanceof TetrodeError && error.code !== "KERNEL_FAILED";
    return { code: error.code, fault: !worded && `it threw ${error.stack.split("\n").slice(0, 3).join(" ")}` };
  }
}

/** Where two results differ by more than `tolerance` of an array's largest value, or undefined. */
export function difference(a, b, tolerance) {
  if (typeof a === "number" && typeof b === "number")
    return difference(Float64Array.of(a), Float64Array.of(b), tolerance);
  if (typeof a !== "object" || a === null) return a === b ? undefined : `${a} and ${b}`;
  if (a.length !== b?.length) return `lengths ${a.length} and ${b?.length}`;
  if (Array.isArray(a)) return a.map((part, i) => difference(part, b[i], tolerance)).find(Boolean);
  if (a.length === 0) return undefined;
  const largest = a.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 1);
  const at = a.findIndex((value, i) => !Object.is(value, b[i]) && !(Math.abs(value - b[i]) <= tolerance * largest));
  return at < 0 ? undefined : `${a[at]} and ${b[at]}`;
}
