import { NDArray, TsGroup } from "tetrode";
import { loadCellExplorer, loadFile, loadMat } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectClose, expectRejection, warningsOf } from "../support/expect.js";
import { peerArchive } from "../support/files.js";
import { oracle } from "../support/oracle.js";

const [files, [numbers]] = [await peerArchive("matlab.zip"), (await oracle("containers")).matlab];

describe.each(["v6", "v7", "v7.3"])("a MAT-file of %s", (version) => {
  const bytes = files[`${version}-values.mat`];

  it("has SciPy's numbers, in their shapes and types", async () => {
    const variables = await loadFile(new Blob([bytes]));
    for (const [name, expected] of Object.entries(numbers)) expectClose(variables[name], expected);
    expect(["i1", "u2", "f4", "i8", "flags"].map((name) => variables[name].dtype)).toEqual([
      "int8",
      "uint16",
      "float32",
      "float64",
      "uint8",
    ]);
    expect([variables.z.real.toArray(), variables.z.imag.toArray()]).toEqual([[[1, 3]], [[2, -4]]]);
  });

  it("has text, cells and structs as plain values", async () => {
    const plain = {
      text: "né",
      nothing: "",
      cells: [
        ["a", "b", "c"],
        ["d", "e", ["f", "g"]],
      ],
      nested: { inner: { name: "x" } },
      people: [{ name: "ann" }, { name: "bob" }],
    };
    expect(await loadMat(bytes, { variables: Object.keys(plain) })).toEqual(plain);
    await expectRejection(loadMat(bytes, { variables: ["txet"] }), "FILE_INVALID", /no variable "txet"/);
  });

  it("squeezes when asked", async () => {
    const { scalar, flags, f8 } = await loadMat(bytes, { squeeze: true });
    expect([scalar, flags, f8.shape]).toEqual([Number.NaN, Uint8Array.of(1, 0, 1), [2, 3]]);
  });

  it("gives CellExplorer's units by UID", async () => {
    const group = await loadFile(new File([files[`${version}-rat.spikes.cellinfo.mat`]], "rat.spikes.cellinfo.mat"));
    expect(group).toBeInstanceOf(TsGroup);
    expect([group.keys(), group.values().map(({ t }) => [...t])]).toEqual([
      [2, 3, 7],
      [[], [1], [0.5, 2]],
    ]);
    expect(group.metadata).toMatchObject({ region: ["CA3", "DG", "CA1"], shankID: [2, 2, 1] });
    await expectRejection(loadCellExplorer(bytes), "FILE_WRONG_TYPE", /no struct spikes/);
  });

  it("is refused if it is truncated", () =>
    expectRejection(loadMat(bytes.subarray(0, -9)), "FILE_INVALID", /truncated/));
});

describe("level 5", () => {
  const words = (...values) => values.flatMap((value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255));
  const element = (type, bytes) => [...words(type, bytes.length), ...bytes, ...new Array(-bytes.length & 7).fill(0)];
  const ascii = (text) => [...text].map((letter) => letter.charCodeAt(0));
  const matrix = (type, shape, name, ...parts) =>
    element(14, [
      ...element(6, words(type, 0)),
      ...element(5, words(...shape)),
      ...element(1, ascii(name)),
      ...parts.flat(),
    ]);
  const bigEndian = (...variables) =>
    Uint8Array.from([...ascii("MATLAB".padEnd(124)), 1, 0, ...ascii("MI"), ...variables.flat()]);

  it("has sparse matrices, and rows of text", async () => {
    const { sparse, rows } = await loadMat(files["v7-values.mat"]);
    expect([sparse.toDense().toArray(), rows]).toEqual([
      [
        [0, 1.5, 0],
        [2, 0, 0],
      ],
      ["ab", "cd"],
    ]);
  });

  it("widens doubles that were stored as narrow integers, in either byte order", async () => {
    const { x } = await loadMat(bigEndian(matrix(6, [2, 2], "x", element(3, [0, 1, 0, 2, 1, 0, 255, 255]))));
    expect(x).toEqual(
      NDArray.from([
        [1, 256],
        [2, -1],
      ]),
    );
  });

  it("leaves out an object, with a warning that names its class and place", async () => {
    const object = matrix(3, [1, 1], "", element(1, ascii("inline")));
    const { result, warnings } = await warningsOf(() => loadMat(bigEndian(matrix(1, [1, 1], "c", object))));
    expect([result, warnings[0].message]).toEqual([{ c: [null] }, expect.stringContaining("inline in c{1}")]);
  });

  it("refuses deep nesting, a count that has no room, and a wrong checksum", async () => {
    const nested = (depth) => (depth === 0 ? element(14, []) : matrix(1, [1, 1], "c", nested(depth - 1)));
    await expectRejection(loadMat(bigEndian(nested(40))), "FILE_TOO_LARGE", /nested over 32 deep/);
    await expectRejection(loadMat(bigEndian(matrix(1, [1e9, 1], "c"))), "FILE_INVALID", /claims 1000000000 elements/);
    const packed = files["v7-values.mat"];
    await expectRejection(loadMat(packed.with(-1, packed.at(-1) ^ 1)), "FILE_INVALID", /does not inflate/);
    await expectRejection(loadMat(new Uint8Array(200)), "FILE_INVALID", /not a MAT-file of version 5 to 7.3/);
  });
});
