// The groups and datasets of a file, by path: its superblock (section II.A) and its symbol tables (III.B to III.D).
import { walkTree } from "./b-tree.js";
import { beginsWith, type FileBytes, nameAt, UNDEFINED_ADDRESS, usual } from "./bytes.js";
import { Header, MESSAGE } from "./header.js";

/** The signature, five versions that are 0, and 8 bytes for each address and each length. */
const SUPERBLOCK_START = "\x89HDF\r\n\x1a\n\0\0\0\0\0\x08\x08\0";
const SUPERBLOCK = { bytes: 96, flags: 20, base: 24, extension: 32, end: 40, driver: 48, root: 64 };

const HEAP = { bytes: 32, length: 8, address: 24 };
const SYMBOLS_HEAD_BYTES = 8;
const SYMBOL = { bytes: 40, address: 8, kind: 16, target: 24 };
const SOFT_LINK = 2;

/** Half of what HDF5 follows on the way to one object. */
const MOST_SOFT_LINKS = 8;

/** The address of an object, or the path in a soft link. */
type Link = number | string;

/** Each structure is parsed when it is first needed. All methods are parsers, for `FileBytes.parse`. */
export class Objects {
  readonly #root: Header;
  readonly #headers = new Map<number, Header>();
  readonly #members = new Map<Header, Map<string, Link>>();
  readonly #found = new Map<string, Header>();
  /** The paths that searches have passed, by address. */
  readonly #paths = new Map<number, string>();
  /** The same in the order of the search, which has looked into so many of them. */
  readonly #queue: { address: number; path: string }[];
  #searched = 0;

  constructor(private readonly file: FileBytes) {
    const block = file.at(0, SUPERBLOCK.bytes);
    usual(beginsWith(block, SUPERBLOCK_START) && block.u32(SUPERBLOCK.flags) <= 1 && block.u64(SUPERBLOCK.base) === 0);
    usual(block.u64(SUPERBLOCK.extension) === UNDEFINED_ADDRESS && block.u64(SUPERBLOCK.driver) === UNDEFINED_ADDRESS);
    usual(block.u64(SUPERBLOCK.end) <= file.end);
    file.end = block.u64(SUPERBLOCK.end);
    this.#root = this.#header(block.u64(SUPERBLOCK.root));
    this.members(this.#root);
    this.#paths.set(this.#root.address, "/");
    this.#queue = [{ address: this.#root.address, path: "" }];
  }

  #header(address: number): Header {
    const header = this.#headers.get(address) ?? new Header(this.file, address);
    this.#headers.set(address, header);
    return header;
  }

  /** A group's links, in the order of their names. */
  members(group: Header): ReadonlyMap<string, Link> {
    const known = this.#members.get(group);
    if (known) return known;
    const { file } = this;
    const table = group.message(MESSAGE.members);
    const heap = file.at(table.u64(8), HEAP.bytes);
    usual(beginsWith(heap, "HEAP\0"));
    const names = file.at(heap.u64(HEAP.address), heap.u64(HEAP.length));
    const members = new Map<string, Link>();
    let last = "";
    walkTree(file, table.u64(0), { type: 0, keyBytes: 8 }, (address) => {
      const head = file.at(address, SYMBOLS_HEAD_BYTES);
      usual(beginsWith(head, "SNOD\x01"));
      const symbols = file.at(address + SYMBOLS_HEAD_BYTES, head.u16(6) * SYMBOL.bytes);
      for (let at = 0; at < symbols.bytes.length; at += SYMBOL.bytes) {
        const [name, kind] = [nameAt(names, symbols.u64(at)), symbols.u32(at + SYMBOL.kind)];
        usual(name > last && name !== "." && !name.includes("/") && kind <= SOFT_LINK);
        last = name;
        members.set(
          name,
          kind === SOFT_LINK ? nameAt(names, symbols.u32(at + SYMBOL.target)) : symbols.u64(at + SYMBOL.address),
        );
      }
    });
    this.#members.set(group, members);
    return members;
  }

  /** The object at a path, through any soft links. */
  find(path: string): Header {
    const known = this.#found.get(path);
    if (known) return known;
    const slash = path.lastIndexOf("/");
    // A walk asks for a group's members in turn.
    const parent = slash > 0 ? this.#found.get(path.slice(0, slash)) : undefined;
    let hops = 0;
    const follow = (from: Header, way: string): Header => {
      let here = way.startsWith("/") ? this.#root : from;
      for (const name of way.split("/")) {
        if (name === "") continue;
        const link = this.members(here).get(name);
        usual(link && (typeof link === "number" || ++hops <= MOST_SOFT_LINKS));
        here = typeof link === "number" ? this.#header(link) : follow(here, link);
      }
      return here;
    };
    const found = parent ? follow(parent, path.slice(slash + 1)) : follow(this.#root, path);
    this.#found.set(path, found);
    return found;
  }

  isSoftLink(path: string): boolean {
    const slash = path.lastIndexOf("/");
    return typeof this.members(this.find(path.slice(0, slash))).get(path.slice(slash + 1)) === "string";
  }

  /** Where a reference leads. The search is breadth first, since what is referred to lies near the root. */
  pathOf(address: number): string {
    while (!this.#paths.has(address)) {
      const next = this.#queue[this.#searched];
      usual(next);
      const header = this.#header(next.address);
      for (const [name, link] of header.isGroup ? this.members(header) : []) {
        if (typeof link === "string" || this.#paths.has(link)) continue;
        this.#paths.set(link, `${next.path}/${name}`);
        this.#queue.push({ address: link, path: `${next.path}/${name}` });
      }
      this.#searched++;
    }
    const path = this.#paths.get(address)!;
    this.find(path); // Checks that each step has one link, and so that there is no other path.
    return path;
  }
}
