import { TsGroup } from "tetrode";
import { loadFile, toBlob } from "tetrode/io";
import { expect, it } from "vitest";
import { unpickleArray } from "../../ts/io/numpy/pickle-read.js";
import { ArrayOf, pickle } from "../../ts/io/numpy/pickle-write.js";

it("keeps the sign and every digit of metadata's integers", async () => {
  const values = [null, -3e9, 3e9, -(2 ** 31) - 1, -(2 ** 53) + 1, 2n ** 53n + 1n, -(2n ** 70n), 138, 0.5];
  const group = new TsGroup(
    values.map(() => [0, 1]),
    { metadata: { values } },
  );
  expect((await loadFile(await toBlob(group, "npz"))).getInfo("values")).toEqual(values);
});

// Python writes LONG1: the opcode, a length, and then the bytes of two's complement from the lowest.
it.each([
  [[], 0],
  [[0x00, 0xa2, 0x2f, 0x4d, 0xff], -3e9],
  [[0x00, 0x5e, 0xd0, 0xb2, 0x00], 3e9],
  [[1, 0, 0, 0, 0, 0, 0x20], 2n ** 53n + 1n],
])("reads the LONG1 of %j", (bytes, value) => {
  const whole = [...pickle(new ArrayOf([null, 0x7a7a7a7a]))];
  whole.splice(
    whole.findIndex((_, i) => whole.slice(i, i + 4).every((byte) => byte === 0x7a)) - 1,
    5,
    0x8a,
    bytes.length,
    ...bytes,
  );
  expect(unpickleArray(Uint8Array.from(whole)).toValue()).toEqual([null, value]);
});
