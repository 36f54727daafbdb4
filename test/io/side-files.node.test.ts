// Files whose meaning depends on another beside them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadBinaryFile, loadPhy, toBlob } from "tetrode/io";
import { describe, expect, it } from "vitest";
import { expectRejection, warningsOf } from "../support/expect.js";
import { scratchFolder } from "../support/process.js";

describe("a NeuroSuite parameter file", () => {
  const samples = [100, -200, 300, 70000];

  function recording(extension, nBits) {
    const base = join(scratchFolder(), "a");
    const rate = (name, fs) => `<file><samplingRate>${fs}</samplingRate><extension>${name}</extension></file>`;
    writeFileSync(
      `${base}.xml`,
      `<acquisitionSystem><nBits>${nBits}</nBits><nChannels>2</nChannels><samplingRate>20000</samplingRate></acquisitionSystem>
      <fieldPotentials><lfpSamplingRate>1250</lfpSamplingRate></fieldPotentials><files>${rate("lfp", 1000)}${rate("emg", 500)}${rate("whl", 0)}</files>`,
    );
    writeFileSync(`${base}.${extension}`, Int32Array.from(samples));
    return `${base}.${extension}`;
  }

  it.each(Object.entries({ dat: 20000, eeg: 1250, lfp: 1000, emg: 500 }))(
    "gives a .%s its rate and its 32 bits",
    async (extension, fs) => {
      const { t, data } = await (await loadBinaryFile(recording(extension, 32))).load();
      expect([[...t], [...data]]).toEqual([[0, 1 / fs], samples]);
    },
  );

  it("is not guessed at for another width", () =>
    expectRejection(loadBinaryFile(recording("dat", 24)), "FILE_INVALID", /nBits as 24.*dtype/));
});

describe("a Phy folder's tables", () => {
  async function load(tables) {
    const list = await toBlob(Int32Array.of(1, 2), "npy");
    const files = { "spike_times.npy": list, "spike_clusters.npy": list, ...tables };
    return loadPhy(
      Object.entries(files).map(([name, content]) => new File([content], name)),
      { fs: 1 },
    );
  }

  it.each(["cluster_group.tsv", "cluster_info.tsv"])("take %s over an older version's CSV", async (name) => {
    const group = await load({
      [name]: "cluster_id\tgroup\n1\tnoise\n2\tgood",
      "cluster_groups.csv": "cluster_id\tgroup\n1\tgood\n2\tunsorted",
    });
    expect(group.getInfo("group")).toEqual(["noise", "good"]);
  });

  it("take a newer column over one that differs only in letter case", async () => {
    const group = await load({
      "cluster_group.tsv": "cluster_id\tGroup\n1\tnoise\n2\tgood",
      "cluster_groups.csv": "cluster_id\tgroup\n1\tgood",
    });
    expect(group.getInfo("group")).toEqual(["noise", "good"]);
  });

  it.each(["1,2", "1,200"])("keep the label %s as text", async (label) => {
    const { metadata } = await load({ "cluster_info.tsv": `cluster_id\tmerged\tamp\n1\t${label}\t2.5\n2\t3\t4` });
    expect(metadata).toMatchObject({ merged: [label, "3"], amp: [2.5, 4] });
  });

  it("may be empty, with a warning", async () => {
    expect(JSON.stringify(await warningsOf(() => load({ "cluster_group.tsv": "" })))).toContain("METADATA_DROPPED");
  });
});
