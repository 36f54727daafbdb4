import { TsdFrame, TsGroup } from "tetrode";
import { loadBinaryFile, loadFile, NWBFile } from "tetrode/io";
import { type Row, timedAsync } from "../row.js";

function units(path: string): Row["prepare"] {
  return async () => {
    // The HDF5 library loads once in a process, as h5py does at import.
    await loadFile(path, NWBFile);
    return timedAsync(
      async () => (await loadFile(path, NWBFile)).get("units", TsGroup),
      (group) => group.values().flatMap(({ t }) => [...t]),
    );
  };
}

export const rows: Row[] = [
  {
    id: "load-nwb",
    target: 1,
    needsRecordings: true,
    prepare: units(`${process.env.TETRODE_DATA}/nwb/zheng-2022-sub-4.nwb`),
  },
  { id: "load-nwb-large", target: 1, prepare: units("build/bench/units.nwb") },
  {
    id: "load-npz",
    target: 1,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        () => loadFile("build/bench/frame.npz", TsdFrame),
        ({ data }) => data,
      ),
  },
  {
    id: "load-lazy",
    target: 1,
    tolerance: 0,
    prepare: () =>
      timedAsync(
        async () => (await loadBinaryFile("build/bench/raw.dat", { nChannels: 64, fs: 20000 })).get(1900, 1910),
        ({ data }) => data,
      ),
  },
];
