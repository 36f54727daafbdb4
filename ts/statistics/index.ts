export { type Bootstrap, type BootstrapOptions, bootstrap } from "./bootstrap.js";
export {
  type CircularMeanOptions,
  circularMean,
  type RayleighOptions,
  type RayleighTest,
  rayleighTest,
} from "./circular.js";
export { corrcoef } from "./corrcoef.js";
export { PCA, type PCAOptions } from "./pca.js";
export { type PermutationTest, type PermutationTestOptions, permutationTest } from "./permutation-test.js";
export { StandardScaler, type StandardScalerOptions } from "./standard-scaler.js";
export type { Transformed } from "./transformer.js";
