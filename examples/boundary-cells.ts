// Responses to the boundaries in film clips (Zheng et al. 2022). PATH is an NWB file of that study.
import { computePerievent, Ts, type TsGroup } from "tetrode";
import { plotPerievent } from "tetrode/plot";
import { loadClips } from "./clips.js";
import { clips } from "./simulations.js";
import { path, report, rounded } from "./support.js";

const { units, trials } = path ? await loadClips(path) : clips();

function aligned(category: number): TsGroup<Ts> {
  const boundaries = trials.groupby("stimCategory", { getGroup: category }).getInfo<number>("boundary1_time");
  return computePerievent(units.unit(0), new Ts(boundaries), [-0.5, 1]);
}
const [none, hard] = [aligned(0), aligned(2)];

await report("Boundary cells", [
  `${units.length} units, the first at ${rounded([units.rates[0]!], 4)} Hz, and ${trials.length} trials.`,
  `Unit 0 has ${none.toTsd().length} spikes around category 0, and ${hard.toTsd().length} around category 2.`,
  plotPerievent(
    { "no boundary": none, "hard boundary": hard },
    { binSize: 0.01, smooth: 0.05, title: "Unit 0", xLabel: "Time from the boundary (s)" },
  ),
]);
