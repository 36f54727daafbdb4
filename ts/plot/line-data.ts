import { type ArrayInput, toDense } from "../array/input.js";
import { type Coordinate, LabeledArray } from "../array/labeled-array.js";
import { positions } from "../array/rows.js";
import { checkChoice, checkRecord, invalid } from "../base/check.js";
import { ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { isNamed } from "../estimator/data.js";
import { axisOf, checkCount, type Named, slicesOf, textOf, valuesOf } from "./data.js";

/** One curve, several as [position, curve], or a record of them by name. */
export type Curves = ArrayInput | Readonly<Record<string, ArrayInput>>;

/** The two edges of a band: by name, or as one array of [2, position], as `quantile` gives for two levels. */
export type Band =
  | {
      /** A value for each position. */
      lower: ArrayInput;
      /** The same, for the other edge. */
      upper: ArrayInput;
    }
  | readonly [lower: ArrayInput, upper: ArrayInput]
  | ArrayInput;

export type Bands =
  | Readonly<Record<string, Band>>
  | {
      /** The lower edges, in the form of the curves. */
      lower: Curves;
      /** The upper edges. */
      upper: Curves;
    };

interface Along {
  values: Float64Array;
  /** Where the positions are words. */
  names?: string[];
  /** The dimension that the positions are the labels of, if that is known. */
  dim?: string;
}

export function alongOf(x: ArrayInput | ArrayLike<Coordinate> | string, curves: Curves): Along {
  if (typeof x === "string") {
    const first = isNamed(curves) ? Object.values(curves)[0] : curves;
    if (!(first instanceof LabeledArray))
      throw invalid("x", "an array, or with labelled curves the name of a dimension", x);
    return { ...alongOf(first.coords[checkChoice("x", x, first.dims)]!, curves), dim: x };
  }
  if (Array.isArray(x) && x.length > 0 && x.every((label) => typeof label === "string"))
    return { values: Float64Array.from(positions(x.length)), names: x.map(textOf) };
  return { values: valuesOf("x", x as ArrayInput) };
}

/** Whether an axis of a series or a labelled array has the positions for its labels. */
export function liesAlong(input: ArrayInput, axis: number, { values, names }: Along): boolean {
  const { name, labels } = axisOf(input, axis, 0);
  return (
    name !== undefined && labels.length === values.length && labels.every((label, i) => label === (names ?? values)[i])
  );
}

export function curvesOf(name: string, curves: Curves, along: Along): Named<Float64Array>[] {
  const count = along.values.length;
  const read = (own: string, input: ArrayInput): Named<Float64Array>[] => {
    const { shape } = toDense(own, input);
    if (shape.length < 1 || shape.length > 2)
      throw new ShapeError(`${own} must be 1-D or 2-D; got shape ${formatShape(shape)}.`);
    const named = along.dim !== undefined && input instanceof LabeledArray ? input.dims.indexOf(along.dim) : -1;
    const axis =
      named >= 0 ? named : Number(shape.length > 1 && liesAlong(input, 1, along) && !liesAlong(input, 0, along));
    checkCount(own, { length: shape[axis]! }, count);
    if (named >= 0 && !liesAlong(input, axis, along))
      throw new ShapeError(`${own} has other labels along ${along.dim} than the first curve.`);
    return shape.length === 1 ? [["", valuesOf(own, input)]] : slicesOf(own, input, 1 - axis);
  };
  if (!isNamed(curves)) return read(name, curves as ArrayInput);
  return Object.entries(curves).flatMap(([own, input]) =>
    read(own, input as ArrayInput).map(([part, values]) => [part ? `${own} ${part}` : own, values] as const),
  );
}

export function bandsOf(bands: Bands, along: Along, names: readonly string[]): Named<Float64Array[]>[] {
  const hasEdges = (band: unknown): band is { lower: ArrayInput; upper: ArrayInput } =>
    typeof band === "object" && band !== null && "lower" in band && "upper" in band;
  if (hasEdges(checkRecord("bands", "a record of bands, or { lower, upper }", bands))) {
    const [lower = [], upper = []] = (["lower", "upper"] as const).map((edge) =>
      curvesOf(`bands.${edge}`, bands[edge] as Curves, along),
    );
    return lower.map(([name, values]) => {
      const other = upper.find(([own]) => own === name);
      if (!other || upper.length !== lower.length)
        throw new ShapeError("bands.lower and bands.upper must have the same curves.");
      return [name === "" && names.length === 1 ? names[0]! : name, [values, other[1]]];
    });
  }
  return Object.entries(bands as Record<string, Band>).map(([name, band]) => {
    const own = `bands.${name}`;
    const pair = hasEdges(band) ? [band.lower, band.upper] : Array.isArray(band) ? (band as ArrayInput[]) : undefined;
    const shape = pair ? [pair.length, 0] : toDense(own, band as ArrayInput).shape;
    if (shape.length !== 2 || shape[0] !== 2)
      throw invalid(own, "{ lower, upper }, or an array of [2, position]", band);
    const edges =
      pair?.map((edge) => valuesOf(own, edge)) ?? slicesOf(own, band as ArrayInput, 0).map(([, edge]) => edge);
    return [name, edges.map((edge) => checkCount(own, edge, along.values.length))];
  });
}
