export type {
  Classifier,
  ClassifierFitOptions,
  ClassifierOptions,
  ClassifierScoreOptions,
  ClassifierWeights,
  ProbaOptions,
} from "./classifier.js";
export { ClassifierGLM, type Labels } from "./classifier-glm.js";
export { ClassifierPopulationGLM } from "./classifier-population-glm.js";
export { type ConfusionOptions, confusionMatrix } from "./confusion.js";
