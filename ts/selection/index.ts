export { type CrossValScoreOptions, crossValScore } from "./cross-val-score.js";
export { GridSearchCV, type GridSearchOptions, type ParamGrid } from "./grid-search.js";
export { type FinalOf, Pipeline, type PipelineTransformer, type Prediction, type Step } from "./pipeline.js";
export type { CvResults } from "./results.js";
export {
  type CrossValidation,
  type Fold,
  GroupKFold,
  KFold,
  type KFoldOptions,
  type SplitOptions,
  type Splitter,
  TimeSeriesSplit,
  type TimeSeriesSplitOptions,
} from "./splitters.js";
export type { Estimator, Scoring } from "./trials.js";
