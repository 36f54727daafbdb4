// NWB on Zarr, as hdmf-zarr lays it out: links in an attribute, references as objects, and scalars as one element.
import { isRecord } from "../../base/check.js";
import { isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import type { Dataset, Hierarchy } from "../hierarchy.js";
import { MOST_NESTING } from "../limits.js";
import { NumpyArray } from "../numpy/array.js";
import { isNumeric } from "../numpy/dtype.js";
import { ZarrArray } from "../zarr/array.js";
import type { ZarrNode } from "../zarr/metadata.js";
import type { ZarrStore } from "../zarr/store.js";

interface Link {
  name: string;
  path: string;
  /** "." within this file. */
  source: string;
}

function linksOf(node: ZarrNode | undefined): Link[] {
  const links = node?.attributes.zarr_link;
  return Array.isArray(links)
    ? links.filter((link) => typeof link?.name === "string" && typeof link.path === "string")
    : [];
}

/** A value with its references as paths. */
function resolved(value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (typeof value.path === "string" && "source" in value) return value.path;
  if (value.zarr_dtype === "object") return resolved(value.value);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, resolved(field)]));
}

export class ZarrHierarchy implements Hierarchy {
  constructor(private readonly store: ZarrStore) {}

  async #linkAt(path: string): Promise<Link | undefined> {
    const slash = path.lastIndexOf("/");
    if (slash < 0) return undefined;
    return linksOf(await this.store.node(path.slice(0, slash))).find(({ name }) => name === path.slice(slash + 1));
  }

  async #follow(path: string, hops = 0): Promise<{ path: string; node: ZarrNode }> {
    const link = await this.#linkAt(path);
    if (link && link.source !== ".") throw new FileError(`${path} is in another file, ${link.source}.`);
    if (link && hops < MOST_NESTING) return this.#follow(link.path, hops + 1);
    const node = await this.store.node(path);
    if (!node) throw new FileError(`${path} is missing.`);
    return { path, node };
  }

  async #array(dataset: string): Promise<ZarrArray> {
    const { path, node } = await this.#follow(dataset);
    if (!node.array) throw new FileError(`${dataset} is a group, not an array.`);
    return new ZarrArray(this.store, path, node.array);
  }

  async children(group: string): Promise<string[]> {
    const { path, node } = await this.#follow(group);
    return [...(await this.store.children(path)), ...linksOf(node).map(({ name }) => name)].sort();
  }

  async isGroup(path: string, follow = false): Promise<boolean> {
    const link = await this.#linkAt(path);
    if (link && (!follow || link.source !== ".")) return false;
    return !(await this.#follow(path)).node.array;
  }

  async describe(dataset: string): Promise<Dataset> {
    const { shape, type } = (await this.#array(dataset)).metadata;
    const declared = await this.attribute(dataset, "zarr_dtype");
    return {
      shape: declared === "scalar" ? [] : shape,
      numeric: isNumeric(type) ? type : undefined,
      isText: "OUS".includes(type.kind) && typeof declared === "string" && declared !== "object",
    };
  }

  async attribute(path: string, name: string): Promise<unknown> {
    return resolved((await this.#follow(path)).node.attributes[name]);
  }

  async read(dataset: string): Promise<NumpyArray> {
    const [array, { shape }] = [await this.#array(dataset), await this.describe(dataset)];
    const elements = await array.read(0, array.metadata.shape[0] ?? 1);
    if (!isTypedArray(elements)) return new NumpyArray(await this.#values(dataset, elements), shape);
    return new NumpyArray(array.metadata.type.kind === "b" ? Array.from(elements, Boolean) : elements, shape);
  }

  /** Records that hold a reference are stored as tuples, and their fields' names in an attribute. */
  async #values(dataset: string, elements: unknown[]): Promise<unknown[]> {
    const fields = await this.attribute(dataset, "zarr_dtype");
    return elements.map((value) =>
      resolved(
        Array.isArray(fields) && Array.isArray(value)
          ? Object.fromEntries(fields.map((field, i) => [field?.name, value[i]]))
          : value,
      ),
    );
  }

  async rows(dataset: string, start: number, stop: number): Promise<TypedArray> {
    return (await (await this.#array(dataset)).read(start, stop)) as TypedArray;
  }
}
