// A damaged file gives something usable, or an error that says what is wrong. TETRODE_FUZZ=100 runs 100 times as long.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import * as T from "tetrode";
import {
  loadCellExplorer,
  loadEdf,
  loadFile,
  loadHdf5,
  loadMat,
  loadModel,
  loadNeuralynx,
  loadNeurosuite,
  loadNpy,
  loadNpySeries,
  loadOpenEphys,
  loadParquet,
  loadPose,
  loadSpikeGlx,
  loadSuite2p,
  loadWav,
  loadZarr,
  modelToBlob,
  toBlob,
} from "tetrode/io";
import { afterAll, beforeAll, expect, it } from "vitest";
import { Printable } from "../../ts/base/format.js";
import { memoryLimit, setMemoryLimit } from "../../ts/base/memory.js";
import { matrix, Random, vector } from "../support/draw.js";
import { peerArchive, peerFile, picked, within } from "../support/files.js";
import { mutateBytes, mutateJson, pick } from "../support/mutate.js";
import { watchdog } from "../support/watchdog.js";
import { EXAMPLES } from "./examples.js";
import { RESULT } from "./result-example.js";

const RUNS = 400 * Number(process.env.TETRODE_FUZZ ?? 1);
const starting = watchdog();
const realLimit = memoryLimit();
beforeAll(() => setMemoryLimit(2 ** 26));
afterAll(() => setMemoryLimit(realLimit));

const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());

/** A loader names the file in whatever is thrown, so an accident shows only among the causes. */
function accidentIn(error) {
  if (!(error instanceof T.TetrodeError) || error.code === "KERNEL_FAILED") return error;
  // These are other parsers' verdicts.
  if (
    /pickled data is corrupt|does not inflate|Parquet data is corrupt/.test(error.message) ||
    error.cause instanceof SyntaxError
  )
    return undefined;
  return error.cause && accidentIn(error.cause);
}

/** `trial` damages a file, loads it and uses it. Some must be refused, and some not. */
function fuzz(name, trial) {
  it(`survives damage to ${name}`, { timeout: 3_600_000 }, async () => {
    T.configure({ onWarning() {} });
    const accidents = new Map();
    let refused = 0;
    for (let seed = 0; seed < RUNS; seed++) {
      starting(`${name}, seed ${seed}`);
      await trial(new Random(seed)).catch((error) => {
        refused++;
        const accident = accidentIn(error);
        if (accident) accidents.set(accident.stack.split("\n")[1], `seed ${seed}: ${accident.message}`);
      });
    }
    expect([...accidents]).toEqual([]);
    expect([refused > 0, refused < RUNS]).toEqual([true, true]);
  });
}

/** What is loaded must hold what the constructors promise. */
function use(value) {
  String(value);
  if (!(value instanceof Printable)) return;
  if (value.shape) expect(value.data.length).toBe(value.shape.reduce((a, b) => a * b, 1));
  const timeLists = value instanceof T.TsGroup ? value.values().map(({ t }) => t) : [value.t ?? value.start ?? []];
  for (const t of timeLists) expect(t.every((time, i) => time >= (t[i - 1] ?? -Infinity))).toBe(true);
  return value instanceof T.NDArray ? toBlob(value, "npy") : toBlob(value, "npz");
}

/** An archive with one entry changed, and its checksum right. */
function withEntry(random, archive, change, chosen = () => true) {
  const entries = unzipSync(archive);
  const name = pick(random, Object.keys(entries).filter(chosen));
  return zipSync({ ...entries, [name]: change(entries[name], entries) }, { level: 0 });
}

const npys = Object.values(await peerArchive("npy.zip")).filter(({ length }) => length < 5000);
fuzz("NPY", async (random) => {
  const bytes = mutateBytes(random, pick(random, npys));
  use(await (random.uniform() < 0.7 ? loadNpy(bytes) : (await loadNpySeries(bytes, { fs: 1 })).slice(0, 3)));
});

const ours = await Promise.all(Object.values(EXAMPLES).map((value) => bytesOf(toBlob(value, "npz"))));
const pynapples = await Promise.all(
  ["frame", "group", "intervals", "tensor", "valued-group"].map((name) => peerFile(`${name}.npz`)),
);
const archives = [...ours, ...pynapples];
const deflated = ours.map((archive) => zipSync(unzipSync(archive), { mtime: "2020-01-01" }));

fuzz("an archive's structure, which never changes what it holds", async (random) => {
  const archive = pick(random, [...archives, ...deflated]);
  expect(await loadFile(mutateBytes(random, archive))).toEqual(await loadFile(archive));
});

fuzz("an archive's arrays", async (random) => {
  const change = (bytes, entries) =>
    random.uniform() < 0.6 ? mutateBytes(random, bytes) : pick(random, [...Object.values(entries), ...npys]);
  use(await loadFile(withEntry(random, pick(random, archives), change)));
});

const result = await bytesOf(toBlob({ p: RESULT.pValues, params: RESULT.params }, "npz"));
fuzz("a result's notes", async (random) => {
  // A digit changes a shape, a position or the array that is meant, and leaves the JSON whole.
  const change = (bytes) => {
    const digits = [...bytes.keys()].filter((at) => at >= 128 && /\d/.test(String.fromCharCode(bytes[at])));
    return bytes.with(pick(random, digits), pick(random, [...Buffer.from("0123456789")]));
  };
  Object.values(await loadFile(withEntry(random, result, change, (name) => name === "tetrode_result.npy"))).map(String);
});

const isPickle = (name) => name === "_metadata.npy";
const pickled = archives.filter((archive) => Object.keys(unzipSync(archive)).some(isPickle));
fuzz("pickled metadata", async (random) => {
  const change = (bytes) => Buffer.concat([bytes.subarray(0, 128), mutateBytes(random, bytes.subarray(128))]);
  use(await loadFile(withEntry(random, pick(random, pickled), change, isPickle)));
});

const NEUROSUITE = {
  "a.xml":
    "<parameters><acquisitionSystem><nChannels>4</nChannels><samplingRate>20000</samplingRate></acquisitionSystem></parameters>",
  "a.clu.1": "4\n3\n0\n2\n1\n3\n",
  "a.res.1": "10\n200\n3000\n40000\n500000\n",
};
fuzz("NeuroSuite's files", async (random) => {
  const damaged = pick(random, Object.keys(NEUROSUITE));
  const contentOf = (name, text) => (name === damaged ? mutateBytes(random, strToU8(text)) : text);
  use(await loadNeurosuite(Object.entries(NEUROSUITE).map(([name, text]) => new File([contentOf(name, text)], name))));
});

const wavs = Object.values(await peerArchive("wav.zip"));
fuzz("WAV", async (random) => use(await loadWav(mutateBytes(random, pick(random, wavs)))));

/** Everything in a recording. */
async function useRecording(recording) {
  String(recording);
  for (const key of recording.keys()) use(await recording.get(key, { applyConversion: true }));
}

/** The files with one of them damaged. JSON is mostly damaged as JSON, so that it still parses. */
function damaged(random, files, chosen = /./) {
  const name = pick(
    random,
    Object.keys(files).filter((path) => chosen.test(path)),
  );
  const isJson =
    /\.(oebin|json|zarray|zattrs)$/.test(name) && !strFromU8(files[name]).includes("NaN") && random.uniform() < 0.8;
  return picked({
    ...files,
    [name]: isJson ? mutateJson(random, strFromU8(files[name])) : mutateBytes(random, files[name]),
  });
}

const [spikeGlx, openEphys, neuralynx, edfs, mats, parquets, suite2p, zarrs, nwbOnZarr] = await Promise.all(
  "spikeglx open-ephys neuralynx edf matlab parquet suite2p zarr-codecs recording.nwb.zarr"
    .split(" ")
    .map((name) => peerArchive(`${name}.zip`)),
);
fuzz("SpikeGLX's files", async (random) =>
  useRecording(await loadSpikeGlx(damaged(random, within(spikeGlx, pick(random, ["np1_g0", "np24_g0", "np2013_g0"]))))),
);
fuzz("Open Ephys's files", async (random) => {
  const files = within(openEphys, `${pick(random, ["0.5.5", "0.6.7"])}/Record Node 101/experiment1/recording1`);
  await useRecording(await loadOpenEphys(damaged(random, files, pick(random, [/oebin/, /./]))));
});
fuzz("Neuralynx's files", async (random) => {
  const [name, bytes] = pick(random, Object.entries(neuralynx));
  // Most of a header is padding.
  const [text, padding, records] = [bytes.subarray(0, 500), bytes.subarray(500, 16384), bytes.subarray(16384)];
  const parts =
    random.uniform() < 0.5
      ? [mutateBytes(random, text), padding, records]
      : [text, padding, mutateBytes(random, records)];
  await useRecording(await loadNeuralynx(new File(parts, name)));
});
fuzz("EDF and BDF", async (random) => {
  const bytes = pick(random, Object.values(edfs)).slice();
  if (bytes[195] === 0x2b && random.uniform() < 0.5) bytes[196] = 0x44; // EDF+C becomes EDF+D.
  await useRecording(await loadEdf(mutateBytes(random, bytes)));
});
fuzz("MAT-files", async (random) => {
  const version = pick(random, ["v6", "v6", "v6", "v6", "v7", "v7.3"]);
  if (random.uniform() < 0.3)
    use(await loadCellExplorer(mutateBytes(random, mats[`${version}-rat.spikes.cellinfo.mat`])));
  else (await loadMat(mutateBytes(random, mats[`${version}-values.mat`]))).sparse?.toDense?.();
});
fuzz("Parquet", async (random) => use(await loadParquet(mutateBytes(random, pick(random, Object.values(parquets))))));
fuzz("Suite2p's files", async (random) =>
  useRecording(await loadSuite2p(damaged(random, within(suite2p, "suite2p/plane0")))),
);
fuzz("DeepLabCut's CSV", async (random) => {
  const text =
    "scorer,n,n,n\nindividuals,a,a,a\nbodyparts,b,b,b\ncoords,x,y,likelihood\n0,1.5,2,0.9\n1,,,\n2,5,6,0.1\n";
  use(await loadPose(mutateBytes(random, strToU8(text)), { fs: 30, minLikelihood: 0.5 }));
});
const containers = await peerArchive("awkward-containers.zip");
fuzz("plain HDF5", (random) => loadHdf5(mutateBytes(random, containers["plain.h5"]), { attributes: true }));
fuzz("poses in HDF5", async (random) => {
  const name = pick(random, ["dlc-table.h5", "dlc-fixed.h5", "sleap-matlab.h5", "sleap-named.h5"]);
  use(await loadPose(mutateBytes(random, containers[name]), { fs: 30 }));
});
fuzz("Zarr's arrays", async (random) => {
  const files = within(zarrs, pick(random, Object.keys(zarrs)).split("/")[0]);
  use(await (await loadZarr(damaged(random, files), { fs: 1 })).slice(0, 7));
});
const unitsOnZarr = Object.fromEntries(
  Object.entries(nwbOnZarr).filter(([path]) => /^(\.z(group|attrs)|units\/)/.test(path)),
);
fuzz("NWB on Zarr", async (random) => useRecording(await loadFile(damaged(random, unitsOnZarr))));

const [X, y] = [matrix(40, 2, (i, j) => Math.sin(i * (j + 1))), vector(40, (i) => i % 3)];
const basis = new T.BSplineEval(4).multiply(new T.FourierEval(2)).setInputShape(1, 1);
const history = new T.OrthExponentialEval(2, [1, 2]).add(new T.RaisedCosineLogConv(2, 3)).setInputShape(1, 1);
const pipelineOf = (own) =>
  new T.Pipeline([
    ["basis", own.toTransformer()],
    ["glm", new T.GLM({ regularizer: "Ridge" })],
  ]);
const grouped = {
  regularizer: new T.GroupLasso({ mask: [[1, 1]] }),
  regularizerStrength: 0.01,
  featureMask: [
    [1, 1],
    [0, 1],
  ],
};
const models = await Promise.all(
  [
    new T.GLM().update(X, y),
    new T.PopulationGLM(grouped).fit(
      X,
      matrix(40, 2, (i, n) => (i + n) % 3),
    ),
    pipelineOf(basis).fit(X, y),
    new T.GridSearchCV(pipelineOf(history), { "glm.regularizerStrength": [1, 2] }, { cv: 2 }).fit(X, y),
  ].map((model) => bytesOf(modelToBlob(model))),
);

function useModel(model, inputs = X) {
  String(model);
  modelToBlob(model);
  model.predict?.(inputs);
  model.score?.(inputs, y);
  if (model instanceof T.GLM) model.update(inputs, y);
}

const npyOf = (array) => bytesOf(toBlob(array, "npy"));
fuzz("a saved model's settings", async (random) => {
  const entries = unzipSync(pick(random, models));
  const json = mutateJson(random, strFromU8((await loadNpy(entries["tetrode_model.npy"])).data));
  useModel(await loadModel(zipSync({ ...entries, "tetrode_model.npy": await npyOf(strToU8(json)) }, { level: 0 })));
});

const nemoses = await Promise.all(["grouped", "named", "net", "single"].map((name) => peerFile(`nemos-${name}.npz`)));
fuzz("the arrays of a saved model, or of NeMoS's", async (random) => {
  const change = (bytes, entries) =>
    random.uniform() < 0.5 ? mutateBytes(random, bytes) : pick(random, Object.values(entries));
  useModel(await loadModel(withEntry(random, pick(random, [...models, ...nemoses]), change)));
});
