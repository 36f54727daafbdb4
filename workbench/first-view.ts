import { asSignal, type Details, type Entry, type Span } from "./data/types.js";
import type { View } from "./state.js";
import type { Track } from "./tracks/track.js";

type Describe = <Kind extends keyof Details>(kind: Kind, key: string) => Promise<Details[Kind]>;

const MOST_SIGNALS = 2;
const MOST_TRIED = 6;
/** In Hz. A faster signal is taken for a voltage, and not for behaviour that units could be tuned to. */
const FASTEST_TRACKING = 250;
/** A shorter recording may have no room for a window around a trial. */
const SECONDS_FOR_TRIALS = 10;
const SECONDS = 60;
/** Of a fast signal, few enough samples that its shape shows. */
const SAMPLES = 10_000;

export const trackOf = (key: string, { hasEnds }: Details["trials"]): Track => ({
  kind: hasEnds ? "intervals" : "events",
  key,
});

const lengthOf = ({ span: [start, end] }: { span: Span }): number => end - start;

/** The longest group of units, the first signals and trials, and a span in which they have data. */
export async function firstView(entries: Entry[], describe: Describe): Promise<{ view: View; span: Span }> {
  const listedTwice = new Set(entries.map(({ key }) => asSignal(key)));
  async function readable<Kind extends keyof Details>(
    kind: Kind,
    most: number,
  ): Promise<(Details[Kind] & { key: string })[]> {
    const found: (Details[Kind] & { key: string })[] = [];
    for (const { key } of entries
      .filter((entry) => entry.kind === kind && !listedTwice.has(entry.key))
      .slice(0, MOST_TRIED)) {
      // An entry that cannot be read says why when it is chosen.
      const details = found.length < most ? await describe(kind, key).catch(() => undefined) : undefined;
      if (details) found.push({ ...details, key });
    }
    return found;
  }
  const [group] = (await readable("units", MOST_TRIED)).sort((a, b) => lengthOf(b) - lengthOf(a));
  const signals = (await readable("signal", MOST_SIGNALS + 1))
    .filter(({ samples }) => samples > 2)
    .filter(({ isTensor }, _, all) => !isTensor || (!group && all.every((own) => own.isTensor)))
    .slice(0, MOST_SIGNALS);
  const tables = (await readable("trials", MOST_TRIED)).sort(
    (a, b) => Number(b.hasEnds) - Number(a.hasEnds) || a.span[0] - b.span[0],
  );
  // The earliest table of intervals, and the earliest of events.
  const trials = tables.filter(({ hasEnds }, i) => i === 0 || hasEnds !== tables[i - 1]!.hasEnds);

  const shown = [...(group ? [group] : []), ...signals, ...trials];
  const [first = 0, last = 1] = shown[0]?.span ?? [];
  const start = Math.max(first, ...shown.map(({ span }) => span[0]).filter((time) => time < last));
  const fastest = Math.min(...signals.map((signal) => (SAMPLES * lengthOf(signal)) / signal.samples));
  const length = Math.min(last - start, group || trials.length > 0 ? Math.min(SECONDS, 10 * fastest) : fastest) || 1;
  const tracks: Track[] = [
    ...trials.map((table) => trackOf(table.key, table)),
    ...(group ? [{ kind: "raster", key: group.key } as const] : []),
    ...signals.map(({ key }) => ({ kind: "signal", key }) as const),
  ];
  const isTracked = signals[0] !== undefined && signals[0].samples <= FASTEST_TRACKING * lengthOf(signals[0]);
  const panel = !group
    ? "peaks"
    : isTracked
      ? "tuning"
      : trials.length > 0 && lengthOf(group) > SECONDS_FOR_TRIALS
        ? "perievent"
        : "correlograms";
  return {
    view: { tracks, group: group?.key, trials: trials[0]?.key, panel, settings: {} },
    span: [start, start + length],
  };
}
