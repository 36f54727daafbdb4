import { FileError } from "../../base/errors.js";
import { rawStore, scanRows } from "../lazy/row-store.js";
import { UINT8 } from "../numpy/dtype.js";
import { Fields } from "../source/fields.js";
import type { OpenFile } from "../source/source.js";

/** Records of one size, which follow a header. */
export class Records {
  readonly count: number;

  /** Without a `count`, they fill the file. */
  constructor(
    private readonly file: OpenFile,
    private readonly offset: number,
    readonly size: number,
    count = (file.size - offset) / size,
  ) {
    if (!Number.isInteger(count) || count < 0)
      throw new FileError(
        `it is truncated: it ends within record ${Math.max(0, Math.floor(count)) + 1}, of ${size} bytes.`,
      );
    this.count = count;
  }

  /** Visits records [begin, end) in order, with a few megabytes in memory at a time. */
  scan(visit: (record: Fields, index: number) => void, begin = 0, end = this.count): Promise<void> {
    const { file, offset, size } = this;
    return scanRows(rawStore(file, offset + begin * size, UINT8, [end - begin, size]), (bytes, first) => {
      for (let at = 0; at < bytes.length; at += size)
        visit(new Fields(bytes.subarray(at, at + size) as Uint8Array), begin + first + at / size);
    });
  }
}
