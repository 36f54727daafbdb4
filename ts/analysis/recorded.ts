// The time in which data were recorded, and what an analysis says when it has to leave some out.
import { warn } from "../base/warnings.js";
import { type EpochsOptions, IntervalSet, type TimeSeries, type TsGroup } from "../series/index.js";
import { intersection } from "../series/interval-algebra.js";
import { checkEpochs } from "../series/interval-set.js";
import { formatSeconds, ORDINARY_LOSS } from "../series/losses.js";
import { provenanceOf } from "../series/provenance.js";
import { checkGroup, type Events, toGroup } from "./inputs.js";

/** The bounds of a recording that rule out no time. */
export const EVERYWHEN = { start: Float64Array.of(-Infinity), end: Float64Array.of(Infinity) };

/** Chosen: silence before the first spike and after the last is suspect beyond this share, and so many spikes' worth. */
const ORDINARY_SILENCE = 0.2;
const MISSED_SPIKES = 30;

/** A support that nobody set cannot tell silence from time that was not recorded. */
export function warnOfSilence(epochs: IntervalSet, events: Events): void {
  const { timeSupport } = events;
  if (!provenanceOf(timeSupport).inferred || timeSupport.length === 0) return;
  const asked = epochs.totLength();
  const silent = asked - IntervalSet.ofPieces(intersection(epochs, timeSupport)).totLength();
  const spikes = toGroup("spikes", events).units.reduce((total, { length }) => total + length, 0);
  if (!(silent > ORDINARY_SILENCE * asked && (silent * spikes) / timeSupport.totLength() > MISSED_SPIKES)) return;
  warn(
    "SILENT_TIME",
    `No unit fires in ${formatSeconds(silent)} of the epochs' ${formatSeconds(asked)}: the spikes run from ${timeSupport.start[0]} to ` +
      `${timeSupport.end.at(-1)} s. That time counts as silence, and lowers mean rates; give the spikes a timeSupport to say when they were recorded.`,
  );
}

/** The part of `epochs` in which events were recorded. A support that nobody set rules out no time. */
export function whileRecorded(epochs: IntervalSet, { timeSupport }: Events): IntervalSet {
  if (provenanceOf(timeSupport).inferred || timeSupport === epochs) return epochs;
  return IntervalSet.ofPieces(intersection(epochs, timeSupport));
}

/** Events within epochs, on the part of those in which they were recorded, so that their rates are true. */
export function restrictToRecorded<T extends Events>(name: string, events: T, epochs: IntervalSet): T {
  warnOfSilence(epochs, events);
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
