import { unzipSync, zipSync } from "fflate";
import { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "tetrode";
import { loadFile } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectEpochs, expectGroup, expectRejection, expectSeries } from "../support/expect.js";
import { peerFile } from "../support/files.js";
import { oracle } from "../support/oracle.js";

const peer = await oracle("npz");
const CLASSES = { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup };

describe("loadFile on NPZ", () => {
  it.each(peer.saved)("reads $file as pynapple does", async ({ file, kind, value, metadata }) => {
    const loaded = await loadFile(await peerFile(file), CLASSES[kind]);
    const compare = { IntervalSet: expectEpochs, TsGroup: expectGroup }[kind] ?? expectSeries;
    compare(loaded, value);
    if (metadata) expect(loaded.metadata).toMatchObject(metadata);
  });

  it.each(peer.saved)("recognises $file without its type entry", async ({ file, kind }) => {
    const { "type.npy": _, ...entries } = unzipSync(await peerFile(file));
    expect(await loadFile(zipSync(entries))).toBeInstanceOf(CLASSES[kind]);
  });

  it("keeps dtypes and labels, from a Blob too", async () => {
    const frame = await loadFile(new Blob([await peerFile("frame.npz")]));
    expect([frame.dtype, frame.columns]).toEqual(["float32", ["x", "y"]]);
    expect((await loadFile(await peerFile("tensor.npz"))).dtype).toBe("int16");
  });

  it("does not run what a pickle names", async () => {
    await expectRejection(loadFile(await peerFile("call.npz")), "FILE_INVALID", /os\.getenv, which is not plain data/);
  });

  it("says what a file of the wrong kind holds", async () => {
    const file = new File([await peerFile("ts.npz")], "unit.npz");
    await expectRejection(loadFile(file, Tsd), "FILE_WRONG_TYPE", /unit\.npz holds a Ts, not the Tsd/);
    await expectRejection(
      loadFile(await peerFile("plain.npz"), Tsd),
      "FILE_WRONG_TYPE",
      /holds an object, not the Tsd/,
    );
    await expectRejection(loadFile(new TextEncoder().encode("t,x\n")), "FILE_INVALID", /not an NPZ/);
    await expectRejection(loadFile(new Uint8Array(0)), "FILE_INVALID", /empty/);
  });

  it("refuses a truncated file", async () => {
    await expectRejection(loadFile((await peerFile("tsd.npz")).subarray(0, 500)), "FILE_INVALID", /truncated/);
  });

  it("notices one changed bit in the data", async () => {
    const bytes = await peerFile("tsd.npz");
    bytes[30 + "t.npy".length + 128] ^= 1;
    await expectRejection(loadFile(bytes), "FILE_INVALID", /t\.npy is corrupt/);
  });
});
