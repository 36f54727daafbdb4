import { builders } from "./basis.js";
import { AdditiveBasis, MultiplicativeBasis } from "./composite.js";
import { TransformerBasis } from "./transformer.js";

Object.assign(builders, { AdditiveBasis, MultiplicativeBasis, TransformerBasis });

export { Basis, type BasisInput, type InputShape } from "./basis.js";
export { Category, type CategoryOptions } from "./category.js";
export type { BasisOptions, Bounds } from "./component.js";
export { type ConvOptions, HistoryConv } from "./conv-basis.js";
export {
  type CausalityOptions,
  type ConvolutionalPredictorOptions,
  createConvolutionalPredictor,
} from "./convolution.js";
export { type BasisFunction, CustomBasis, type CustomBasisOptions } from "./custom.js";
export { Design } from "./design.js";
export type { EvalOptions } from "./eval-basis.js";
export * from "./exponentials.js";
export { couplingFilters } from "./filters.js";
export { FourierEval, type FourierOptions, type Frequencies } from "./fourier.js";
export * from "./identifiability.js";
export * from "./plain.js";
export * from "./raised-cosines.js";
export * from "./splines.js";
export type { TransformerOptions } from "./transformer.js";
export { AdditiveBasis, MultiplicativeBasis, TransformerBasis };
