export type { ArrayInput, FlatInput, NestedInput, ShapedInput } from "./array/input.js";
export { NDArray, type NestedArray } from "./array/ndarray.js";
export type { BackendName, SimdLevel } from "./backend/engine.js";
export { type BackendInfo, backend, type Configuration, configure } from "./backend/select.js";
export type { Dtype, TypedArray } from "./base/dtype.js";
export {
  ArgumentError,
  BackendError,
  DataError,
  type ErrorCode,
  FileError,
  NotFittedError,
  OutOfMemoryError,
  ShapeError,
  TetrodeError,
} from "./base/errors.js";
export type { TetrodeWarning, WarningCode, WarningHandler } from "./base/warnings.js";
export { RaisedCosineLogConv, type RaisedCosineLogConvOptions } from "./basis/raised-cosine-log-conv.js";
export type { FitInfo, NeuronFitInfo, StopReason } from "./glm/fit-info.js";
export { GLM } from "./glm/glm.js";
export type { GLMOptions, ScoreOptions } from "./glm/model.js";
export { PopulationGLM } from "./glm/population-glm.js";
export type { ScoreType } from "./glm/score.js";
export type {
  Annotated,
  AnyTsd,
  CountOptions,
  IntervalSetOptions,
  Label,
  MetadataInput,
  SeriesOptions,
  TimeSeries,
  TimeUnits,
  TsdFrameOptions,
  TsGroupOptions,
  Unit,
  UnitsInput,
  ValuedSeries,
} from "./series/index.js";
export { IntervalSet, Ts, Tsd, TsdFrame, TsdTensor, TsGroup } from "./series/index.js";
