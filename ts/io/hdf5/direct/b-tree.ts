// B-trees of version 1 (section III.A.1), which list a group's members and a dataset's chunks.
import type { Fields } from "../../source/fields.js";
import { beginsWith, type FileBytes, usual } from "./bytes.js";

const HEAD_BYTES = 24;
const ADDRESS_BYTES = 8;

export interface TreeKind {
  /** 0 for members, and 1 for chunks. */
  type: number;
  keyBytes: number;
  /** Whether to enter the child between the keys at these offsets. A node's last child has no upper one. */
  wants?(node: Fields, lower: number, upper: number | undefined): boolean;
}

/** Calls `visit` on the leaves in order, with the node and the offset of each one's key. */
export function walkTree(
  file: FileBytes,
  root: number,
  { type, keyBytes, wants }: TreeKind,
  visit: (address: number, node: Fields, key: number) => void,
): void {
  const seen = new Set<number>();
  const descend = (address: number, dueLevel?: number): void => {
    const head = file.at(address, HEAD_BYTES);
    const [level, count, step] = [head.u8(5), head.u16(6), keyBytes + ADDRESS_BYTES];
    usual(beginsWith(head, "TREE") && head.u8(4) === type && level === (dueLevel ?? level) && !seen.has(address));
    seen.add(address);
    const node = file.at(address + HEAD_BYTES, count * step);
    for (let key = 0; key < count * step; key += step) {
      if (wants && !wants(node, key, key + step < count * step ? key + step : undefined)) continue;
      if (level > 0) descend(node.u64(key + keyBytes), level - 1);
      else visit(node.u64(key + keyBytes), node, key);
    }
  };
  descend(root);
}
