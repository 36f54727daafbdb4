import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { gunzipSync } from "fflate";
import { Ts, Tsd, TsdFrame, TsGroup } from "tetrode";
import * as io from "tetrode/io";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { expectBlockHolds, MANUAL } from "../support/examples.js";
import { expectClose, expectRejection } from "../support/expect.js";
import { peerArchive, peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";
import { launch, scratchFolder } from "../support/process.js";

const { Folder, loadBinaryFile, loadFile, loadFolder, loadZarr, save } = io;
const tsd = new Tsd([0, 1], [5, 6]);

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe("save", () => {
  it("removes what a killed save left, but not the file of one that is under way", async () => {
    const folder = scratchFolder();
    const path = join(folder, "a.npz");
    // It stops for good where it would flush its file.
    const program = `
      const { open } = await import("node:fs/promises");
      const [{ Tsd }, { save }] = await Promise.all([import("./dist/node/index.js"), import("./dist/node/io.js")]);
      Object.getPrototypeOf(await open("package.json")).sync = () => new Promise(() => setInterval(console.log, 10, "written"));
      await save(process.argv[1], new Tsd([0], [1]));`;
    const { child, exited } = await launch(process.execPath, ["--input-type=module", "-e", program, path], /written/);
    onTestFinished(() => child.kill("SIGKILL"));
    await save(path, tsd);
    expect(readdirSync(folder).sort()).toEqual([expect.stringMatching(/^\.a\.npz\..*\.tmp$/), "a.npz"]);
    child.kill("SIGKILL");
    await exited;
    await save(path, tsd);
    expect(readdirSync(folder)).toEqual(["a.npz"]);
  });

  it("takes a name that is as long as the system allows", async () => {
    const path = join(scratchFolder(), `${"é".repeat(125)}.npz`);
    await save(path, tsd);
    expect(existsSync(path)).toBe(true);
  });

  it.each([
    [{ delimiter: ";", decimal: "," }, "time;value\n0;-1,5\n1,234;2\n"],
    [{ decimal: "," }, "time;value\n0;-1,5\n1,234;2\n"],
    [{ delimiter: "|" }, "time|value\n0|-1.5\n1.234|2\n"],
  ])("writes a CSV in the dialect %o, which loads again", async (dialect, text) => {
    const path = join(scratchFolder(), "x.csv");
    await save(path, new Tsd([0, 1.234], [-1.5, 2]), dialect);
    expect(readFileSync(path, "utf8")).toBe(text);
    const { t, data } = await loadFile(path);
    expectClose([t, data], [0, 1.234, -1.5, 2]);
  });

  it.each([
    ["x.csv", { delimiter: ",", decimal: "," }, /delimiter must be a character that no number has/],
    ["x.csv", { delimiter: "-" }, /delimiter must be a character that no number has/],
    ["x.npz", { decimal: "," }, /for CSV and TSV, and this is NPZ/],
  ])("refuses to write %s in the dialect %o", async (name, dialect, pattern) => {
    await expectRejection(save(join(scratchFolder(), name), tsd, dialect), "INVALID_ARGUMENT", pattern);
  });

  it("leaves the old file whole, and nothing else, when the disk fills up", async () => {
    const folder = scratchFolder();
    const path = join(folder, "a.npz");
    await save(path, tsd);
    const handle = await open(path);
    const write = vi.spyOn(Object.getPrototypeOf(handle), "write");
    await handle.close();
    onTestFinished(() => write.mockRestore());
    write.mockResolvedValueOnce({ bytesWritten: 4 }).mockRejectedValueOnce(new Error("ENOSPC: no space left"));
    await expectRejection(save(path, new Ts([1, 2])), "FILE_UNWRITABLE", /Cannot write .*a\.npz: ENOSPC/);
    expect([await loadFile(path), readdirSync(folder)]).toEqual([tsd, ["a.npz"]]);
  });

  it.skipIf(process.platform === "win32")("writes through a link, and keeps the file's permissions", async () => {
    const folder = folderWith({ "real.npz": "" });
    chmodSync(join(folder, "real.npz"), 0o600);
    symlinkSync("real.npz", join(folder, "link.npz"));
    await save(join(folder, "link.npz"), tsd);
    expect([await loadFile(join(folder, "real.npz")), statSync(join(folder, "real.npz")).mode & 0o777]).toEqual([
      tsd,
      0o600,
    ]);
  });

  it("refuses an unknown extension and a missing folder", async () => {
    await expectRejection(save("a.xls", tsd), "INVALID_ARGUMENT", /extension of path cannot be "xls"/);
    await expectRejection(save(join(scratchFolder(), "no/a.npz"), tsd), "FILE_UNWRITABLE", /ENOENT/);
  });
});

describe("a folder", () => {
  const files = {
    "rat10/day1/a.npz": "not read yet",
    "rat2/x.nwb": "",
    "rat2/x.npz": "",
    "rat2/notes.txt": "",
    "p.csv": "t,x\n0,5\n1,6\n",
    ".hidden/a.npz": "",
  };

  it("shows its tree without reading any file", async () => {
    const folder = await loadFolder(folderWith(files));
    expect((await folder.view()).split("\n").slice(1)).toEqual([
      "├── p.csv",
      "├── rat2/",
      "│   ├── x.npz",
      "│   └── x.nwb",
      "└── rat10/",
      "    └── day1/",
      "        └── a (NPZ)",
    ]);
    expect(String(folder).split("\n")).toHaveLength(4);
    expect(await folder.get("p.csv", Tsd)).toEqual(tsd);
    await expectRejection(folder.get("rat10/day1/a"), "FILE_INVALID", /day1\/a\.npz/);
    await expectRejection(folder.get("rat10/day2"), "INVALID_ARGUMENT", /no entry "day2"\. Did you mean "day1"/);
    await expectRejection(folder.get("../x"), "INVALID_ARGUMENT", /no entry "\.\."/);
  });

  it("saves with a description, and keeps what else the sidecar held", async () => {
    const path = folderWith({ ...files, "rat2/angle.json": '{"info": "old", "camera": 3}' });
    const rat = await (await loadFolder(path)).get("rat2", Folder);
    await rat.save("angle", tsd, { description: "head direction" });
    expect([await rat.get("angle"), await rat.doc("x.npz")]).toEqual([tsd, undefined]);
    expect(await rat.doc("angle")).toEqual({
      info: "head direction",
      camera: 3,
      time: expect.stringMatching(/^\d{4}-/),
    });
    expect(JSON.parse(readFileSync(join(path, "rat2/angle.json"), "utf8")).formatVersion).toBe("1");
    await expectRejection(rat.save("../angle", tsd), "INVALID_ARGUMENT", /without a folder/);
  });

  it("refuses a sidecar of a later version", async () => {
    const folder = await loadFolder(folderWith({ "a.npz": "", "a.json": '{"formatVersion": "2"}' }));
    await expectRejection(folder.doc("a"), "FILE_INVALID", /a\.json: it is of format version 2/);
  });
});

describe("lazy series on disk", () => {
  const xml =
    "<acquisitionSystem><nChannels>64</nChannels><samplingRate>20000</samplingRate></acquisitionSystem><fieldPotentials><lfpSamplingRate>1250</lfpSamplingRate></fieldPotentials>";

  it("read beyond 4 GB, take their layout from the .xml, and refuse to load what is above the limit", async () => {
    const folder = folderWith({ "a.xml": xml, "a.dat": "", "a.eeg": new Uint8Array(256) });
    const path = join(folder, "a.dat");
    truncateSync(path, 5.12e9);
    const handle = await open(path, "r+");
    await handle.write(Int16Array.of(-7, 9), 0, 4, 1990 * 20000 * 128);
    await handle.close();

    const lazy = await loadBinaryFile(path);
    const part = await lazy.get(1990, 1990.5);
    expect([lazy.shape, part.shape, part.at(0, 0), part.at(0, 1)]).toEqual([[4e7, 64], [10001, 64], -7, 9]);
    await expectRejection(lazy.load(), "FILE_TOO_LARGE", /a\.dat: .* 5\.12 GB, above the limit of 4\.29 GB/);
    expect((await loadBinaryFile(join(folder, "a.eeg"))).fs).toBe(1250);
  });

  it("notice that their file has changed", async () => {
    const path = join(folderWith({ "a.dat": new Uint8Array(8) }), "a.dat");
    const lazy = await loadBinaryFile(path, { nChannels: 1, fs: 1 });
    truncateSync(path, 4);
    await expectRejection(lazy.load(), "FILE_UNREADABLE", /a\.dat: it has changed/);
  });

  it("open Zarr folders", async () => {
    for (const { file, path, values } of (await oracle("formats")).zarr) {
      const lazy = await loadZarr(join(folderWith(await peerArchive(file)), path), { fs: 1 });
      expectClose(await lazy.get(7, 33), values.toArray().slice(7, 34));
    }
  });

  it.runIf(existsSync("/proc/self/fd"))("leave no handle open, after success or failure", async () => {
    const nwbBytes = gunzipSync(await peerFile("recording.nwb.gz"));
    const folder = folderWith({
      "a.nwb": nwbBytes,
      "cut.nwb": nwbBytes.subarray(0, 9999),
      "a.npz": await peerFile("frame.npz"),
    });
    const nwb = await loadFile(join(folder, "a.nwb"));
    await Promise.all([
      nwb.get("units", TsGroup),
      (await nwb.lazy("lfp")).chunks({ size: 5 }).next(),
      loadFile(join(folder, "a.npz"), TsdFrame),
    ]);
    await expectRejection(loadFile(join(folder, "cut.nwb")), "FILE_INVALID", /truncated/);
    const targets = readdirSync("/proc/self/fd")
      .map((fd) => `/proc/self/fd/${fd}`)
      .filter(existsSync)
      .map((link) => readlinkSync(link));
    expect(targets.filter((target) => target.startsWith(folder))).toEqual([]);
  });
});

it.each(MANUAL.filter(({ usesFiles }) => usesFiles))("runs $name", async (block) => {
  const folder = folderWith({
    "recording.nwb": gunzipSync(await peerFile("recording.nwb.gz")),
    "values.mat": (await peerArchive("matlab.zip"))["v7-values.mat"],
    ...(await peerArchive("spikeglx.zip")),
  });
  const home = process.cwd();
  onTestFinished(() => process.chdir(home));
  process.chdir(folder);
  await expectBlockHolds(block, { "tetrode/io": io });
});
