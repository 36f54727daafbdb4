// The files of a Zarr hierarchy: in a folder, on a server or in a ZIP archive.
import { isRecord } from "../../base/check.js";
import { FileError } from "../../base/errors.js";
import { extract, listZip } from "../numpy/zip-read.js";
import { StatusError } from "../source/http.js";
import { bytesReader } from "../source/reader.js";
import { OpenFile } from "../source/source.js";
import { readText } from "../source/text.js";
import { type FileTree, findFile } from "../source/tree.js";
import { parseJson, parseVersion2, parseVersion3, type ZarrNode } from "./metadata.js";

const FORBIDDEN = 403;
const METADATA_FILES = [".zarray", ".zgroup", "zarr.json"];

interface Keys {
  open(key: string): Promise<OpenFile | undefined>;
  /** The names of the folders in one. Undefined on a server. */
  folders(key: string): Promise<string[] | undefined>;
}

const isForbidden = (error: unknown): boolean =>
  error instanceof Error && error.cause instanceof StatusError && error.cause.status === FORBIDDEN;

const keyOf = (...paths: string[]): string => paths.join("/").split("/").filter(Boolean).join("/");

export class ZarrStore {
  readonly #nodes = new Map<string, Promise<ZarrNode | undefined>>();
  /** Version 2's copy of all the metadata, which stands in for a listing. */
  #consolidated: Record<string, unknown> | undefined;
  /** A key that the server has given, and why it has refused another. */
  #served: string | undefined;
  #refusal: unknown;
  #hidesMissing: Promise<boolean> | undefined;

  private constructor(private readonly keys: Keys) {}

  static inFolder(tree: FileTree): ZarrStore {
    return new ZarrStore({
      open: (key) => findFile(tree, key),
      folders: async (key) =>
        (await tree.folder(key).list())?.flatMap(({ name, isFolder }) => (isFolder ? [name] : [])),
    });
  }

  static async inZip(file: OpenFile): Promise<ZarrStore> {
    const entries = new Map((await listZip(file)).map((entry) => [entry.name, entry]));
    return new ZarrStore({
      async open(key) {
        const entry = entries.get(key);
        return entry && new OpenFile(file.name, bytesReader(await extract(file, entry)));
      },
      async folders(key) {
        const prefix = key && `${key}/`;
        const below = [...entries.keys()].flatMap((name) =>
          name.startsWith(prefix) ? [name.slice(prefix.length)] : [],
        );
        return [...new Set(below.flatMap((name) => name.split("/").slice(0, -1).slice(0, 1)))];
      },
    });
  }

  /**
   * Undefined if the chunk is not stored. A bucket that cannot be listed answers 403 for that, as it does once a key
   * has expired. So 403 means "absent" only if a name that cannot exist gets it too, and the metadata still comes.
   */
  async chunk(array: string, key: string): Promise<OpenFile | undefined> {
    try {
      return await this.keys.open(keyOf(array, key));
    } catch (error) {
      if (!isForbidden(error) || this.#served === undefined) throw error;
      this.#hidesMissing ??= this.keys.open(keyOf(array, "no-such-chunk")).then(() => false, isForbidden);
      if ((await this.#hidesMissing) && (await this.keys.open(this.#served))) return undefined;
      throw error;
    }
  }

  async #json(key: string): Promise<Record<string, unknown> | undefined> {
    if (this.#consolidated) {
      const found = this.#consolidated[key];
      return isRecord(found) ? found : undefined;
    }
    const file = await this.keys.open(key).catch((error) => {
      if (!isForbidden(error)) throw error;
      this.#refusal = error;
    });
    if (!file) return undefined;
    this.#served = key;
    return parseJson(await readText(file));
  }

  async #readNode(path: string): Promise<ZarrNode | undefined> {
    for (const name of METADATA_FILES) {
      const json = await this.#json(keyOf(path, name));
      if (!json) continue;
      if (name === "zarr.json") return parseVersion3(json);
      const attributes = (await this.#json(keyOf(path, ".zattrs"))) ?? {};
      return name === ".zarray" ? { attributes, array: parseVersion2(json) } : { attributes };
    }
    if (this.#served === undefined && this.#refusal) throw this.#refusal;
    return undefined;
  }

  /** The array or group at a path, if there is one. */
  node(path: string): Promise<ZarrNode | undefined> {
    const key = keyOf(path);
    if (!this.#nodes.has(key)) {
      const node = this.#readNode(key);
      this.#nodes.set(key, node);
      // A server's fault may pass.
      node.catch(() => this.#nodes.delete(key));
    }
    return this.#nodes.get(key)!;
  }

  /** The names of a group's arrays and groups. */
  async children(group: string): Promise<string[]> {
    const key = keyOf(group);
    return (await this.keys.folders(key)) ?? this.#consolidatedChildren(key && `${key}/`);
  }

  async #consolidatedChildren(prefix: string): Promise<string[]> {
    if (!this.#consolidated) {
      const { metadata } = (await this.#json(".zmetadata")) ?? {};
      if (!isRecord(metadata))
        throw new FileError(
          "a server's folders cannot be listed, and it has no consolidated .zmetadata.",
          "FILE_UNREADABLE",
        );
      this.#consolidated = metadata;
    }
    return Object.keys(this.#consolidated).flatMap((key) => {
      const [, name] = (key.startsWith(prefix) && /^([^/]+)\/\.z(?:array|group)$/.exec(key.slice(prefix.length))) || [];
      return name ?? [];
    });
  }
}
