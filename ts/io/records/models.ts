// Bases, models, pipelines and searches as data. Each is rebuilt by its constructor, which checks it again.
import { checkShape, product } from "../../array/input.js";
import { NDArray } from "../../array/ndarray.js";
import { isRecord } from "../../base/check.js";
import type { Configurable, Params } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import { collectWarnings } from "../../base/warnings.js";
import { Component, type Learned } from "../../basis/component.js";
import * as bases from "../../basis/index.js";
import type { Fitted } from "../../glm/fitted.js";
import * as glm from "../../glm/index.js";
import { Model } from "../../glm/model.js";
import type { Outcome } from "../../selection/grid-search.js";
import * as selection from "../../selection/index.js";
import { checkEstimator } from "../../selection/trials.js";
import { MetadataTable } from "../../series/metadata-table.js";
import { type Codec, codecOf } from "./tree.js";

type Class = (new (...args: never[]) => Configurable) & { prototype: Configurable };

const EVAL = ["nBasisFuncs"];
const CONV = ["nBasisFuncs", "windowSize"];

/** Each class's positional parameters. The others are its options. */
const POSITIONAL = {
  BSplineEval: EVAL,
  BSplineConv: CONV,
  MSplineEval: EVAL,
  MSplineConv: CONV,
  CyclicBSplineEval: EVAL,
  CyclicBSplineConv: CONV,
  RaisedCosineLinearEval: EVAL,
  RaisedCosineLinearConv: CONV,
  RaisedCosineLogEval: EVAL,
  RaisedCosineLogConv: CONV,
  OrthExponentialEval: [...EVAL, "decayRates"],
  OrthExponentialConv: [...CONV, "decayRates"],
  FourierEval: ["frequencies"],
  IdentityEval: [],
  HistoryConv: ["windowSize"],
  Category: ["categories"],
  Zero: [],
  AdditiveBasis: ["basis1", "basis2"],
  MultiplicativeBasis: ["basis1", "basis2"],
  TransformerBasis: ["basis"],
  PoissonObservations: [],
  GammaObservations: [],
  GaussianObservations: [],
  BernoulliObservations: [],
  NegativeBinomialObservations: [],
  UnRegularized: [],
  Ridge: [],
  Lasso: [],
  ElasticNet: [],
  GroupLasso: [],
  GLM: [],
  PopulationGLM: [],
  KFold: [],
  GroupKFold: [],
  TimeSeriesSplit: [],
  Pipeline: ["steps"],
  GridSearchCV: ["estimator", "paramGrid"],
} satisfies Partial<Record<keyof typeof bases | keyof typeof glm | keyof typeof selection, string[]>>;

/** The field that holds what an object has learned from data. */
function learnedField(object: Configurable): string | undefined {
  if (object instanceof Model) return "state";
  if (object instanceof bases.TransformerBasis) return "learned";
  if (object instanceof selection.GridSearchCV) return "outcome";
  return object instanceof Component ? "rowShape" : undefined;
}

const areVectors = (length: number, ...all: unknown[]): boolean =>
  all.every((values) => values instanceof Float64Array && values.length === length);

function isWholeFit({ coef, intercept, scale, rows, parts, neurons, info }: Fitted, model: Model): boolean {
  const count = model.isPopulation ? intercept.length : 1;
  const features = coef.length / count;
  return (
    Number.isInteger(features) &&
    areVectors(count, intercept, scale) &&
    coef instanceof Float64Array &&
    rows >= 0 &&
    (parts === undefined || parts.reduce((total, [, width]) => total + width, 0) === features) &&
    (neurons === undefined || (neurons.columns.length === count && neurons.info.length === count)) &&
    (info === undefined || info.neurons.length === count)
  );
}

function areWholeRanges(learned: (Learned | undefined)[], { basis }: bases.TransformerBasis): boolean {
  return basis.leaves().every((leaf, i) => {
    const own = learned[i];
    return own === undefined
      ? i < learned.length
      : areVectors(leaf.nInputs * product(leaf.channelShape()), own.lows, own.highs);
  });
}

function isWholeOutcome({ cvResults, bestIndex, bestEstimator }: Outcome): boolean {
  const { params, meanTestScore, stdTestScore, rankTestScore } = cvResults;
  if (bestEstimator !== undefined) checkEstimator("bestEstimator", bestEstimator);
  return (
    params.every(isRecord) && areVectors(params.length, meanTestScore, stdTestScore) && rankTestScore[bestIndex] === 1
  );
}

/** What was learned passes through no constructor, so it is checked here. */
function checkLearned(object: Configurable, learned: never): unknown {
  if (object instanceof Component) return checkShape("The input shape", learned);
  const whole =
    object instanceof Model
      ? isWholeFit(learned, object)
      : object instanceof bases.TransformerBasis
        ? areWholeRanges(learned, object)
        : isWholeOutcome(learned);
  if (whole) return learned;
  throw new FileError(`the fitted values of its ${object.kind} do not fit each other.`);
}

function configurableCodec(type: string, Type: Class, positional: readonly string[]): Codec {
  return codecOf(
    type,
    Type,
    (object) => {
      // A listener belongs to its caller, and is no part of a search.
      const params = Object.entries(object.params).filter(
        ([name, value]) => value !== undefined && name !== "onProgress",
      );
      return {
        params: Object.fromEntries(params) as Params,
        learned: Reflect.get(object, learnedField(object) ?? "") as unknown,
      };
    },
    ({ params, learned }) => {
      const options = Object.fromEntries(Object.entries(params).filter(([name]) => !positional.includes(name)));
      const object = collectWarnings(
        [],
        () => new Type(...([...positional.map((name) => params[name]), options] as never[])),
      );
      const field = learnedField(object);
      if (learned === undefined || !field) return object;
      return Object.assign(object, { [field]: checkLearned(object, learned as never) });
    },
  );
}

const classes = { ...bases, ...glm, ...selection };

export const MODEL_CODECS: readonly Codec[] = [
  ...Object.entries(POSITIONAL).map(([type, positional]) =>
    configurableCodec(type, classes[type as keyof typeof POSITIONAL], positional),
  ),
  codecOf(
    "NDArray",
    NDArray,
    ({ data, shape }) => ({ data, shape }),
    ({ data, shape }) => new NDArray(data, shape),
  ),
  codecOf(
    "Metadata",
    MetadataTable,
    (table) => ({ length: table.length, columns: [...table.columns] }),
    ({ length, columns }) =>
      columns.reduce((table, [name, values]) => table.with({ [name]: values }), MetadataTable.from(undefined, length)),
  ),
];
