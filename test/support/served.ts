// Stands in for the addon with test/native/serve.cpp, which TETRODE_SERVED says how to start.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readFileSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { host } from "#backend-host";
import { callFailure } from "../../ts/backend/native.js";
import { reportProgress } from "../../ts/backend/progress.js";
import { ARRAY_TYPES, allocate, dtypeCodeOf } from "../../ts/base/dtype.js";
import { DTYPES } from "../../ts/base/enums.generated.js";
import { memoryLimit } from "../../ts/base/memory.js";

const [DONE, PROGRESS, TEXT, OUT_OF_MEMORY] = [-1, -2, -3, -4];
const bytesOf = (array) =>
  array.length ? new Uint8Array(array.buffer, array.byteOffset, array.byteLength) : new Uint8Array(0);

/** Both ends of a pipe that blocks, as Node's own do not. */
function pipe(path) {
  execFileSync("mkfifo", [path]);
  const [both, ...ends] = ["r+", "r", "w"].map((mode) => openSync(path, mode));
  closeSync(both);
  return ends;
}

class Server {
  constructor() {
    const folder = mkdtempSync(join(tmpdir(), "tetrode-"));
    const [[stdin, to], [from, stdout]] = [pipe(join(folder, "in")), pipe(join(folder, "out"))];
    const stdio = [stdin, stdout, openSync(join(folder, "log"), "w")];
    const [program, ...args] = JSON.parse(process.env.TETRODE_SERVED);
    Object.assign(this, { folder, to, from, exited: once(spawn(program, args, { stdio }), "exit") });
    stdio.forEach(closeSync);
    [this.simd, this.names] = [0, 1].map(() => this.text(this.read(new Float64Array(2))[1]));
  }

  get log() {
    return readFileSync(join(this.folder, "log"), "utf8");
  }

  read(array) {
    for (let [bytes, done] = [bytesOf(array), 0]; done < bytes.length; ) {
      const count = readSync(this.from, bytes.subarray(done));
      if (count === 0) throw new Error(`The kernels' process has ended.\n${this.log}`);
      done += count;
    }
    return array;
  }

  write(bytes) {
    for (let done = 0; done < bytes.length; ) done += writeSync(this.to, bytes.subarray(done));
  }

  text(length) {
    return new TextDecoder().decode(this.read(new Uint8Array(length)));
  }

  /** Leaks are reported at the end. */
  async close() {
    closeSync(this.to);
    const [[status, signal], { log }] = [await this.exited, this];
    closeSync(this.from);
    rmSync(this.folder, { recursive: true });
    expect(signal ?? status, log).toBe(0);
  }
}

/** In the format of native/addon/mailbox.hpp. */
function encode(value) {
  const head = (tag, number) => bytesOf(Float64Array.of(tag, number));
  if (typeof value === "number") return [head(8, value)];
  if (Array.isArray(value)) return [head(9, value.length), ...value.flatMap(encode)];
  return [head(dtypeCodeOf(value), value.length), bytesOf(value), new Uint8Array(-value.byteLength & 7)];
}

function call(server, threads, signature, args) {
  const body = Buffer.concat(encode(args));
  server.write(bytesOf(Float64Array.of(signature.index, threads, memoryLimit(), body.length / 8)));
  server.write(body);
  const [outputs, shares] = [[], []];
  const make = (slot, length) => allocate(ARRAY_TYPES[DTYPES[signature.outputs[slot]]], length);
  let [failure, refused] = [];
  for (;;) {
    const [tag, number] = server.read(new Float64Array(2));
    if (tag === DONE) break;
    if (tag === PROGRESS) shares.push(number);
    else if (tag === TEXT) failure = server.text(number);
    else if (tag === OUT_OF_MEMORY) failure = number;
    else if (number >= 0) outputs[tag] = server.read(make(tag, number));
    else refused = [tag, -number];
  }
  shares.forEach(reportProgress);
  if (refused) make(...refused);
  if (failure !== undefined) throw callFailure(signature, failure);
  return outputs;
}

// This file runs again for each test file, but the library loads its engine once.
globalThis.served ??= { threads: 1 };
const { served } = globalThis;
const running = () => (served.server ??= new Server());

served.load ??= host.load;
host.load = (name) =>
  name === "wasm"
    ? served.load(name)
    : {
        name,
        kernelNames: running().names,
        simdLevels: [running().simd],
        maxThreads: 2,
        configure: (_, threads) => Object.assign(served, { threads }),
        call: (signature, args) => call(running(), served.threads, signature, args),
      };

afterAll(async () => {
  const { server } = served;
  served.server = undefined;
  await server?.close();
});
