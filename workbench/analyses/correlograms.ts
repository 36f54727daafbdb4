import { computeAutocorrelogram, computeCrosscorrelogram, type IntervalSet, type TsGroup } from "tetrode";
import { plotCorrelogram } from "tetrode/plot";
import type { Result } from "./result.js";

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
export function correlograms({ spikes, units, epochs, betweenUnits, binSize, window, norm }: Correlograms): Result {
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
    notes: [],
    figures: { correlograms: plotCorrelogram(found, { yLabel, width: 900 }) },
    tables: { correlograms: rows },
  };
}
