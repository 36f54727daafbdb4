import { computeAutocorrelogram, computeCrosscorrelogram, type IntervalSet, type TsGroup } from "tetrode";
import { plotCorrelogram } from "tetrode/plot";
import type { Result } from "./result.js";
import { firingUnits, usableTime } from "./used.js";

export interface Correlograms {
  spikes: TsGroup;
  units: number[];
  epochs?: IntervalSet;
  betweenUnits: boolean;
  binSize: number;
  window: number;
  norm: boolean;
}

/** The rate of each unit around its own spikes, or around each other unit's. */
export function correlograms({ spikes, betweenUnits, binSize, window, norm, ...input }: Correlograms): Result {
  const [epochs, secondsUsed] = usableTime(spikes, input.epochs);
  const [units, unitsUsed] = firingUnits(spikes, input.units, epochs);
  if (betweenUnits && units.length < 2)
    throw new Error(`Only unit ${units[0]} has a spike in that time, and a pair needs two. Choose more units.`);
  const found = betweenUnits
    ? computeCrosscorrelogram(spikes.select(units), binSize, window, { epochs, norm })
    : computeAutocorrelogram(spikes.select(units), binSize, window, { epochs, norm }).sel({ unit: units });
  const [lags, columns] = found.dims.map((dim) => [...found.coords[dim]!]);
  const rows = columns!.flatMap((column, c) => {
    const [reference, target = reference] = [column].flat();
    return lags!.map((lag, i) => ({ reference: reference!, target: target!, lag: Number(lag), rate: found.at(i, c) }));
  });
  const yLabel = norm ? "Rate over its mean" : "Rate (Hz)";
  return {
    used: [unitsUsed, secondsUsed],
    notes: [],
    figures: { correlograms: plotCorrelogram(found, { yLabel, width: 900 }) },
    tables: { correlograms: rows },
  };
}
