// The time in which data were recorded, and what an analysis says when it has to leave some out.
import { warn } from "../base/warnings.js";
import { type EpochsOptions, IntervalSet, type TimeSeries, type TsGroup } from "../series/index.js";
import { intersection } from "../series/interval-algebra.js";
import { checkEpochs } from "../series/interval-set.js";
import { provenanceOf } from "../series/provenance.js";
import { checkGroup, type Events } from "./inputs.js";

/** Less than this share of the epochs is lost in ordinary recordings, and is left out without a warning. */
export const ORDINARY_LOSS = 0.01;

/** The part of `epochs` in which events were recorded. A support that nobody set rules out no time. */
export function whileRecorded(epochs: IntervalSet, { timeSupport }: Events): IntervalSet {
  if (provenanceOf(timeSupport).inferred || timeSupport === epochs) return epochs;
  return IntervalSet.ofPieces(intersection(epochs, timeSupport));
}

/** A duration for a message. */
export const formatSeconds = (seconds: number): string => `${Number(seconds.toPrecision(4))} s`;

/** Events within epochs, on the part of those in which they were recorded, so that their rates are true. */
export function restrictToRecorded<T extends Events>(name: string, events: T, epochs: IntervalSet): T {
  const recorded = whileRecorded(epochs, events);
  const [asked, kept] = [epochs.totLength(), recorded.totLength()];
  if (asked < Infinity && asked - kept > ORDINARY_LOSS * asked) {
    warn(
      "TIME_LEFT_OUT",
      `${formatSeconds(asked - kept)} of ${name}, which last ${formatSeconds(asked)}, lie outside the spikes' time support and are left out.`,
    );
  }
  return events.restrict(recorded) as T;
}

/** A group within the epochs of a call's options, if they have any. */
export function groupWithin(name: string, group: unknown, { epochs }: EpochsOptions): TsGroup<TimeSeries> {
  return epochs === undefined
    ? checkGroup(name, group)
    : restrictToRecorded("the epochs", checkGroup(name, group), checkEpochs("epochs", epochs));
}

/** Says how many events are left out, if any. `where` completes "lie ...". */
export function warnOfEvents(leftOut: number, total: number, where: string): void {
  if (leftOut > 0) warn("EVENTS_LEFT_OUT", `${leftOut} of ${total} events lie ${where}, and are left out.`);
}
