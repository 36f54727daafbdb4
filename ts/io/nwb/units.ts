// NWB's Units.

import { FileError } from "../../base/errors.js";
import { formatNamed } from "../../base/format.js";
import { collectWarnings, warn } from "../../base/warnings.js";
import { IntervalSet, Ts, TsGroup } from "../../series/index.js";
import { clearOf, type DynamicTable, lookUp } from "./dynamic-table.js";

/** Chosen: a unit that was observed for less than this share of the group's time has a rate that misleads. */
const NEARLY_ALWAYS = 0.99;

/** Adds the columns of each unit's electrodes: one value if every unit's electrodes agree, and otherwise lists. */
async function addElectrodes(units: DynamicTable, columns: Map<string, unknown[]>): Promise<void> {
  const rows = (await units.column("electrodes")).map((value) => [value].flat() as number[]);
  for (const [name, values] of await (await units.target("electrodes")).metadata(["group"])) {
    const lists = rows.map((own) => lookUp(values, own));
    const agree = lists.every((list) => list.every((value) => Object.is(value, list[0])));
    columns.set(columns.has(name) ? `electrode_${name}` : name, agree ? lists.map((list) => list[0] ?? null) : lists);
  }
}

/** The units' keys: their ids, unless those repeat. */
function keysOf({ ids, path }: DynamicTable): readonly number[] {
  if (new Set(ids).size === ids.length) return ids;
  warn(
    "KEYS_CHANGED",
    `Several units of ${path} have the same id, so the keys are their rows and the ids are metadata.`,
  );
  return ids.map((_, row) => row);
}

/** When each unit was observed. Intervals that touch or overlap are one, and rows of NaN only pad. */
async function observationsOf(table: DynamicTable): Promise<IntervalSet[]> {
  const rows = (await table.column("obs_intervals")) as number[][][];
  return rows.map((pairs) =>
    collectWarnings([], () => new IntervalSet(pairs.filter((pair) => !pair.every(Number.isNaN)))),
  );
}

export async function readUnits(table: DynamicTable): Promise<TsGroup> {
  const columns = await table.metadata(["spike_times"]);
  if (table.names.includes("electrodes")) await table.tolerating("electrodes", () => addElectrodes(table, columns));
  const keys = keysOf(table);
  if (keys !== table.ids) columns.set("id", [...table.ids]);
  const trains = await table.trains("spike_times");
  let observed: IntervalSet[] = [];
  if (table.names.includes("obs_intervals")) {
    await table.tolerating("obs_intervals", async () => {
      observed = await observationsOf(table);
    });
  }
  const units = new Map(trains.map((times, row) => [keys[row]!, times]));
  const metadata = clearOf(["rate"], columns);
  const hasSpikes = trains.some((times) => ("data" in times ? times.data : times).length > 0);
  const group = new TsGroup(units, { timeSupport: hasSpikes ? undefined : new IntervalSet([]), metadata });

  // Intervals that all units share are the group's time support, unless that would cost a spike.
  const [shared] = observed;
  if (shared?.length && observed.every((own) => own.equals(shared))) {
    const within = new TsGroup(units, { timeSupport: shared, metadata });
    if (keys.every((key) => within.unit(key).length === group.unit(key).length)) return within;
  }
  const whole = group.timeSupport.totLength();
  const partly = keys.filter(
    (_, row) => observed[row]?.length && observed[row].intersect(group.timeSupport).totLength() < NEARLY_ALWAYS * whole,
  );
  if (partly.length > 0) {
    warn(
      "PARTLY_OBSERVED",
      `In ${table.path}, obs_intervals cover only part of the recording for ${formatNamed("unit", partly)}, and the group counts the rest as silence. observedUnits() gives each unit on its own intervals.`,
    );
  }
  return group;
}

export async function readObservedUnits(table: DynamicTable, invalid: IntervalSet): Promise<Map<number, Ts>> {
  if (!table.names.includes("obs_intervals")) throw new FileError("it has no obs_intervals; read it with get().");
  const [keys, trains, observed] = [keysOf(table), await table.times("spike_times"), await observationsOf(table)];
  const units = trains.map((times, row) => new Ts(times, { timeSupport: observed[row]!.setDiff(invalid) }));
  const cut = keys.filter((_, row) => units[row]!.length < trains[row]!.length);
  if (cut.length > 0)
    warn(
      "EVENTS_LEFT_OUT",
      `In ${table.path}, spikes outside the obs_intervals of ${formatNamed("unit", cut)}${invalid.length > 0 ? ", or within invalid_times," : ""} are left out.`,
    );
  return new Map(units.map((unit, row) => [keys[row]!, unit]));
}
