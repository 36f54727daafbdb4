import type { Details, Entry, Extent, Span } from "./data/types.js";
import type { View } from "./state.js";
import type { Track } from "./tracks/track.js";

type Describe = <Kind extends keyof Details>(kind: Kind, key: string) => Promise<Details[Kind]>;

const MOST_SIGNALS = 2;
const LEAST_SAMPLES = 3;
/** Each entry that is tried is read. The search goes on past the first number only while there is nothing to show. */
const ENOUGH_TRIED = 6;
const MOST_TRIED = 64;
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

const overlap = (a: Extent, b: Extent): boolean => a.span[0] <= b.span[1] && b.span[0] <= a.span[1];

/** From the first time at which the most important entries all have data, for at most `longest` seconds. */
function spanWithData(shown: Extent[], longest: number): Span {
  let [start, end] = shown[0]?.span ?? [0, 1];
  const last = end;
  for (const { span } of shown)
    if (span[0] < end && start < span[1]) [start, end] = [Math.max(start, span[0]), Math.min(end, span[1])];
  // A time support can begin long before its data.
  const latest = Math.max(...shown.flatMap(({ first = start }, i) => (i === 0 || first < end ? [first] : [])));
  if (latest > start + Math.min(last - start, longest) / 2) start = latest;
  return [start, start + (Math.min(last - start, longest) || 1)];
}

/** The longest group of units, the first signals and trials of the same time, and a span in which they have data. */
async function viewOf(entries: Entry[], describe: Describe): Promise<{ view: View; span: Span }> {
  async function withData<Kind extends keyof Details>(
    kind: Kind,
    most: number,
    beside?: Extent,
  ): Promise<(Details[Kind] & { key: string })[]> {
    const found: (Details[Kind] & { key: string })[] = [];
    const candidates = entries.filter((entry) => entry.kind === kind).slice(0, MOST_TRIED);
    for (const [tried, { key }] of candidates.entries()) {
      if (found.length === most || (tried >= ENOUGH_TRIED && (beside || found.length > 0))) break;
      // An entry that cannot be read says why when it is chosen.
      const details = await describe(kind, key).catch(() => undefined);
      if (details?.first === undefined || ("samples" in details && details.samples < LEAST_SAMPLES)) continue;
      if (!beside || overlap(details, beside)) found.push({ ...details, key });
    }
    return found;
  }
  const [group] = (await withData("units", ENOUGH_TRIED)).sort((a, b) => lengthOf(b) - lengthOf(a));
  const signals = (await withData("signal", MOST_SIGNALS + 1, group))
    .filter(({ isTensor }, _, all) => !isTensor || (!group && all.every((own) => own.isTensor)))
    .filter((signal, _, all) => overlap(signal, group ?? all[0]!))
    .slice(0, MOST_SIGNALS);
  const tables = (await withData("trials", ENOUGH_TRIED, group ?? signals[0])).sort(
    (a, b) => Number(b.hasEnds) - Number(a.hasEnds) || a.span[0] - b.span[0],
  );
  // The earliest table of intervals, and the earliest of events.
  const trials = tables.filter(({ hasEnds }, i) => i === 0 || hasEnds !== tables[i - 1]!.hasEnds);

  const fastest = Math.min(...signals.map((signal) => (SAMPLES * lengthOf(signal)) / signal.samples));
  const longest = group || trials.length > 0 ? Math.min(SECONDS, 10 * fastest) : fastest;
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
    span: spanWithData([...(group ? [group] : []), ...signals, ...trials], longest),
  };
}

export async function firstView(entries: Entry[], describe: Describe): Promise<{ view: View; span: Span }> {
  const first = await viewOf(
    entries.filter(({ isSecondary }) => !isSecondary),
    describe,
  );
  return first.view.tracks.length > 0
    ? first
    : viewOf(
        entries.filter(({ isSecondary }) => isSecondary),
        describe,
      );
}
