import { Printable } from "../base/format.js";
import type { MetadataTable } from "./metadata-table.js";

/** The metadata of a `TsGroup`'s units, an `IntervalSet`'s intervals or a `TsdFrame`'s columns. */
export abstract class Annotated extends Printable {
  /** @internal The columns that the user gave. */
  declare info: MetadataTable;

  /** @internal Those, after the columns that the object works out itself. */
  fullInfo(): MetadataTable {
    return this.info;
  }

  /** Every metadata column, by name. */
  get metadata(): Record<string, readonly unknown[]> {
    return this.fullInfo().toRecord();
  }

  get metadataColumns(): string[] {
    return this.fullInfo().names;
  }

  /**
   * One metadata column, with a value for each unit, interval or frame column.
   *
   * @example
   * new IntervalSet([0, 20], [10, 30], { metadata: { side: ["left", "right"] } }).getInfo("side"); // => ["left", "right"]
   */
  getInfo<T = unknown>(name: string): readonly T[] {
    return this.fullInfo().column(name) as readonly T[];
  }
}

/** Gives the methods of `Annotated` to a class that already has another parent. */
export function mixInAnnotated(target: { prototype: object }): void {
  const { constructor: _, ...methods } = Object.getOwnPropertyDescriptors(Annotated.prototype);
  Object.defineProperties(target.prototype, methods);
}
