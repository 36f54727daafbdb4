// What went into a result, and what did not.
import type { IntervalSet, Tsd, TsGroup } from "tetrode";

export interface Tally {
  of: "unit" | "trial" | "second" | "sample";
  used: number;
  /** Where an analysis has several steps, the one that is meant, such as "the test". */
  step?: string;
  /** By reason: how many, or for units their keys. Each reason is worded to follow its number. */
  leftOut?: Record<string, number | readonly number[]>;
}

const MOST_KEYS_NAMED = 12;

const amountOf = (part: number | readonly number[]): number => (typeof part === "number" ? part : part.length);
const shown = (amount: number): string => amount.toLocaleString("en", { maximumFractionDigits: 3 });

/** Such as "28 units used; left out: 2 with no spike (4, 17)." */
export function describe({ of, used, step, leftOut = {} }: Tally): string {
  const reasons = Object.entries(leftOut).flatMap(([reason, part]) => {
    const keys =
      typeof part === "number"
        ? []
        : [...part.slice(0, MOST_KEYS_NAMED), ...(part.length > MOST_KEYS_NAMED ? ["…"] : [])];
    const amount = shown(amountOf(part));
    return amount === "0" ? [] : [`${amount} ${reason}${keys.length > 0 ? ` (${keys.join(", ")})` : ""}`];
  });
  const kept = `${shown(used)} ${of}${used === 1 ? "" : "s"} used${step ? ` for ${step}` : ""}`;
  return `${kept}${reasons.length > 0 ? `; left out: ${reasons.join(", ")}` : ""}.`;
}

/** The time in which the closest sample is a number, as tuning curves take it. */
function timeWithNumbers(values: Tsd): IntervalSet {
  const numbers = values.dropna();
  if (numbers.length === values.length) return values.timeSupport;
  const rest = values.timeSupport.setDiff(values.notEqual(values).threshold(0).timeSupport);
  // A NaN at either end of an epoch leaves a sliver between itself and the border.
  return rest.select(Array.from(numbers.count({ epochs: rest }).data, Boolean));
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
      { where: timeWithNumbers(values), lack: `where ${name} is NaN` },
    ]),
  ];
  let time = epochs ?? spikes.timeSupport;
  const leftOut: Record<string, number> = {};
  for (const { where, lack } of conditions) {
    const lost = time.setDiff(where);
    leftOut[lack] = (leftOut[lack] ?? 0) + lost.totLength();
    time = time.setDiff(lost);
  }
  if (time.length === 0) {
    const cure = features.length > 0 ? "Choose another epoch or feature." : "Choose another epoch.";
    throw new Error(`No time is left to analyse. ${describe({ of: "second", used: 0, leftOut })} ${cure}`);
  }
  return [time, { of: "second", used: time.totLength(), leftOut }];
}

/** Those of the units that fire in that time. */
export function firingUnits(spikes: TsGroup, units: number[], time: IntervalSet): [units: number[], tally: Tally] {
  const within = spikes.select(units).restrict(time);
  const firing = units.filter((unit) => within.unit(unit).length > 0);
  if (firing.length === 0) throw new Error("No unit has a spike in that time. Choose other units, or another epoch.");
  const silent = units.filter((unit) => within.unit(unit).length === 0);
  return [firing, { of: "unit", used: firing.length, leftOut: { "with no spike": silent } }];
}
