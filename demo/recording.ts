// Whatever a file holds, as spikes and signals.
import { arange, IntervalSet, NDArray, simulateHeadDirection, Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import { type Loaded, loadCsv, loadFile, NWBFile } from "tetrode/io";

export interface Recording {
  name: string;
  /** A name, a type and a size for each entry. */
  contents: string[][];
  spikes?: TsGroup;
  /** A frame of whole numbers, which a GLM can take in place of spikes. */
  counts?: TsdFrame;
  signals: { name: string; read(): Tsd | Promise<Tsd> }[];
}

/** A longer series in an NWB file is shown from its start, up to this many values. */
const MOST_VALUES = 2e7;
const MOST_COLUMNS = 256;

function add(recording: Recording, name: string, value: Exclude<Loaded, NWBFile>): void {
  if (value instanceof NDArray) {
    const samples = arange(value.shape[0] ?? 0);
    add(
      recording,
      `${name} (a sample a second)`,
      value.shape.length === 1 ? new Tsd(samples, value) : new TsdFrame(samples, value),
    );
    return;
  }
  if (value instanceof TsGroup) {
    recording.contents.push([
      name,
      "units",
      `${value.length} units over ${Math.round(value.timeSupport.totLength())} s`,
    ]);
    recording.spikes ??= value;
    recording.signals.push({
      name: `${name}: population rate (Hz)`,
      read: () => value.count(0.02).mean({ axis: 1 }).divide(0.02).smooth(0.1, { windowSize: 0.6 }),
    });
  } else if (value instanceof IntervalSet) {
    recording.contents.push([name, "intervals", `${value.length}`]);
  } else if (value instanceof Ts) {
    add(recording, name, new TsGroup([value]));
  } else {
    recording.contents.push([name, "signal", value.shape.join(" × ")]);
    if (value instanceof Tsd) recording.signals.push({ name, read: () => value });
    if (!(value instanceof TsdFrame)) return;
    if (value.data.every((count) => Number.isInteger(count) && count >= 0)) recording.counts = value;
    recording.signals.push(
      ...value.columns
        .slice(0, MOST_COLUMNS)
        .map((label, i) => ({ name: `${name}: ${label}`, read: () => value.columnAt(i) })),
    );
  }
}

async function addEntry(recording: Recording, nwb: NWBFile, key: string): Promise<void> {
  const { type, shape, problem } = nwb.info(key);
  if (type === "TsGroup" || type === "IntervalSet") return add(recording, key, await nwb.get(key));
  const width = shape?.[1] ?? 1;
  const rows = Math.floor(MOST_VALUES / width);
  recording.contents.push([
    key,
    type === "Ts" ? "events" : problem ? "unreadable" : "signal",
    problem ?? shape?.join(" × ") ?? "",
  ]);
  if (problem || (type !== "Tsd" && type !== "TsdFrame")) return;
  for (const column of arange(Math.min(width, MOST_COLUMNS))) {
    const name = `${key}${width > 1 ? `: ${column}` : ""}${(shape?.[0] ?? 0) > rows ? ` (the first ${rows} samples)` : ""}`;
    const read = async (): Promise<Tsd> =>
      type === "Tsd"
        ? (await nwb.lazy(key, Tsd)).slice(0, rows)
        : (await (await nwb.lazy(key, TsdFrame)).slice(0, rows)).columnAt(column);
    recording.signals.push({ name, read });
  }
}

export async function openRecording(file: File, csvHoldsSpikes: boolean): Promise<Recording> {
  const recording: Recording = { name: file.name, contents: [], signals: [] };
  const loaded =
    csvHoldsSpikes && /\.[ct]sv$/i.test(file.name) ? await loadCsv(file, { kind: "spikes" }) : await loadFile(file);
  if (!(loaded instanceof NWBFile)) add(recording, file.name, loaded);
  else
    for (const key of loaded.keys())
      await addEntry(recording, loaded, key).catch((error: Error) =>
        recording.contents.push([key, "unreadable", error.message]),
      );
  return recording;
}

export function simulatedRecording(): Recording {
  const recording: Recording = { name: "Simulated head-direction cells", contents: [], signals: [] };
  const { spikes, angle } = simulateHeadDirection({ neurons: 12, seed: 1 });
  add(recording, "spikes", spikes);
  add(recording, "heading (rad)", angle);
  return recording;
}
