// What went into a result, and what did not.
import type { IntervalSet, Tsd, TsGroup } from "tetrode";

export interface Tally {
  of: "unit" | "trial" | "second" | "sample";
  used: number;
  /** By reason: how many, or for units their keys. Each reason is worded to follow its number. */
  leftOut?: Record<string, number | readonly number[]>;
}

const MOST_KEYS_NAMED = 12;

const amountOf = (part: number | readonly number[]): number => (typeof part === "number" ? part : part.length);
const shown = (amount: number): string => amount.toLocaleString("en", { maximumFractionDigits: 3 });

/** Such as "28 units used; left out: 2 with no spike (4, 17)." */
export function describe({ of, used, leftOut = {} }: Tally): string {
  const reasons = Object.entries(leftOut).flatMap(([reason, part]) => {
    const keys =
      typeof part === "number"
        ? []
        : [...part.slice(0, MOST_KEYS_NAMED), ...(part.length > MOST_KEYS_NAMED ? ["…"] : [])];
    const amount = shown(amountOf(part));
    return amount === "0" ? [] : [`${amount} ${reason}${keys.length > 0 ? ` (${keys.join(", ")})` : ""}`];
  });
  return `${shown(used)} ${of}${used === 1 ? "" : "s"} used${reasons.length > 0 ? `; left out: ${reasons.join(", ")}` : ""}.`;
}

/** The part of the epochs, or of the units' recording, in which the units were recorded and every feature is known. */
export function usableTime(
  spikes: TsGroup,
  epochs: IntervalSet | undefined,
  features: readonly { values: Tsd; name: string }[] = [],
): [time: IntervalSet, tally: Tally] {
  const conditions = [
    { where: spikes.timeSupport, lack: "without a recording of the units" },
    ...features.flatMap(({ values, name }) => [
      { where: values.findSupport(), lack: `without samples of ${name}` },
      { where: values.dropna().timeSupport, lack: `where ${name} is NaN` },
    ]),
  ];
  let time = epochs ?? spikes.timeSupport;
  const leftOut: Record<string, number> = {};
  for (const { where, lack } of conditions) {
    const kept = time.intersect(where);
    leftOut[lack] = (leftOut[lack] ?? 0) + time.totLength() - kept.totLength();
    time = kept;
  }
  if (time.length === 0) throw new Error(`No time is left to analyse. ${describe({ of: "second", used: 0, leftOut })}`);
  return [time, { of: "second", used: time.totLength(), leftOut }];
}
