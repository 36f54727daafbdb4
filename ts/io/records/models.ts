// Bases, models, pipelines and searches as data. Each is rebuilt by its constructor, which checks it again.
import { NDArray } from "../../array/ndarray.js";
import { checkList, checkRecord } from "../../base/check.js";
import type { Configurable, Params } from "../../base/configurable.js";
import { collectWarnings } from "../../base/warnings.js";
import * as models from "../../models.js";
import { MetadataTable } from "../../series/metadata-table.js";
import { PCA, StandardScaler } from "../../statistics/index.js";
import { checkLearned, learnedField } from "./learned.js";
import { type Codec, codecOf } from "./tree.js";

type Class = (new (...args: never[]) => Configurable) & { prototype: Configurable };

const EVAL = ["nBasisFuncs"];
const CONV = ["nBasisFuncs", "windowSize"];

/**
 * The one table of what can be saved, and sent to a pool or a queue: each class of `tetrode`, with its positional
 * parameters. The others are its options.
 */
export const POSITIONAL = {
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
  StandardScaler: [],
  PCA: ["nComponents"],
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
  ClassifierGLM: [],
  ClassifierPopulationGLM: [],
  GLMHMM: ["nStates"],
  GAM: ["basis"],
  PopulationGAM: ["basis"],
  KFold: [],
  StratifiedKFold: [],
  GroupKFold: [],
  TimeSeriesSplit: [],
  Pipeline: ["steps"],
  GridSearchCV: ["estimator", "paramGrid"],
} satisfies Partial<Record<keyof typeof classes, string[]>>;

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
      const options = Object.fromEntries(
        Object.entries(checkRecord(`the params of its ${type}`, "an object", params)).filter(
          ([name]) => !positional.includes(name),
        ),
      );
      const object = collectWarnings(
        [],
        () => new Type(...([...positional.map((name) => params[name]), options] as never[])),
      );
      const field = learnedField(object);
      if (learned === undefined || !field) return object;
      return Object.assign(object, { [field]: checkLearned(object, learned) });
    },
  );
}

const classes = { ...models, PCA, StandardScaler };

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
      checkList("columns", columns).reduce(
        (table, column) => table.with({ [String(column?.[0])]: column?.[1] }),
        MetadataTable.from(undefined, length),
      ),
  ),
];
