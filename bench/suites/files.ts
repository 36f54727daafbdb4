import { execFileSync } from "node:child_process";
import { type NDArray, TsdFrame, TsGroup } from "tetrode";
import { loadBinaryFile, loadFile, loadMat, loadSpikeGlx, NWBFile } from "tetrode/io";
import { type Row, timed, timedAsync } from "../row.js";

function units(path: string): Row["prepare"] {
  return async () => {
    // The reader's code loads once in a process, as h5py's does at import.
    await loadFile(path, NWBFile);
    return timedAsync(
      async () => (await loadFile(path, NWBFile)).get("units", TsGroup),
      (group) => group.values().flatMap(({ t }) => [...t]),
    );
  };
}

function matlab(id: string, work: string): Row {
  const load = (): Promise<{ lfp: NDArray }> => loadMat(`build/bench/${id}/lfp.mat`);
  return { id, work, target: 1, tolerance: 0, prepare: () => timedAsync(load, ({ lfp }) => lfp.data) };
}

const COLD_START = `import { findPeaks } from "tetrode"; console.log(findPeaks([0, 2, 1, 3, 0], { prominence: 2 }).peaks[0]);`;

export const rows: Row[] = [
  {
    id: "cold-start",
    work: "a new process imports the library and finds peaks",
    target: 5,
    prepare: () => timed(() => [Number(execFileSync(process.execPath, ["--input-type=module", "-e", COLD_START]))]),
  },
  {
    id: "load-nwb",
    work: "the 35 units of a real NWB file",
    target: 0.25,
    wasmTarget: 0.25,
    prepare: units("build/bench/load-nwb/units.nwb"),
  },
  {
    id: "load-nwb-large",
    work: "the 100 units, from NWB",
    target: 0.5,
    wasmTarget: 0.5,
    prepare: units("build/bench/load-nwb-large/units.nwb"),
  },
  {
    id: "load-npz",
    work: "a frame of 100 MB",
    target: 1,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        () => loadFile("build/bench/load-npz/frame.npz", TsdFrame),
        ({ data }) => data,
      ),
  },
  {
    id: "load-csv",
    work: "a million rows of a time and three numbers",
    target: 1,
    wasmTarget: 0.5,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        () => loadFile("build/bench/load-csv/signal.csv", TsdFrame),
        ({ data }) => data,
      ),
  },
  {
    id: "load-lazy",
    work: "ten seconds of a 5 GB binary file",
    target: 1,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        async () =>
          (await loadBinaryFile("build/bench/load-lazy/raw.dat", { nChannels: 64, fs: 20000 })).get(1900, 1910),
        ({ data }) => data,
      ),
  },
  {
    id: "load-spikeglx",
    work: "ten seconds of a 20 GB SpikeGLX file",
    target: 1,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        async () => (await (await loadSpikeGlx("build/bench/load-spikeglx/run_g0")).lazy("imec0.ap")).get(430, 440),
        ({ data }) => data,
      ),
  },
  matlab("load-mat", "a matrix of 100 MB, as MATLAB saves it"),
  matlab("load-mat-v6", "the same, not compressed"),
];
