// hyparquet neither checks a page's CRC nor bounds the sizes that a page claims, so its headers are read here first.
import type { FileMetaData } from "hyparquet";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { BYTES_PER_VALUE, checkSize } from "../limits.js";
import { crc32 } from "../numpy/crc32.js";

/** Thrift's fields of a PageHeader, and of the three kinds of header within it, whose first is a number of values. */
interface PageHeader {
  field_2: number;
  field_3: number;
  field_4?: number;
  field_5?: { field_1: number };
  field_7?: { field_1: number };
  field_8?: { field_1: number };
}

export async function checkPages(bytes: Uint8Array, { row_groups: groups }: FileMetaData): Promise<void> {
  const { deserializeTCompactProtocol } = await import("hyparquet/src/thrift.js");
  let values = 0;
  for (const { meta_data: column, file_path: elsewhere } of groups.flatMap(({ columns }) => columns)) {
    if (!column || elsewhere) throw new FileError("a column is encrypted, or lies in another file.");
    const corrupt = (why: string): FileError =>
      new FileError(`its column ${describe(column.path_in_schema.join("."))} is corrupt: ${why}.`);
    const start = Number(column.dictionary_page_offset || column.data_page_offset);
    const chunk = bytes.subarray(start, start + Number(column.total_compressed_size));
    if (start < 0 || chunk.length !== Number(column.total_compressed_size))
      throw corrupt("it runs beyond the file's end");
    const reader = { view: new DataView(chunk.buffer, chunk.byteOffset, chunk.length), offset: 0 };
    while (reader.offset < chunk.length) {
      const header = deserializeTCompactProtocol(reader) as unknown as PageHeader;
      const { field_2: size, field_3: packedSize, field_4: crc } = header;
      const count = (header.field_5 ?? header.field_7 ?? header.field_8)?.field_1 ?? 0;
      if (!(size >= 0 && count >= 0 && packedSize >= 0 && reader.offset + packedSize <= chunk.length))
        throw corrupt("a page's sizes do not fit it");
      checkSize("A page", size, "part");
      values += count;
      checkSize("The table", values * BYTES_PER_VALUE, "array");
      if (crc !== undefined && crc32(chunk.subarray(reader.offset, reader.offset + packedSize)) !== crc >>> 0)
        throw corrupt("a page's checksum is wrong");
      reader.offset += packedSize;
    }
  }
}
