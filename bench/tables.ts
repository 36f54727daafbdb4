// The tables of docs/benchmarks.md, which explains their columns. A figure in bold misses its target.
import { megabytes, tableHead, tableLine, time, times } from "./format.js";
import { fastestPeer, overUsualCall, type Result, speedUp } from "./results.js";
import type { Measurement, Row } from "./row.js";

/** The targets that all rows share. */
const MOST_GROWTH = 13;
const MOST_WASM_OVERHEAD = 1.3;
const LEAST_GAIN_FROM_THREADS = 1.6;

export interface Table {
  head: string;
  lineOf(row: Row, result: Result): string;
}

function tableOf(columns: Record<string, Table["lineOf"]>): Table {
  return {
    head: tableHead(["row", ...Object.keys(columns)]),
    lineOf: (row, result) => tableLine([`\`${row.id}\``, ...Object.values(columns).map((cell) => cell(row, result))]),
  };
}

const marked = (text: string, met: boolean): string => (met ? text : `**${text}**`);

const against = (result: Result, ours: Measurement, least: number): string =>
  `${time(ours.seconds)}, ${marked(times(speedUp(result, ours)), speedUp(result, ours) >= least)}`;

export const SPEED = tableOf({
  work: ({ work }, { simulated }) => (simulated ? `${work} (**simulated**)` : work),
  "fastest peer"(_, result) {
    const { peer, seconds, note } = fastestPeer(result);
    return `${peer}: ${time(seconds)}${note && ` (${note})`}`;
  },
  native: ({ target }, result) => against(result, result.native, target),
  WASM: ({ wasmTarget = 1 }, result) => against(result, result.wasm, wasmTarget),
  floor: (_, { wasm: { floorSeconds } }) => (floorSeconds ? time(floorSeconds) : ""),
  targets: ({ target, wasmTarget = 1 }) => `${target}×, ${wasmTarget}×`,
  "usual call": (_, result) => (fastestPeer(result) === result.timings[0] ? "" : overUsualCall(result)),
});

export const BROWSER = tableOf({
  "isolated page": ({ wasmTarget = 1 }, result) => against(result, result.chromium!.isolated, wasmTarget),
  "other page": (_, result) => against(result, result.chromium!.plain, 0),
});

export const SCALING = tableOf({
  threads(_, { native, nativeAlone, wasm, wasmAlone }) {
    const [nativeGain, wasmGain] = [nativeAlone.seconds / native.seconds, wasmAlone.seconds / wasm.seconds];
    const isMet = wasmGain >= LEAST_GAIN_FROM_THREADS || nativeGain < LEAST_GAIN_FROM_THREADS;
    return `${times(nativeGain)}, ${marked(times(wasmGain), isMet)}`;
  },
  "over narrow"(_, { wasmAlone, narrow }) {
    const overhead = wasmAlone.seconds / narrow.seconds;
    return marked(overhead.toFixed(2), overhead <= MOST_WASM_OVERHEAD);
  },
  growth: (_, { growth }) =>
    (growth ? [growth.native, growth.wasm] : [])
      .map((factor) => (factor === null ? "–" : marked(times(factor), factor <= MOST_GROWTH)))
      .join(", "),
  MB: (_, result) =>
    [fastestPeer(result).added_bytes, result.native.addedBytes, result.wasm.addedBytes].map(megabytes).join(", "),
});
