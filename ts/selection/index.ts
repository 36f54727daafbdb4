export type { CrossValOptions } from "./by-fold.js";
export { type CrossValPredictOptions, crossValPredict, type HeldOut, type PredictMethod } from "./cross-val-predict.js";
export { type CrossValScoreOptions, crossValScore } from "./cross-val-score.js";
export type { CrossValidation } from "./folds.js";
export { GridSearchCV, type GridSearchOptions, type ParamGrid } from "./grid-search.js";
export {
  type AnyStep,
  type FinalOf,
  Pipeline,
  type PipelineTransformer,
  type Prediction,
  type Step,
} from "./pipeline.js";
export type { CvResults } from "./results.js";
export type { Scoring } from "./scoring.js";
export {
  type Fold,
  GroupKFold,
  KFold,
  type KFoldOptions,
  type SplitOptions,
  type Splitter,
  TimeSeriesSplit,
  type TimeSeriesSplitOptions,
} from "./splitters.js";
export { StratifiedKFold } from "./stratified.js";
export { type TermImportanceOptions, termImportance } from "./term-importance.js";
export type { AnyEstimator, Estimator } from "./trials.js";
export type { TermOptions } from "./without-terms.js";
