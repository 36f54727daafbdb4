// A session on a linear track, as place-cells.ts and replay.ts take it. PATH is a folder with spikes.npz and position.csv.
import { IntervalSet, type Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadFolder } from "tetrode/io";
import { path } from "./support.js";

type Session = { xy: TsdFrame; spikes: TsGroup };

async function load(location: string): Promise<Session> {
  const folder = await loadFolder(location);
  // The tracking is off the track before 4424 s, and the animal rests after about 5300 s.
  const xy = (await folder.get("position.csv", TsdFrame)).restrict(new IntervalSet(4424, 5300));
  return { xy, spikes: await folder.get("spikes", TsGroup) };
}

/** The spikes, and the place and the velocity along the track in pixels: of the recording, or else of a simulation. */
export async function openTrack(simulate: () => Session): Promise<{ spikes: TsGroup; track: Tsd; velocity: Tsd }> {
  const { xy, spikes } = path ? await load(path) : simulate();
  const track = xy.binAverage(0.05).dropna({ updateTimeSupport: false }).matmul([0.8, 0.6]);
  return { spikes, track, velocity: track.smooth(0.2).derivative() };
}

/** Where the speed stays over 20 px/s for 1.5 s. */
export const runsOf = (speed: Tsd): IntervalSet => speed.threshold(20).timeSupport.dropShortIntervals(1.5);
