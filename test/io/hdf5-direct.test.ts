// The reader of HDF5's usual layouts, and where it hands over to the library.
import { gunzipSync, strFromU8 } from "fflate";
import { loadFile, NWBFile } from "tetrode/io";
import { afterEach, describe, expect, it, vi } from "vitest";
import { hierarchyOf } from "../../ts/io/hdf5/direct/hierarchy.js";
import { Hdf5 } from "../../ts/io/hdf5/hdf5.js";
import { openIfPresent } from "../../ts/io/source/source.js";
import { expectRejection, warningsOf } from "../support/expect.js";
import { edited, peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";

const { plain, unusual } = await oracle("hdf5_layouts");
const bytes = gunzipSync(await peerFile("layouts.nwb.gz"));

const opensOfLibrary = () => vi.spyOn(Hdf5, "open");
afterEach(() => vi.restoreAllMocks());

async function expectRamp(nwb, { name, shape }) {
  const [[rows, ...inner], lazy] = [shape, await nwb.lazy(name)];
  const width = inner.reduce((a, b) => a * b, 1);
  expect([lazy.shape, nwb.info(name).unit]).toEqual([shape, "volts"]);
  // Around the borders of chunks of 2, 64 and 70 rows, and of a tree's nodes.
  for (const start of [0, 63, 70, 114, rows - 1].filter((row) => row < rows)) {
    for (const stop of [start + 1, start + 65, rows].filter((row) => row <= rows)) {
      const due = Array.from({ length: (stop - start) * width }, (_, i) => (start * width + i) % 101);
      expect((await lazy.slice(start, stop)).data.join()).toBe(due.join());
    }
  }
}

describe.each([
  ["bytes", () => bytes],
  ["a Blob", () => new Blob([bytes])],
])("an NWB file from %s", (_, source) => {
  it("gives any rows of each usual layout without the library", async () => {
    const opens = opensOfLibrary();
    const nwb = await loadFile(source(), NWBFile);
    expect(nwb.keys()).toHaveLength(plain.length + unusual.length + 1);
    // The library must describe what it alone can read.
    opens.mockClear();
    for (const layout of plain) await expectRamp(nwb, layout);
    expect(opens).not.toHaveBeenCalled();
  });

  it("gives units, with their text, booleans and references, without the library", async () => {
    const nwb = await loadFile(source(), NWBFile);
    const opens = opensOfLibrary();
    const { result: units, warnings } = await warningsOf(() => nwb.get("units"));
    expect(units.values().map(({ t }) => [...t])).toEqual([
      [0.5, 1.5],
      [],
      [0.333333333, 0.666666667],
      [1, 2],
      [0, 1],
      [0.25],
    ]);
    expect(warnings.map(({ code }) => code)).toEqual(["EVENTS_LEFT_OUT", "TIMES_SORTED"]);
    expect(await nwb.table("units", { columns: ["good", "note", "source"] })).toEqual({
      good: [true, false, true, false, true, false],
      note: ["", "né", "x".repeat(5000), "a", "b", "c"],
      source: plain.slice(0, 6).map(({ name }) => `/acquisition/${name}`),
    });
    expect(opens).not.toHaveBeenCalled();
  });
});

it.each(unusual)("leaves the layout $name to the library", async (layout) => {
  const nwb = await loadFile(bytes, NWBFile);
  const opens = opensOfLibrary();
  await expectRamp(nwb, layout);
  expect(opens).toHaveBeenCalled();
});

it("lists a large group, and follows soft links as far as the library does", async () => {
  await hierarchyOf(await openIfPresent(bytes))(async (file) => {
    expect(await file.children("/links")).toEqual(Array.from({ length: 300 }, (_, i) => `to${i}`).sort());
    for (const link of ["to0", "to5", "to12"]) expect((await file.describe(`/links/${link}`)).shape).toEqual([300]);
    await expect(file.describe("/links/to299")).rejects.toThrow(/HDF5 reports/);
  });
});

it("refuses a heap of text on which the library would never return", async () => {
  const damaged = bytes.slice();
  const heap = strFromU8(bytes, true).indexOf("GCOL");
  await expectRejection(loadFile(damaged.fill(0, heap + 16, heap + 32), NWBFile), "FILE_INVALID", /heap .* is corrupt/);
});

it("refuses a chunk that is too short, which the library would complete with garbage", async () => {
  // The key of the one chunk of "long-chunk" begins with its 1,024 bytes.
  const damaged = edited(bytes, new RegExp(`(?<=TREE.{20})${"\0\x04\0\0"}`, "s"), "\0\x01\0\0");
  await expectRejection((await loadFile(damaged, NWBFile)).get("long-chunk"), "FILE_INVALID", /chunk is shorter/);
});

describe("damage gets the library's verdict", () => {
  it("in a file that is cut short", () =>
    expectRejection(loadFile(bytes.subarray(0, -1), NWBFile), "FILE_INVALID", /HDF5 reports: truncated file/));

  it("in a group's list", () =>
    expectRejection(loadFile(edited(bytes, "SNOD", "SNOB"), NWBFile), "FILE_INVALID", /HDF5 reports/));

  it("in a deflated chunk", async () => {
    const damaged = bytes.slice();
    // The first zlib stream of level 4 is the first chunk of "gzip".
    damaged[strFromU8(bytes, true).search(/(?<!\x77)\x78\x5e/) + 20] ^= 1;
    await expectRejection((await loadFile(damaged, NWBFile)).get("gzip"), "FILE_INVALID", /HDF5 reports/);
  });
});
