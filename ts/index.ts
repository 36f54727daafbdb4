/** @module tetrode */

export * from "./analysis/index.js";
export type {
  ArrayMath,
  MathResults,
  Operand,
  Quantiles,
  Reduced,
  ReduceOptions,
  StdOptions,
} from "./array/array-math.js";
export type { ArrayInput, FlatInput, NestedInput, ShapedInput } from "./array/input.js";
export { type Coordinate, LabeledArray, type LabeledArrayOptions } from "./array/labeled-array.js";
export { NDArray, type NestedArray } from "./array/ndarray.js";
export { Random } from "./array/random.js";
export { arange, argsort, linspace } from "./array/ranges.js";
export type { NanOptions } from "./array/reduce.js";
export type { Selector } from "./array/selector.js";
export type { BackendName, SimdLevel } from "./backend/engine.js";
export { type BackendInfo, backend, type Configuration, configure } from "./backend/select.js";
export { clone, type Params } from "./base/configurable.js";
export type { Control, Progress } from "./base/control.js";
export type { Dtype, TypedArray } from "./base/dtype.js";
export {
  ArgumentError,
  BackendError,
  DataError,
  type ErrorCode,
  ExecutorError,
  FileError,
  NotFittedError,
  OutOfMemoryError,
  ShapeError,
  TetrodeError,
} from "./base/errors.js";
export type { TetrodeWarning, WarningCode, WarningHandler } from "./base/warnings.js";
export * from "./inference/index.js";
export * from "./models.js";
export * from "./series/index.js";
export * from "./signal/index.js";
export * from "./statistics/index.js";
