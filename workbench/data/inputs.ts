// Turns a job's inputs into the library's objects, and into the code that gives the same.
import { IntervalSet, type Tsd, TsdFrame, TsdTensor } from "tetrode";
import { LazySeries } from "tetrode/io";
import { type Catalog, itemOf } from "./catalog.js";
import { widthOf } from "./details.js";
import { literal } from "./items.js";
import { MOST_VALUES_READ } from "./limits.js";
import type { Epoch, Input } from "./types.js";

type Resolved<T = unknown> = [value: T, code: string];

export async function readEpoch(catalog: Catalog, epoch: Epoch): Promise<Resolved<IntervalSet>> {
  if ("spans" in epoch) return [new IntervalSet(epoch.spans), `new IntervalSet(${literal(epoch.spans)})`];
  const { intervals } = itemOf(catalog, "trials", epoch.key);
  if (!intervals) throw new Error(`${epoch.key} has events, which cannot be an epoch.`);
  return [await intervals.read(), intervals.code];
}

async function readSignal(catalog: Catalog, input: Input & { read: "signal" }): Promise<Resolved<Tsd>> {
  const item = itemOf(catalog, "signal", input.key);
  let [signal, code] = [await item.read(), item.code];
  if (signal instanceof LazySeries) {
    const [epochs, epochCode] = input.epoch ? await readEpoch(catalog, input.epoch) : [];
    const { timeSupport } = signal;
    const share = epochs ? timeSupport.intersect(epochs).totLength() / timeSupport.totLength() : 1;
    const values = signal.length * widthOf(signal);
    if (share * values > MOST_VALUES_READ) {
      const seconds = Math.floor((timeSupport.totLength() * MOST_VALUES_READ) / values);
      throw new Error(`${input.key} is too long to read at once. Make an epoch of under ${seconds} s.`);
    }
    code = `await (${code}).${epochs ? `restrict(${epochCode})` : "load()"}`;
    signal = await (epochs ? signal.restrict(epochs) : signal.load());
  }
  if (signal instanceof TsdTensor) [signal, code] = [signal.toFrame(), `(${code}).toFrame()`];
  if (!(signal instanceof TsdFrame)) return [signal as Tsd, code];
  return [signal.columnAt(input.column), `(${code} as TsdFrame).columnAt(${literal(input.column)})`];
}

async function read(catalog: Catalog, input: Input): Promise<Resolved> {
  if (input.read === "epoch") return readEpoch(catalog, input.epoch);
  if (input.read === "signal") return readSignal(catalog, input);
  const item = itemOf(catalog, input.read, input.key);
  return [await item.read(), item.code];
}

/** Goes through settings of any depth. Their keys are the app's own. */
export async function resolve(catalog: Catalog, sent: unknown, depth = 0): Promise<Resolved> {
  if (typeof sent !== "object" || sent === null) return [sent, literal(sent)];
  if ("read" in sent) return read(catalog, sent as Input);
  const fields: [string, Resolved][] = [];
  for (const [key, value] of Object.entries(sent))
    if (value !== undefined) fields.push([key, await resolve(catalog, value, depth + 1)]);
  if (Array.isArray(sent))
    return [fields.map(([, [value]]) => value), `[${fields.map(([, [, code]]) => code).join(", ")}]`];
  const lines = fields.map(([key, [, code]]) => `${key}: ${code}`);
  const code = depth === 0 ? `{\n${lines.map((line) => `  ${line},\n`).join("")}}` : `{ ${lines.join(", ")} }`;
  return [Object.fromEntries(fields.map(([key, [value]]) => [key, value])), code];
}
