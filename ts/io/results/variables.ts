// A result as the variables of a table: flat arrays, each with a name and the axes that it runs along.
import { type Coordinate, LabeledArray } from "../../array/labeled-array.js";
import { positions } from "../../array/rows.js";
import { formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { IntervalSet, Ts, TsGroup } from "../../series/index.js";
import { lostInTable } from "../csv/write.js";
import { nameOfPath, type Path, type Scalar, Splitter } from "./parts.js";

export interface Axis {
  name: string;
  labels: ArrayLike<Coordinate>;
  /** It has no labels of its own, so that only positions can match it with another. */
  isPlain?: boolean;
}

export interface Variable {
  name: string;
  axes: readonly Axis[];
  /** In row-major order. */
  elements: ArrayLike<Scalar>;
}

/** The name of a result that has no fields, and of the column of values where arrays are stacked. */
export const VALUE = "value";

/** The first axis of an array without labels. */
export const ROW = "row";

const plainAxes = (shape: readonly number[]): Axis[] =>
  shape.map((extent, axis) => ({ name: axis === 0 ? ROW : `axis${axis}`, labels: positions(extent), isPlain: true }));

export function variablesOf(result: unknown): Variable[] {
  const [splitter, lost] = [new Splitter(), [] as string[]];
  const visitFields = (fields: Iterable<readonly [unknown, unknown]>, path: Path): Variable[] =>
    [...fields].flatMap(([name, field]) => visit(field, [...path, String(name)]));
  const visit = (value: unknown, path: Path): Variable[] => {
    const [part, name] = [splitter.partOf(value, path), path.length > 0 ? nameOfPath(path) : VALUE];
    if ("dense" in part) return [{ name, axes: plainAxes(part.dense.shape), elements: part.dense.data }];
    if (part.kind === "scalars") return [{ name, axes: plainAxes(part.shape), elements: part.items }];
    if (part.kind === "list") return visitFields(part.items.entries(), path);
    if ("fields" in part) return visitFields(part.fields, path);

    const { value: instance } = part;
    if (instance instanceof Map) return visitFields(instance, path);
    const attrs = instance instanceof LabeledArray ? Object.keys(instance.attrs) : [];
    const own = instance instanceof LabeledArray ? [] : lostInTable(instance);
    if (attrs.length > 0) own.push(`the attrs ${formatList(attrs)}`);
    lost.push(...own.map((what) => (path.length > 0 ? `${what} of ${name}` : what)));
    if (instance instanceof IntervalSet)
      return visitFields([["start", instance.start], ["end", instance.end], ...instance.info.columns], path);
    if (instance instanceof Ts) return visit(instance.t, path);
    if (instance instanceof TsGroup) {
      const { data: unit, t: time } = instance.toTsd();
      return visit({ unit, time }, path);
    }
    const labelled = instance instanceof LabeledArray ? instance : instance.asUnits("s");
    const axes = labelled.dims.map((dim) => ({ name: dim, labels: labelled.coords[dim]! }));
    return [{ name, axes, elements: labelled.dense().data }];
  };
  const variables = visit(result, []);
  splitter.warnOfSettings();
  if (lost.length > 0)
    warn("METADATA_DROPPED", `A table has no place for ${lost.join(", or ")}. NPZ and MAT keep them.`);
  return variables;
}
