// What a run leaves for each row.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { times } from "./format.js";
import type { Measurement } from "./row.js";

/** `Timing` in bench/peers/harness.py. */
export interface PeerTiming {
  peer: string;
  seconds: number;
  added_bytes: number | null;
  note: string;
  finished: boolean;
}

export interface Peers {
  simulated: boolean;
  /** The first is the usual call. */
  timings: PeerTiming[];
}

export interface Result extends Peers {
  machine: string;
  /** Whether the peers' times are from an earlier run. */
  reused: boolean;
  native: Measurement;
  wasm: Measurement;
  /** These three have one thread. */
  nativeAlone: Measurement;
  wasmAlone: Measurement;
  narrow: Measurement;
  /** On a page that is cross-origin isolated, and on one that is not. */
  chromium?: { version: string; isolated: Measurement; plain: Measurement };
  /** The time at ten times the size over the time at the usual one; null if that does not fit in memory. */
  growth?: { native: number | null; wasm: number | null };
}

const pathOf = (id: string): string => `build/bench/${id}/result.json`;

export const saveResult = (id: string, result: Result): void => writeFileSync(pathOf(id), JSON.stringify(result));

export function loadResult(id: string): Result {
  if (existsSync(pathOf(id))) return JSON.parse(readFileSync(pathOf(id), "utf8"));
  throw new Error(`There is no result for ${id}. Run "npm run bench -- ${id}" first.`);
}

export const fastestPeer = ({ timings }: Peers): PeerTiming =>
  timings.filter(({ finished }) => finished).reduce((best, next) => (next.seconds < best.seconds ? next : best));

export const speedUp = (result: Result, ours: Measurement): number => fastestPeer(result).seconds / ours.seconds;

/** How many times faster the addon is than the call that users usually write. */
export function overUsualCall({ timings: [usual], native }: Result): string {
  return `${usual!.peer} ${usual!.finished ? "" : "> "}${times(usual!.seconds / native.seconds)}`;
}
