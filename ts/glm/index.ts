export type { Features, TimedFeatures } from "../estimator/data.js";
export type { BaseEstimator } from "../estimator/estimator.js";
export type { FitInfo, NeuronFitInfo, StopReason } from "../estimator/fit-info.js";
export type { Weights } from "../estimator/fitted.js";
export {
  ElasticNet,
  GroupLasso,
  Lasso,
  type Regularizer,
  type RegularizerName,
  Ridge,
  UnRegularized,
} from "../estimator/regularizers.js";
export type { ScoreOptions, ScoreType, Simulated, SimulateOptions } from "../estimator/results.js";
export type { AnyRowOptions, RowOptions, SessionOptions } from "../estimator/row-options.js";
export type { PerFeature, Solver } from "../estimator/settings.js";
export type { ClassLabel, LabelInput, Targets } from "../estimator/targets.js";
export { type Chunk, type Chunks, type DesignChunkOptions, designChunks, rowChunks } from "./chunks.js";
export { createFeatureMask, type FeatureMaskOptions } from "./feature-mask.js";
export { GLM } from "./glm.js";
export type { FitOptions, Model } from "./model.js";
export {
  BernoulliObservations,
  GammaObservations,
  GaussianObservations,
  type InverseLink,
  NegativeBinomialObservations,
  type ObservationName,
  type Observations,
  PoissonObservations,
} from "./observations.js";
export { PopulationGLM } from "./population-glm.js";
export type { GLMOptions } from "./settings.js";
export { type SimulateRecurrentOptions, simulateRecurrent } from "./simulate-recurrent.js";
