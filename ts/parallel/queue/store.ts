// Messages in Redis. Each is a hash: its arrays' bytes in numbered slices, and "head", the JSON of its tree and of
// their types and lengths. Writing a field twice does no harm.
import { ARRAY_TYPES, allocate, type Dtype, dtypeOf, type TypedArray } from "../../base/dtype.js";
import type { Tree } from "../../io/records/tree.js";
import { type Packed, SLICE_BYTES } from "../messages.js";
import type { Connections } from "./connection.js";

/** A key lives this long unless its client renews it, so a client that dies leaves nothing behind. */
export const LEASE_SECONDS = 60;

const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Buffer => Buffer.from(buffer, byteOffset, byteLength);

/** The arrays' bytes, in groups of pieces that make up a slice. Writer and reader cut alike. */
function* slicesOf(arrays: readonly TypedArray[]): Generator<Buffer[]> {
  let [pieces, room]: [Buffer[], number] = [[], SLICE_BYTES];
  for (const array of arrays) {
    for (let left = bytesOf(array); left.length > 0; ) {
      const piece = left.subarray(0, room);
      pieces.push(piece);
      left = left.subarray(piece.length);
      room -= piece.length;
      if (room > 0) continue;
      yield pieces;
      [pieces, room] = [[], SLICE_BYTES];
    }
  }
  if (pieces.length > 0) yield pieces;
}

export async function write(
  redis: Connections,
  key: string,
  { tree, arrays }: Packed,
  signal?: AbortSignal,
): Promise<void> {
  const put = async (field: string | number, value: string | Buffer): Promise<void> => {
    signal?.throwIfAborted();
    await redis.within(
      Promise.all([redis.commands.hset(key, field, value), redis.commands.expire(key, LEASE_SECONDS)]),
    );
  };
  let index = 0;
  for (const pieces of slicesOf(arrays)) await put(index++, Buffer.concat(pieces));
  await put("head", JSON.stringify({ tree, arrays: arrays.map((array) => [dtypeOf(array), array.length]) }));
}

/** Undefined if the key has gone, before or during the read. */
export async function read(redis: Connections, key: string): Promise<Packed | undefined> {
  const head = await redis.within(redis.commands.hget(key, "head"));
  if (head === null) return undefined;
  const { tree, arrays: layout } = JSON.parse(head) as { tree: Tree; arrays: [Dtype, number][] };
  const arrays = layout.map(([dtype, length]) => allocate(ARRAY_TYPES[dtype], length));
  let index = 0;
  for (const pieces of slicesOf(arrays)) {
    const slice = await redis.within(redis.commands.hgetBuffer(key, String(index++)));
    if (slice === null) return undefined;
    pieces.reduce((offset, piece) => offset + slice.copy(piece, 0, offset), 0);
  }
  return { tree, arrays };
}
