// Units that were recorded during film clips (Zheng et al. 2022): from an NWB file of that study, or simulated.
import { arange, IntervalSet, Random, TsGroup } from "tetrode";
import { loadFile, NWBFile } from "tetrode/io";

export interface Clips {
  units: TsGroup;
  /** With the metadata `boundary1_time`, and a `stimCategory` of 0 for no boundary, 1 for a soft and 2 for a hard one. */
  trials: IntervalSet;
}

export async function loadClips(file: string): Promise<Clips> {
  const nwb = await loadFile(file, NWBFile);
  return { units: await nwb.get("units", TsGroup), trials: await nwb.get("encoding_table", IntervalSet) };
}

/** 90 clips and 20 units. Four units answer any boundary after 0.2 to 0.4 s, and four only a hard one. */
export function simulateClips(): Clips {
  const random = new Random(1);
  const starts = arange(0, 900, 10);
  const [stimCategory, boundaries] = [
    starts.map(() => Math.floor(3 * random.uniform())),
    starts.map((start) => start + 4),
  ];
  const scatter = (mean: number, from: number, seconds: number): number[] =>
    Array.from({ length: random.poisson(mean) }, () => from + seconds * random.uniform());
  const trains = Array.from({ length: 20 }, (_, unit) => {
    const answered = boundaries.filter((_, clip) => unit < 8 && stimCategory[clip]! > unit % 2);
    const extra = [...answered].flatMap((time) => scatter(1.5, time + 0.2, 0.2));
    return Float64Array.from([...scatter(900 * (1 + 7 * random.uniform()), 0, 900), ...extra]).sort();
  });
  const metadata = { stimCategory, boundary1_time: boundaries };
  return {
    units: new TsGroup(trains),
    trials: new IntervalSet(
      starts,
      starts.map((start) => start + 8),
      { metadata },
    ),
  };
}
