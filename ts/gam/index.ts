export type { AdditiveModel, CurveOptions, GAMOptions } from "./additive-model.js";
export type { Curve } from "./curve.js";
export { GAM, PopulationGAM } from "./gam.js";
export type { TermSummary } from "./state.js";
