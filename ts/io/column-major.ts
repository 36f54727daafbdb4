// Puts a matrix that has just been read by columns into rows, within its own memory.
//
// The kernel writes a new array. On WASM that takes a copy in the heap, and fresh pages that one thread must fault in,
// and those cost more than moving the elements three times within an array whose pages are there.
import { fromFortranOrder } from "../array/rows.js";
import { activeEngine } from "../backend/select.js";
import { allocateLike, type TypedArray } from "../base/dtype.js";

/** Chosen: the allocator has less than this at hand, without fresh pages. */
const LEAST_BYTES = 2 ** 23;

/** Chosen: a slab and its copy stay in the second-level cache. */
const SLAB_BYTES = 2 ** 18;

/** Chosen: the short side of a slab stays in the first-level cache, and a block is at least 512 bytes. */
const LONGEST_SHORT_SIDE = 512;

/** Elements are moved as words of their size, so that the loops meet few types. */
const WORDS = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: Float64Array };

/** Writes [row, column] as [column, row]. */
function turn(from: TypedArray, rows: number, columns: number, to: TypedArray): void {
  if (rows <= columns) {
    for (let column = 0, next = 0; column < columns; column++)
      for (let at = column, end = next + rows; next < end; at += columns) to[next++] = from[at]!;
  } else {
    for (let row = 0, next = 0; row < rows; row++)
      for (let at = row, end = next + columns; next < end; at += rows) to[at] = from[next++]!;
  }
}

/** The same in place, for elements that are blocks. It follows each cycle of the permutation. */
function turnBlocks(data: TypedArray, rows: number, columns: number, block: number): void {
  const [placed, first] = [new Uint8Array(rows * columns), allocateLike(data, block)];
  const sourceOf = (place: number): number => (place % rows) * columns + Math.floor(place / rows);
  for (let start = 0; start < placed.length; start++) {
    if (placed[start]) continue;
    first.set(data.subarray(start * block, (start + 1) * block));
    let place = start;
    for (let source = sourceOf(place); source !== start; source = sourceOf(place)) {
      data.copyWithin(place * block, source * block, (source + 1) * block);
      placed[place] = 1;
      place = source;
    }
    data.set(first, place * block);
    placed[place] = 1;
  }
}

/**
 * Turns [row, column] into [column, row]. The long side is cut into blocks, and a slab is one block of each line
 * across the short side. What is left over of the lines waits in `rest` while blocks and slabs are turned.
 */
export function turnInPlace(array: TypedArray, rows: number, columns: number, slabBytes = SLAB_BYTES): void {
  const size = array.BYTES_PER_ELEMENT as keyof typeof WORDS;
  const data = new WORDS[size](array.buffer as ArrayBuffer, array.byteOffset, array.length);
  const [short, long] = [Math.min(rows, columns), Math.max(rows, columns)];
  // An odd length spreads a slab's lines over the cache.
  const block = Math.floor(slabBytes / size / short) | 1;
  const [slabs, left] = [Math.floor(long / block), long % block];
  const [whole, rest, copy] = [long - left, allocateLike(data, short * left), allocateLike(data, short * block)];
  const turnSlabs = (slabRows: number, slabColumns: number): void => {
    for (let at = 0; at < short * whole; at += copy.length) {
      const slab = data.subarray(at, at + copy.length);
      copy.set(slab);
      turn(copy, slabRows, slabColumns, slab);
    }
  };

  if (rows === short) {
    for (let line = 0; line < short; line++) {
      rest.set(data.subarray(line * long + whole, (line + 1) * long), line * left);
      data.copyWithin(line * whole, line * long, line * long + whole);
    }
    turnBlocks(data, short, slabs, block);
    turnSlabs(short, block);
    turn(rest, short, left, data.subarray(short * whole));
  } else {
    turn(data.subarray(short * whole), left, short, rest);
    turnSlabs(block, short);
    turnBlocks(data, slabs, short, block);
    for (let line = short - 1; line >= 0; line--) {
      data.copyWithin(line * long, line * whole, (line + 1) * whole);
      data.set(rest.subarray(line * left, (line + 1) * left), line * long + whole);
    }
  }
}

/** As `fromFortranOrder`, for an array that nobody else holds, and that may become the result. */
export function intoRowOrder<T extends TypedArray>(data: T, shape: readonly number[]): T {
  const [rows, columns, ...others] = shape.filter((extent) => extent !== 1);
  const isNarrowMatrix = rows && columns && others.length === 0 && Math.min(rows, columns) <= LONGEST_SHORT_SIDE;
  if (!isNarrowMatrix || data.byteLength < LEAST_BYTES || activeEngine().name !== "wasm")
    return fromFortranOrder(data, shape);
  turnInPlace(data, columns, rows);
  return data;
}
