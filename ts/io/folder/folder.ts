import type { ArrayInput } from "../../array/input.js";
import { checkInteger, checkOptions, invalid, suggest } from "../../base/check.js";
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe, Printable, plainText } from "../../base/format.js";
import { type ClassOf, expectClass, type InstanceOf } from "../expect-class.js";
import type { Loaded } from "../file-format.js";
import { isLoadable, loadInFolder, loadWholeFolder } from "../load-file.js";
import type { Saved } from "../pynapple/read.js";
import type { Recording } from "../recording/recording.js";
import { isSavable, type SaveOptions, save } from "../save.js";
import { type Description, readSidecar, sidecarPath } from "../sidecar.js";
import type { DirectoryEntry } from "../source/platform.js";
import { extensionOf, joinLocation, withSource } from "../source/source.js";
import { type FolderSource, treeOf } from "../source/tree.js";
import { type Directory, fileNames, listed, requireFile } from "./directory.js";

/** Files with these extensions go by their name without it, as in pynapple. */
const NAMED_BY_STEM = ["npz", "nwb"];

function byKey(directory: Directory): Map<string, DirectoryEntry> {
  const entries = directory.entries.filter(({ name, isFolder }) => isFolder || isLoadable(name));
  const stems = entries.map(({ name, isFolder }) =>
    !isFolder && NAMED_BY_STEM.includes(extensionOf(name)) ? name.slice(0, -4) : name,
  );
  return new Map(
    entries.map((entry, i) => [
      stems.indexOf(stems[i]!) === stems.lastIndexOf(stems[i]!) ? stems[i]! : entry.name,
      entry,
    ]),
  );
}

/** A tree of subjects and recordings. A folder is listed, and a file read, only when it is asked for. */
export class Folder extends Printable {
  private constructor(private directory: Directory) {
    super();
  }

  /** @internal */
  static of(directory: Directory): Folder {
    return new Folder(directory);
  }

  /**
   * Lists the folders in this one, and the files that `loadFile` reads.
   *
   * @returns Names for `get`. NPZ and NWB files go without their extension, unless two entries would then share a name.
   */
  keys(): string[] {
    return [...byKey(this.directory).keys()];
  }

  /** Follows a path such as "subject/day/units" to its last step. */
  async #find(path: string): Promise<{ directory: Directory; entry: DirectoryEntry }> {
    if (typeof path !== "string") throw invalid("key", "text", path);
    let { directory } = this;
    const steps = path.split("/");
    for (let i = 0; ; i++) {
      const entries = byKey(directory);
      const entry = entries.get(steps[i]!) ?? [...entries.values()].find(({ name }) => name === steps[i]);
      if (!entry || (!entry.isFolder && i < steps.length - 1)) {
        throw new ArgumentError(
          `${directory.tree.name} has no ${entry ? "folder" : "entry"} ${describe(steps[i])}. ${suggest(steps[i]!, [...entries.keys()])}`,
        );
      }
      if (i === steps.length - 1) return { directory, entry };
      directory = await listed(directory.tree.folder(entry.name));
    }
  }

  /**
   * Opens a folder or loads a file. If a class is given, anything else is an error. With a class other than `Folder`, a
   * folder loads as the one recording that it is, as by `loadFile`.
   *
   * @param key One of `keys()`, a file's full name, or a path of them such as "subject/day/units".
   * @returns A `Folder`, or what `loadFile` gives for the file. It is read again at each call.
   */
  get(key: string): Promise<Folder | Loaded>;
  get<Class extends ClassOf<Folder | Loaded>>(key: string, type: Class): Promise<InstanceOf<Class>>;
  get<Class extends ClassOf<Recording>>(key: string, type: Class): Promise<InstanceOf<Class>>;
  async get(key: string, type?: ClassOf<unknown>): Promise<unknown> {
    const check = expectClass(type);
    const { directory, entry } = await this.#find(key);
    const inner = directory.tree.folder(entry.name);
    if (entry.isFolder && (type === undefined || type === Folder)) return new Folder(await listed(inner));
    return check(
      inner.name,
      await (entry.isFolder ? loadWholeFolder(inner) : loadInFolder(directory.tree, entry.name, type)),
    );
  }

  /**
   * Saves a file in this folder, which must be on disk. A file of the same name is replaced.
   *
   * @param name A file's name, without a folder. It gains ".npz" unless it ends in .npz, .mat, .npy, .csv or .tsv.
   * @param value A series, group or interval set, any array, a table, or an object of these, of numbers and of text.
   *   NPY takes only an array of numbers, without times.
   */
  async save(name: string, value: Saved | ArrayInput | object, options?: SaveOptions): Promise<void> {
    if (typeof name !== "string" || !/^[^./\\][^/\\]*$/.test(name))
      throw invalid("name", "a file's name, without a folder", name);
    const path = this.directory.tree.location;
    if (path === undefined)
      throw new FileError(`Cannot write to ${this.directory.tree.name}: it is not on disk.`, "FILE_UNWRITABLE");
    await save(joinLocation(path, isSavable(name) ? name : `${name}.npz`), value, options);
    this.directory = await listed(this.directory.tree);
  }

  /**
   * Reads the description that was saved with a file.
   *
   * @param key A key or a path of keys, as for `get`.
   * @returns The fields of the JSON file beside it, with the text under `info`, or undefined if it has none.
   */
  async doc(key: string): Promise<Description | undefined> {
    const { directory, entry } = await this.#find(key);
    const sidecar = sidecarPath(entry.name);
    return !entry.isFolder && fileNames(directory).includes(sidecar)
      ? withSource(requireFile(directory, sidecar), readSidecar)
      : undefined;
  }

  /**
   * Draws the tree as text. It lists the folders below, and loads no file.
   *
   * @returns The folder's name, and then a line for each entry.
   */
  async view(
    options: {
      /** How many levels to show, from 1 to 64. Default: 6. */
      depth?: number;
    } = {},
  ): Promise<string> {
    checkOptions("view", options, ["depth"]);
    const draw = async (directory: Directory, depth: number): Promise<string[]> => {
      const below: string[][] = [];
      for (const { name, isFolder } of byKey(directory).values()) {
        below.push(
          isFolder && depth > 1
            ? await listed(directory.tree.folder(name)).then(
                (inner) => draw(inner, depth - 1),
                () => ["(unreadable)"],
              )
            : [],
        );
      }
      return branches(directory, below);
    };
    return [
      plainText(this.directory.tree.name),
      ...(await draw(this.directory, checkInteger("depth", options.depth ?? 6, 1, 64))),
    ].join("\n");
  }

  override toString(): string {
    return [plainText(this.directory.tree.name), ...branches(this.directory, [])].join("\n");
  }
}

/** A line for each entry, followed by the lines given for what is below it. */
function branches(directory: Directory, below: readonly string[][]): string[] {
  return [...byKey(directory)].flatMap(([key, { name, isFolder }], i, all) => {
    const [branch, stem] = i === all.length - 1 ? ["└── ", "    "] : ["├── ", "│   "];
    const label = isFolder ? `${key}/` : key === name ? key : `${key} (${extensionOf(name).toUpperCase()})`;
    return [branch + plainText(label), ...(below[i] ?? []).map((line) => stem + line)];
  });
}

/**
 * Opens a folder of recordings. Nothing in it is read yet.
 *
 * @param source The folder's path or URL, or its files from a browser's folder picker.
 * @returns A tree whose `keys` lists its entries, and whose `get` loads them.
 */
export async function loadFolder(source: FolderSource): Promise<Folder> {
  return Folder.of(await listed(treeOf(source)));
}
