// MAT-files of version 7.3: HDF5 with each array's axes reversed, and its class in an attribute.
import { checkShape, product } from "../../array/input.js";
import { isRecord } from "../../base/check.js";
import { ARRAY_TYPES, type Dtype, isTypedArray, type TypedArray } from "../../base/dtype.js";
import { FileError } from "../../base/errors.js";
import type { Hierarchy } from "../hierarchy.js";
import { type Builder, checkContainer, type MatValue, SparseMatrix } from "./values.js";

const DTYPES = new Map<string, Dtype>([
  ["double", "float64"],
  ["single", "float32"],
  ["logical", "uint8"],
  ["int64", "float64"],
  ["uint64", "float64"],
  ["canonical empty", "float64"],
  ...(["int8", "uint8", "int16", "uint16", "int32", "uint32"] as const).map((name) => [name, name] as const),
]);

export class Version73 {
  /** Many cells may refer to one value, and reading each mention could take exponential time. */
  readonly #done = new Map<string, MatValue>();

  constructor(
    private readonly h5: Hierarchy,
    private readonly build: Builder,
  ) {}

  /** The groups whose names begin with "#" hold what the variables refer to. */
  async names(): Promise<string[]> {
    return (await this.h5.children("")).filter((name) => !name.startsWith("#"));
  }

  async value(path: unknown, place: string, depth = 0): Promise<MatValue> {
    if (typeof path !== "string") throw new FileError(`${place} refers to nothing.`);
    if (!this.#done.has(path)) this.#done.set(path, await this.#read(path, place, depth));
    return this.#done.get(path)!;
  }

  async #read(path: string, place: string, depth: number): Promise<MatValue> {
    const { h5, build } = this;
    const className = String(await h5.attribute(path, "MATLAB_class"));
    const dtype = DTYPES.get(className);
    if (!dtype && !["char", "cell", "struct"].includes(className)) return build.unread(className, place);
    if (await h5.isGroup(path, true)) return dtype ? this.#sparse(path) : this.#structs(path, place, depth);

    const stored = await h5.read(path);
    // An empty array holds its shape in place of values.
    const isEmpty = Boolean(Number((await h5.attribute(path, "MATLAB_empty")) ?? 0));
    const shape = isEmpty ? checkShape("An empty array's shape", [...stored.elements]) : stored.shape.toReversed();
    const elements = isEmpty ? [] : stored.elements;
    if (dtype) return this.#numbers(elements, dtype, (data) => build.numbers(data, shape));
    if (className === "char") return build.text(isEmpty ? new Uint16Array(0) : stored.numeric(place).data, shape);
    if (className === "struct" && isEmpty) {
      // So does a struct without fields.
      checkContainer(place, product(shape), depth);
      return build.structs(
        Array.from({ length: product(shape) }, () => ({})),
        shape,
      );
    }
    return build.list(await this.#referred(elements, (i) => `${place}{${i + 1}}`, depth), shape);
  }

  #numbers(elements: TypedArray | unknown[], dtype: Dtype, make: (data: TypedArray) => MatValue): MatValue {
    if (isTypedArray(elements)) return make(elements);
    const typed = (values: unknown[]): TypedArray => {
      const data = new ARRAY_TYPES[dtype](values.length);
      data.set(values.map(Number));
      return data;
    };
    if (!isRecord(elements[0])) return make(typed(elements));
    const part = (name: string): MatValue =>
      make(typed(elements.map((pair) => (pair as Record<string, number>)[name])));
    return { real: part("real"), imag: part("imag") };
  }

  async #referred(paths: TypedArray | unknown[], placeOf: (i: number) => string, depth: number): Promise<MatValue[]> {
    checkContainer(placeOf(0), paths.length, depth);
    const items: MatValue[] = [];
    for (const [i, path] of paths.entries()) items.push(await this.value(path, placeOf(i), depth + 1));
    return items;
  }

  async #sparse(path: string): Promise<MatValue> {
    const { h5 } = this;
    const [rows] = checkShape("A sparse matrix's rows", [await h5.attribute(path, "MATLAB_sparse")]);
    const children = await h5.children(path);
    // A matrix of zeros has neither rows nor values.
    const list = async (name: string): Promise<TypedArray | unknown[]> =>
      children.includes(name) ? (await h5.read(`${path}/${name}`)).elements : new Float64Array(0);
    const [indptr, indices] = [await list("jc"), await list("ir")];
    if (!isTypedArray(indptr) || !isTypedArray(indices))
      throw new FileError("a sparse matrix's indices are not numbers.");
    return this.#numbers(await list("data"), "float64", (values) => new SparseMatrix(rows!, indptr, indices, values));
  }

  /** In an array of structs, each field has no class of its own, and holds a reference for each element. */
  async #structs(path: string, place: string, depth: number): Promise<MatValue> {
    const { h5 } = this;
    const names = await h5.children(path);
    checkContainer(place, names.length, depth);
    const isArray = names.length > 0 && (await h5.attribute(`${path}/${names[0]}`, "MATLAB_class")) === undefined;
    const shape = isArray ? (await h5.describe(`${path}/${names[0]}`)).shape.toReversed() : [1, 1];
    const fields: MatValue[][] = [];
    for (const name of names) {
      const paths = isArray ? (await h5.read(`${path}/${name}`)).elements : [`${path}/${name}`];
      if (paths.length !== product(shape)) throw new FileError(`the fields of ${place} differ in length.`);
      fields.push(await this.#referred(paths, () => `${place}.${name}`, depth));
    }
    const items = Array.from({ length: product(shape) }, (_, i) =>
      Object.fromEntries(names.map((name, k) => [name, fields[k]![i]!])),
    );
    return this.build.structs(items, shape);
  }
}
