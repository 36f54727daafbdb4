import { BSplineEval, ClassifierGLM, GLMHMM, PCA, PopulationGAM } from "tetrode";
import { type Row, timed } from "../row.js";

const spline = (label: string): BSplineEval => new BSplineEval(10, { label });

const components = (id: string, work: string): Row => ({
  id,
  work: `3 principal components and their scores, of ${work}`,
  target: 1,
  fixed: true,
  prepare(inputs) {
    const X = inputs("X");
    return timed(() => new PCA(3).fitTransform(X).data);
  },
});

export const rows: Row[] = [
  {
    id: "glm-hmm",
    work: "3 states for a rat's 20,000 choices on 80 days, from a given start",
    target: 50,
    // The steps to a local optimum are not a function of the length.
    fixed: true,
    tolerance: 1e-8,
    prepare(inputs) {
      const [X, y, sessionStarts] = [inputs("X"), inputs("y"), inputs("starts")];
      const initParams = {
        coef: inputs("coef"),
        intercept: inputs("intercept"),
        initialProb: inputs("initial"),
        transitionProb: inputs("transition"),
      };
      // NeMoS stops a little below the optimum, so the check is that ours is no lower.
      const [peers = Number.NaN] = inputs("expected").data;
      return timed(
        () => new GLMHMM(3, { regularizer: "UnRegularized" }).fit(X, y, { sessionStarts, initParams }).fitInfo,
        ({ logLikelihood }) => [Math.min(logLikelihood, peers)],
      );
    },
  },
  {
    id: "classifier",
    work: "heading in 12 sectors from 19 neurons in 100 ms bins, ridge 0.001",
    target: 5,
    tolerance: 1e-8,
    prepare(inputs) {
      const [X, y] = [inputs("X"), inputs("y")];
      return timed(() => [new ClassifierGLM({ regularizerStrength: 1e-3 }).fit(X, y).fitInfo.objective]);
    },
  },
  {
    id: "gam",
    work: "position and speed for the units of a linear track, in 10 ms bins",
    target: 10,
    // The fastest way of mgcv rounds the inputs to 1,000 values.
    tolerance: 1e-3,
    prepare(inputs) {
      const [X, y] = [inputs("X"), inputs("y")];
      return timed(
        () => new PopulationGAM(spline("position").add(spline("speed"))).fit(X, y),
        (gam) => gam.score(X, y, { perNeuron: true }),
      );
    },
  },
  components("pca", "171 units of motor cortex in 15,536 bins"),
  components("pca-1000", "1,000 simulated units in 5,000 bins"),
];
