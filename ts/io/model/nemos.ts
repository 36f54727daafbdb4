// Reads what NeMoS's `save_params` writes: a nested dictionary, flattened into names such as
// "dict::strkey:regularizer::item::strkey:class". NaN stands for None.
import { NDArray } from "../../array/ndarray.js";
import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import {
  GLM,
  type GLMOptions,
  type InverseLink,
  NegativeBinomialObservations,
  PopulationGLM,
  type Weights,
} from "../../glm/index.js";
import { maskOf } from "../../glm/penalty.js";
import type { Npz } from "../numpy/npz.js";

export const NEMOS_CLASS = "item::strkey:model_class";

const LINKS = new Map<string, InverseLink>([
  ["exp", "exp"],
  ["softplus", "softplus"],
  ["identity", "identity"],
  ["logistic", "logistic"],
  ["expit", "logistic"],
  ["sigmoid", "logistic"],
  ["one_over_x", "inverse"],
]);

/** A GroupLasso's mask, which is a pickled JAX object. */
export const isUnreadable = (name: string): boolean => /^dict::strkey:regularizer::.*strkey:mask/.test(name);

const lastPart = (dotted: unknown): string => String(dotted).split(".").at(-1)!;

/** The value under a key: a scalar, an array, or for a container an object of those. */
function entry(npz: Npz, key: string): unknown {
  const leaf = (name: string): unknown => {
    const array = npz.array(name);
    const value = array.shape.length > 0 ? NDArray.from(array.numeric(name)) : array.toValue();
    return Number.isNaN(value) ? undefined : value;
  };
  if (npz.has(`item::strkey:${key}`)) return leaf(`item::strkey:${key}`);
  const inside = npz.names.filter((name) => name.split("::")[1] === `strkey:${key}`);
  return inside.length > 0
    ? Object.fromEntries(inside.map((name) => [name.replace(/.*item::(strkey:)?/, ""), leaf(name)]))
    : undefined;
}

/** A function of the user's own may have a familiar name and do something else. */
function linkOf(name: unknown): InverseLink {
  const link = /^(jax\.|nemos\.|\w+$)/.test(String(name)) ? LINKS.get(lastPart(name)) : undefined;
  if (link) return link;
  throw new FileError(`its inverse link, ${describe(name)}, is not one of Tetrode's.`);
}

export function readNemos(npz: Npz): GLM | PopulationGLM {
  const get = (key: string): unknown => entry(npz, key);
  const kind = lastPart(get("model_class"));
  if (kind !== "GLM" && kind !== "PopulationGLM")
    throw new FileError(
      `it holds NeMoS's ${describe(kind)}; only GLM and PopulationGLM can be read.`,
      "FILE_WRONG_TYPE",
    );
  const observations = get("observation_model") as { class: string; scale?: number };
  const distribution = lastPart(observations.class).replace("Observations", "");
  const regularizer = lastPart((get("regularizer") as { class: string }).class);
  const strength = get("regularizer_strength");
  const pair = strength as { 0: number; 1: number };
  const options = {
    observationModel:
      distribution === "NegativeBinomial"
        ? new NegativeBinomialObservations({ scale: observations.scale })
        : distribution,
    inverseLink: linkOf(get("inverse_link_function")),
    regularizer,
    ...(regularizer === "ElasticNet" && typeof strength === "object"
      ? { regularizerStrength: pair[0], l1Ratio: pair[1] }
      : { regularizerStrength: strength }),
    featureMask: get("feature_mask"),
  } as GLMOptions;
  if (regularizer === "GroupLasso") {
    warn(
      "METADATA_DROPPED",
      "NeMoS saves a GroupLasso's mask as a Python object, which is not read. Predictions do not need it; set it before fitting again.",
    );
  }

  const model = kind === "GLM" ? new GLM(options) : new PopulationGLM(options);
  if (get("coef_") === undefined) return model;
  const fitted = model.withWeights({
    coef: get("coef_"),
    intercept: get("intercept_"),
    scale: get("scale_"),
  } as Weights);
  // NeMoS masks the weights at each prediction, and can leave any value under the mask.
  const { coef, intercept, parts } = fitted.fitted("loadModel");
  const mask = maskOf(fitted, { columns: coef.length / intercept.length, parts }, intercept.length);
  coef.set(coef.map((weight, i) => (mask[i] ? weight : 0)));
  return fitted;
}
