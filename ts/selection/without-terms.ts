// An estimator's terms, and copies of it that lack one.
import { type ArrayInput, product, toDense } from "../array/input.js";
import { checkChoice } from "../base/check.js";
import { ArgumentError, ShapeError } from "../base/errors.js";
import { checkBasis } from "../basis/basis.js";
import { type Basis, TransformerBasis, Zero } from "../basis/index.js";
import { type Features, frameOf, isNamed, NONE, toDesign } from "../estimator/data.js";
import { countRows } from "../estimator/rows.js";
import type { AdditiveModel } from "../gam/additive-model.js";
import { setsOfBasis, setsOfColumns, type TermSet } from "../glm/term-sets.js";
import type { Label } from "../series/index.js";
import { Pipeline } from "./pipeline.js";
import { type AnyEstimator, modelOf } from "./trials.js";

export interface TermOptions {
  /** The basis whose features the model gets, with its input shapes. Default: a GAM's own, or a pipeline's last step. */
  basis?: Basis;
  /** Whether a term with several channels, such as the history of many neurons, goes whole or by channel. Default: "term". */
  by?: "term" | "channel";
}

interface Reductions {
  terms: Label[];
  without(term: number): AnyEstimator;
  /** Whether the copies have the same design, and so leave out the same rows. */
  sameDesign: boolean;
}

/** The model's own mask, with a set of features held at 0 too. */
function maskWithout(mask: unknown, { label, begin, end }: TermSet, features: number): unknown {
  if (isNamed(mask)) return { ...mask, [label]: 0 };
  const { data, shape } = toDense("featureMask", (mask ?? new Uint8Array(features).fill(1)) as ArrayInput);
  const width = product(shape.slice(1));
  return { data: data.slice().fill(0, begin * width, end * width), shape };
}

/** The inputs of a term that is taken out stay, and give no features. */
const basisWithout = (basis: Basis, position: number): Basis =>
  basis
    .terms()
    .flatMap((term, i) => (i === position ? term.inputShapes.map((shape) => new Zero().setInputShape(shape!)) : [term]))
    .reduce((sum: Basis, term) => sum.add(term));

/** What is left of a GAM without its only term. A GAM itself needs a feature. */
const constantLike = (gam: AdditiveModel): AnyEstimator =>
  new Pipeline([
    ["nothing", { transform: (X: ArrayInput) => ({ data: NONE, shape: [countRows(X), 0] }) }],
    ["glm", gam.plainGlm()],
  ]);

function setsOf(estimator: AnyEstimator, X: Features, given: Basis | undefined, by: "term" | "channel"): TermSet[] {
  const last = estimator instanceof Pipeline ? estimator.transformers.at(-1) : undefined;
  const basis = given === undefined ? last instanceof TransformerBasis && last.basis : checkBasis("basis", given);
  if (last) {
    if (basis) return setsOfBasis(basis, by);
    throw new ArgumentError("The step before the model is not a basis, so its terms are not known. Pass basis.");
  }
  const design = toDesign(X);
  if (!basis) return setsOfColumns(design.parts, design.columns, frameOf(design)?.columns);
  if (basis.nOutputFeatures === design.columns) return setsOfBasis(basis, by);
  throw new ShapeError(`The basis has ${basis.nOutputFeatures} features, but X has ${design.columns}.`);
}

export function withoutEachTerm(estimator: AnyEstimator, X: Features, options: TermOptions): Reductions {
  const [model, by] = [modelOf(estimator), checkChoice("by", options.by ?? "term", ["term", "channel"] as const)];
  const own = model.ownTransformer()?.basis;
  if (own && (options.basis || by === "channel"))
    throw new ArgumentError('A GAM loses whole terms of its own basis, so it takes neither basis nor by: "channel".');
  const sets = own ? setsOfBasis(own, by) : setsOf(estimator, X, options.basis, by);
  if (sets.length === 0) throw new ShapeError("X has no features, so there are no terms.");
  return {
    terms: sets.map(({ label }) => label),
    sameDesign: !own,
    without(term) {
      const [copy, basis] = [estimator.clone(), own && basisWithout(own, term)];
      if (basis?.nOutputFeatures === 0) return constantLike(model as AdditiveModel);
      modelOf(copy).setParams(
        basis ? { basis } : { featureMask: maskWithout(model.params.featureMask, sets[term]!, sets.at(-1)!.end) },
      );
      return copy;
    },
  };
}
