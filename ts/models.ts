// Bases, estimators and model selection.
export * from "./basis/index.js";
export * from "./classifier/index.js";
export * from "./gam/index.js";
export * from "./glm/index.js";
export * from "./hmm/index.js";
export * from "./selection/index.js";
