export {
  type DecodeStateOptions,
  GLMHMM,
  type GLMHMMFitOptions,
  type HmmRowOptions,
  type SimulatedStates,
} from "./glm-hmm.js";
export type { GLMHMMOptions } from "./settings.js";
export type { HmmErrors } from "./standard-errors.js";
export type { HmmFitInfo, HmmWeights, Restart } from "./state.js";
