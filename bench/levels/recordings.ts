// The real recordings that the nulls are built from, each read once. TETRODE_DATA names their folder.
import { join } from "node:path";
import { findPeaks, IntervalSet, NDArray, Tsd, TsdFrame, TsGroup } from "tetrode";
import { loadFile, loadMat, loadNeurosuite, loadNpy, loadNpz, NWBFile } from "tetrode/io";

function pathOf(file: string): string {
  const folder = process.env.TETRODE_DATA;
  if (folder) return join(folder, file);
  throw new Error("Levels are measured on real recordings: set TETRODE_DATA to their folder.");
}

function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loaded: Promise<T> | undefined;
  return () => (loaded ??= load());
}

/** 31 hippocampal units of a rat, and its place along the track in pixels. It runs from 4424 to about 5300 s. */
export const linearTrack = once(async () => {
  const xy = (await loadFile(pathOf("linear-track/position.csv"), TsdFrame)).restrict(new IntervalSet(4424, 5300));
  const position = xy.binAverage(0.05).dropna({ updateTimeSupport: false }).matmul([0.8, 0.6]);
  return { spikes: await loadFile(pathOf("linear-track/spikes.npz"), TsGroup), position };
});

/** 19 thalamic neurons of a mouse in 10 ms bins, and its heading in radians. */
export const headDirection = once(async () => ({
  counts: await loadFile(pathOf("head-direction/wake-counts.npz"), TsdFrame),
  angle: await loadFile(pathOf("head-direction/angle.npz"), Tsd),
}));

/** 15 units of another mouse, asleep for 600 s and then awake for as long. */
export const sleepAndWake = once(() => loadNeurosuite(pathOf("neurosuite/A2929-200711")));

/** 35 human units, and the 90 film clips that were shown. */
export const clips = once(async () => {
  const nwb = await loadFile(pathOf("nwb/zheng-2022-sub-4.nwb"), NWBFile);
  return { spikes: await nwb.get("units", TsGroup), trials: await nwb.get("encoding_table", IntervalSet) };
});

/** The fluorescence of 219 regions in 2,000 frames, which are taken to be 50 ms apart. */
export const calcium = once(async () => {
  const traces = NDArray.from((await loadNpy(pathOf("calcium/F.npy"))).transpose());
  const frames = new TsdFrame(
    Float64Array.from({ length: traces.shape[0]! }, (_, frame) => 0.05 * frame),
    traces,
  );
  const least = frames.min({ axis: 0 });
  return frames.filter((_, region) => least[region]! > 0);
});

/** 171 units of a monkey's motor cortex in 50 ms bins, and the hand's velocity along x and y. */
export const reaching = once(async () => {
  const file = await loadMat(pathOf("../samples/reaching/m1-stevenson-2011.mat"));
  const [spikes, velocity] = [file.spikes, file.handVel].map((values) => NDArray.from(values as NDArray).transpose());
  const t = Float64Array.from({ length: spikes!.shape[0]! }, (_, bin) => 0.05 * (bin + 0.5));
  return { counts: new TsdFrame(t, spikes!), velocity: new TsdFrame(t, velocity!).filter((_, axis) => axis < 2) };
});

/** Half the bins of a reach. */
export const HALF_REACH = 5;

/** The bins in which that hand's speed peaks, and the quadrant of its direction in each. */
export const reaches = once(async () => {
  const { t, data } = (await reaching()).velocity;
  const leastSpeed = 0.15;
  const speed = Float64Array.from(t, (_, bin) => Math.hypot(data[2 * bin]!, data[2 * bin + 1]!));
  const peaks = [...findPeaks(speed, { height: leastSpeed, distance: 4 * HALF_REACH }).peaks].filter(
    (bin) => bin >= HALF_REACH && bin + HALF_REACH <= speed.length,
  );
  return { peaks, quadrants: peaks.map((bin) => `${data[2 * bin]! > 0} ${data[2 * bin + 1]! > 0}`) };
});

/** An hour of 20 neurons from a simulated network: spike `times`, their `units`, and its 18 `synapses`. */
export const knownNetwork = once(() => loadNpz(pathOf("../samples/synapses/network-20.npz")));
