import type { Elements } from "./array-codecs.js";
import { chunkDecoder, copyBlock, filled, gridOf, SHARDING, shardingOf } from "./chunks.js";
import type { ArrayMetadata } from "./metadata.js";
import type { ZarrStore } from "./store.js";

/** Chosen: enough requests at once to hide a server's latency. */
const CHUNKS_AT_ONCE = 16;

type ChunkReader = (position: readonly number[]) => Promise<Elements | undefined>;

export class ZarrArray {
  constructor(
    private readonly store: ZarrStore,
    private readonly path: string,
    readonly metadata: ArrayMetadata,
  ) {}

  /** The smallest blocks that can be read alone, and their reader. It fails if a codec is not supported. */
  async blocks(): Promise<{ shape: readonly number[]; read: ChunkReader }> {
    const { chunks, codecs, chunkKey } = this.metadata;
    const spec = { ...this.metadata, shape: chunks };
    if (codecs.length !== 1 || codecs[0]!.name !== SHARDING) {
      const decode = await chunkDecoder(codecs, spec);
      const read: ChunkReader = async (position) => {
        const file = await this.store.chunk(this.path, chunkKey(position));
        return file && decode(await file.bytes(0, file.size, "a chunk", "part"));
      };
      return { shape: chunks, read };
    }
    const sharding = await shardingOf(codecs[0]!, spec);
    const perShard = chunks.map((extent, axis) => extent / sharding.chunks[axis]!);
    const shards = new Map<string, Promise<ChunkReader | undefined>>();
    const read: ChunkReader = async (position) => {
      const key = chunkKey(position.map((step, axis) => Math.floor(step / perShard[axis]!)));
      if (!shards.has(key))
        shards.set(
          key,
          this.store.chunk(this.path, key).then((file) => file && sharding.open(file)),
        );
      return (await shards.get(key))?.(position.map((step, axis) => step % perShard[axis]!));
    };
    return { shape: sharding.chunks, read };
  }

  /** Rows [start, stop). An array without axes has one. */
  async read(start: number, stop: number): Promise<Elements> {
    const shape = this.metadata.shape.map((extent, axis) => (axis === 0 ? stop - start : extent));
    const out = filled({ ...this.metadata, shape }, `A read of ${stop - start} rows`, "array");
    if (out.length === 0) return out;
    const blocks = await this.blocks();
    const firstBlock = Math.floor(start / (blocks.shape[0] ?? 1));
    const pending = gridOf(
      shape.map((extent, axis) =>
        axis === 0 ? Math.ceil(stop / blocks.shape[0]!) - firstBlock : Math.ceil(extent / blocks.shape[axis]!),
      ),
    );
    // The readers share one generator, so that the failure of one also stops the others.
    const reader = async (): Promise<void> => {
      for (const steps of pending) {
        const position = steps.map((step, axis) => (axis === 0 ? firstBlock + step : step));
        const block = await blocks.read(position);
        const origin = position.map((step, axis) => step * blocks.shape[axis]! - (axis === 0 ? start : 0));
        if (block) copyBlock(block, blocks.shape, out, shape, origin);
      }
    };
    await Promise.all(Array.from({ length: CHUNKS_AT_ONCE }, reader));
    return out;
  }
}
