import type { Random } from "../array/random.js";
import { checkChoice, checkPositive } from "../base/check.js";
import { Configurable, withDefault } from "../base/configurable.js";
import { DISTRIBUTIONS, LINKS } from "../base/enums.generated.js";

export type ObservationName = (typeof DISTRIBUTIONS)[number];

/** The function that turns X * coef + intercept into the mean. "inverse" is 1 / x. */
export type InverseLink = (typeof LINKS)[number];

/** The distribution of the observations around their predicted mean. */
export abstract class Observations extends Configurable {
  /** The distribution's name as `observationModel` takes it, such as "Poisson". */
  get name(): ObservationName {
    return this.kind.replace("Observations", "") as ObservationName;
  }
}

/** Counts whose variance is their mean. The default link is "exp". */
export class PoissonObservations extends Observations {
  constructor() {
    super("PoissonObservations", {}, {}, {});
  }
}

/** Positive values whose variance is scale * mean². The default link is "inverse". */
export class GammaObservations extends Observations {
  constructor() {
    super("GammaObservations", {}, {}, {});
  }
}

/** Values whose variance is the scale. The default link is "identity". */
export class GaussianObservations extends Observations {
  constructor() {
    super("GaussianObservations", {}, {}, {});
  }
}

/** 0 or 1. The link is "logistic". */
export class BernoulliObservations extends Observations {
  constructor() {
    super("BernoulliObservations", {}, {}, {});
  }
}

/**
 * Counts whose variance is mean + scale * mean². The scale is given, not estimated: choose it by cross-validation,
 * on the path "observationModel.scale". The default link is "exp".
 *
 * @example
 * new GLM({ observationModel: new NegativeBinomialObservations({ scale: 0.5 }) }).fit([[0], [1]], [1, 4]).scale; // => 0.5
 */
export class NegativeBinomialObservations extends Observations {
  /** Default: 1. */
  declare scale: number;

  constructor(
    options: {
      /** The factor of mean² in the variance, above 0. Near 0 the counts are nearly Poisson. Default: 1. */
      scale?: number;
    } = {},
  ) {
    super("NegativeBinomialObservations", { scale: withDefault(1, checkPositive) }, {}, options);
  }
}

/** A name stays a name, unless there are parameters for a path to reach. */
export function checkObservations(name: string, value: unknown): ObservationName | Observations {
  if (value instanceof Observations) return value.clone();
  const chosen = checkChoice(name, value, DISTRIBUTIONS);
  return chosen === "NegativeBinomial" ? new NegativeBinomialObservations() : chosen;
}

interface Traits {
  link: InverseLink;
  /** What the observations must be, and what to do if they are not. */
  support: string;
  /** Whether the scale is estimated from the residuals. */
  estimatesScale?: true;
  /** What divides the loss to give the log-likelihood. Default: 1. */
  lossUnit?(scale: number): number;
  /** NaN if the mean is not one that the distribution can have. */
  draw(random: Random, mean: number, scale: number): number;
}

const COUNTS = 'Counts must be finite and not negative. For values of either sign, use observationModel "Gaussian".';

export const TRAITS: Record<ObservationName, Traits> = {
  Poisson: { link: "exp", support: COUNTS, draw: (random, mean) => (mean >= 0 ? random.poisson(mean) : Number.NaN) },
  Gamma: {
    link: "inverse",
    support:
      "Gamma observations must be finite and above 0. Shift the signal, or set such rows to NaN to leave them out.",
    estimatesScale: true,
    lossUnit: (scale) => scale,
    draw: (random, mean, scale) => (mean > 0 ? mean * (scale > 0 ? scale * random.gamma(1 / scale) : 1) : Number.NaN),
  },
  Gaussian: {
    link: "identity",
    support: "Gaussian observations must be finite, or NaN to leave the row out.",
    estimatesScale: true,
    lossUnit: (scale) => 2 * scale,
    draw: (random, mean, scale) => mean + Math.sqrt(scale) * random.normal(),
  },
  Bernoulli: {
    link: "logistic",
    support: 'Bernoulli observations must be 0 or 1. Use counts.greater(0), or observationModel "Poisson".',
    draw: (random, mean) => Number(random.uniform() < mean),
  },
  NegativeBinomial: {
    link: "exp",
    support: COUNTS,
    draw: (random, mean, scale) => (mean >= 0 ? random.poisson(mean * scale * random.gamma(1 / scale)) : Number.NaN),
  },
};

/** The `family` argument of the kernels. */
export function kernelFamily(name: ObservationName, link: InverseLink, dispersion = 0): Float64Array {
  return Float64Array.of(DISTRIBUTIONS.indexOf(name), LINKS.indexOf(link), dispersion);
}
