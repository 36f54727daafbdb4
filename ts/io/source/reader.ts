/** Bytes that can be read at any offset. Callers stay within `size`. */
export interface Reader {
  readonly size: number;
  /** Fills `into` with the bytes from `offset` on. */
  read(offset: number, into: Uint8Array): Promise<void>;
  /** The same without waiting, where the source allows that. */
  readSync?(offset: number, into: Uint8Array): void;
}

export function bytesReader(bytes: Uint8Array): Reader {
  const readSync = (offset: number, into: Uint8Array): void => into.set(bytes.subarray(offset, offset + into.length));
  return { size: bytes.length, readSync, read: async (offset, into) => readSync(offset, into) };
}

/** Sources that hand over their own buffers are asked for this much at a time, to bound the extra copy. */
export const PIECE = 2 ** 24;

export function blobReader(blob: Blob): Reader {
  return {
    size: blob.size,
    async read(offset, into) {
      for (let done = 0; done < into.length; done += PIECE) {
        const piece = blob.slice(offset + done, offset + Math.min(done + PIECE, into.length));
        into.set(new Uint8Array(await piece.arrayBuffer()), done);
      }
    },
  };
}
