// Each format of several files opens alike from disk, from a server and from a browser's list.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  Folder,
  loadFile,
  loadFolder,
  loadNeuralynx,
  loadOpenEphys,
  loadSpikeGlx,
  loadSuite2p,
  Recording,
} from "tetrode/io";
import { expect, it } from "vitest";
import { expectRejection } from "../support/expect.js";
import { peerArchive, picked } from "../support/files.js";
import { scratchFolder } from "../support/process.js";
import { serveFiles } from "../support/server.js";

const STREAM = "np1_g0/np1_g0_imec0/np1_g0_t0.imec0.ap";
const NODE = "0.6.7/Record Node 101";

it.each([
  ["spikeglx", "np1_g0", `${STREAM}.bin`, `${STREAM}.meta`, loadSpikeGlx, "imec0.ap"],
  ["open-ephys", "0.6.7", NODE, `${NODE}/experiment1/recording2/structure.oebin`, loadOpenEphys, "recording2/Rhythm"],
  ["neuralynx", "", "CSC1.ncs", "CSC1.ncs", loadNeuralynx, "CSC1"],
  ["suite2p", "suite2p", "suite2p", undefined, loadSuite2p, "plane1/F"],
  ["recording.nwb.zarr", "", "", undefined, loadFile, "lfp"],
])("opens %s anywhere", async (name, folder, remote, file, load, key) => {
  const files = Object.fromEntries(
    Object.entries(await peerArchive(`${name}.zip`)).map(([path, bytes]) => [`${name}/${path}`, bytes]),
  );
  const root = scratchFolder();
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), bytes);
  }
  const { url } = await serveFiles(files);
  const inner = join(name, folder);
  const expected = await (await load(join(root, inner))).get(key);
  const others = [loadFile(join(root, inner)), load(`${url}/${join(name, remote)}?key=1`)];
  for (const tree of [await loadFolder(root), await loadFolder(picked(files))]) {
    expect(await tree.get(inner)).toBeInstanceOf(Folder);
    others.push(tree.get(inner, Recording));
    if (file) expect(await (await tree.get(`${name}/${file}`)).get(key.split("/").at(-1))).toEqual(expected);
  }
  for (const recording of await Promise.all(others)) expect(await recording.get(key)).toEqual(expected);
  if (file) expect(await (await loadFile(`${url}/${name}/${file}`)).get(key.split("/").at(-1))).toEqual(expected);
});

it("names the format of a folder that it does not read", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "info.rhd"), "");
  await expectRejection(loadFile(folder), "FILE_WRONG_TYPE", /Intan/);
});
