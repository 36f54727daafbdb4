// Runs h5wasm on any Reader.
//
// HDF5 reads synchronously, which a Blob or a server cannot. So a read that the block cache cannot serve fails,
// the blocks are fetched, and the call is made again. That needs calls that fail cleanly, which is why this
// uses h5wasm's low-level module: its classes ignore HDF5's errors, and free pointers that were never written.
import { FileError, messageOf, TetrodeError } from "../../base/errors.js";
import { type BlockCache, cacheOf, type Held } from "../source/block-cache.js";
import { blaming, type OpenFile } from "../source/source.js";

export type Library = Awaited<typeof import("h5wasm").ready> & { _calloc(count: number, size: number): number };

/** The parts of Emscripten's file system that its types leave out. */
interface FileSystem {
  streams: { stream_ops: object }[];
  ErrnoError: new (errno: number) => Error;
  create(path: string): { usedBytes: number; stream_ops: object };
  unlink(path: string): void;
}

const EIO = 29;
const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];

/** The signature comes first, or after a user block. */
export function isHdf5(head: Uint8Array): boolean {
  return [0, 512, 1024, 2048].some((offset) => SIGNATURE.every((byte, i) => head[offset + i] === byte));
}

/** The cause in HDF5's report of a failure, which lists it last among the first error's frames. */
function causeIn(report: string): string {
  const frames = [...(report.split("HDF5-DIAG")[1]?.matchAll(/ in \w+\(\): (.*)/g) ?? [])].map(([, text]) => text!);
  return frames.find((text) => /filter .* not registered/.test(text)) ?? frames.at(-1) ?? report.trim();
}

/** Calls into the library, and collects what it prints: that is the only sign of most of its failures. */
export function guarded<T>(library: Library, work: () => T): { result?: T; thrown?: unknown; report: string } {
  const outcome: ReturnType<typeof guarded<T>> = { report: "" };
  const stderr = (library.FS as unknown as FileSystem).streams[2]!;
  const usual = stderr.stream_ops;
  const write = (_: unknown, heap: Int8Array, offset: number, length: number): number => {
    outcome.report += new TextDecoder().decode(heap.slice(offset, offset + length));
    return length;
  };
  stderr.stream_ops = { ...usual, write };
  // An exception that passes through WASM leaves its stack pointer behind. ccall puts that back if it has an
  // argument to pass on the stack, so the work runs as a function that ccall calls.
  Object.assign(library, {
    _tetrode_guard() {
      try {
        outcome.result = work();
      } catch (thrown) {
        outcome.thrown = thrown;
      }
    },
  });
  library.ccall("tetrode_guard", null, ["string"], ["argument"]);
  stderr.stream_ops = usual;
  return outcome;
}

let mounted = 0;

/** A file as it appears in the library's file system, for as long as one operation lasts. */
export class Mount {
  readonly path = `/tetrode-${mounted++}`;
  readonly #cache: BlockCache;
  #held: Held = new Map();
  #missing: [offset: number, length: number] | undefined;
  #fault: unknown;

  private constructor(
    readonly library: Library,
    private readonly file: OpenFile,
  ) {
    this.#cache = cacheOf(file);
    const fs = library.FS as unknown as FileSystem;
    const node = fs.create(this.path);
    node.usedBytes = file.size;
    const read = (_: unknown, heap: Int8Array, at: number, length: number, offset: number): number => {
      const into = new Uint8Array(heap.buffer, at, Math.max(0, Math.min(length, file.size - offset)));
      if (!this.#read(offset, into)) throw new fs.ErrnoError(EIO);
      return into.length;
    };
    node.stream_ops = { ...node.stream_ops, read };
  }

  static async of(file: OpenFile): Promise<Mount> {
    const { ready } = await import("h5wasm");
    return new Mount((await ready) as Library, file);
  }

  #read(offset: number, into: Uint8Array): boolean {
    try {
      if (this.file.reader.readSync) this.file.reader.readSync(offset, into);
      else if (!this.#cache.tryRead(offset, into, this.#held)) this.#missing ??= [offset, into.length];
    } catch (error) {
      this.#fault ??= error;
    }
    return !this.#missing && !this.#fault;
  }

  /** Makes a call that changes nothing, as often as it takes to have its bytes at hand. */
  async call<T>(work: (library: Library) => T): Promise<T> {
    for (const held: Held = new Map(); ; ) {
      [this.#held, this.#missing, this.#fault] = [held, undefined, undefined];
      const { result, thrown, report } = guarded(this.library, () => work(this.library));
      const [missing, fault] = [this.#missing as [number, number] | undefined, this.#fault];
      if (fault) return blaming(this.file.name, () => Promise.reject(fault), "read");
      if (missing) {
        await this.#cache.fetch(...missing, held);
        continue;
      }
      if (thrown instanceof TetrodeError && !report) throw thrown;
      if (report || thrown !== undefined)
        throw new FileError(`HDF5 reports: ${report ? causeIn(report) : messageOf(thrown)}.`);
      return result as T;
    }
  }

  unmount(): void {
    (this.library.FS as unknown as FileSystem).unlink(this.path);
  }
}
