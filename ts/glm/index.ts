export type { Features } from "../estimator/data.js";
export type { BaseEstimator } from "../estimator/estimator.js";
export type { FitInfo, NeuronFitInfo, StopReason } from "../estimator/fit-info.js";
export type { AnyRowOptions, RowOptions, SessionOptions } from "../estimator/row-options.js";
export type { ClassLabel, LabelInput, Targets } from "../estimator/targets.js";
export { type Chunk, type Chunks, type DesignChunkOptions, designChunks, rowChunks } from "./chunks.js";
export { createFeatureMask } from "./feature-mask.js";
export type { Weights } from "./fitted.js";
export { GLM, type TimedFeatures } from "./glm.js";
export type { FitOptions, Model, Simulated, SimulateOptions } from "./model.js";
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
export {
  ElasticNet,
  GroupLasso,
  Lasso,
  type Regularizer,
  type RegularizerName,
  Ridge,
  UnRegularized,
} from "./regularizers.js";
export type { ScoreOptions, ScoreType } from "./score.js";
export type { GLMOptions, PerFeature, Solver } from "./settings.js";
export { type SimulateRecurrentOptions, simulateRecurrent } from "./simulate-recurrent.js";
