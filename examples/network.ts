// Which of 200 simulated neurons predict which, by a group lasso with one group for each sender. Every input of this
// network is recorded, so those are its connections. In a real one, shared input predicts too.
import { couplingFilters, GroupLasso, NDArray, PopulationGLM, RaisedCosineLogConv } from "tetrode";
import { plotConnectivity, plotLines } from "tetrode/plot";
import { sparseNetwork } from "./simulations.js";
import { report } from "./support.js";

const [neurons, binSize] = [200, 0.005];
const basis = new RaisedCosineLogConv(4, 20).setInputShape(neurons);
const { spikes, coef: trueCoef } = sparseNetwork(basis.kernel, neurons, 120_000, binSize);

const counts = spikes.countSparse(binSize);
const X = basis.design(counts);
const model = new PopulationGLM({ regularizer: GroupLasso.fromBasis(basis), regularizerStrength: 4e-4 }).fit(X, counts);

// Filters are [sender, lag, receiver]. Their mean over the lags is one weight for each pair.
const filters = { True: couplingFilters(basis, trueCoef), Recovered: couplingFilters(basis, model.coef) };
const weights = {
  True: NDArray.from(filters.True.mean({ axis: 1 })),
  Recovered: NDArray.from(filters.Recovered.mean({ axis: 1 })),
};

const pairs = Array.from(weights.True.data, (truth, pair) => ({ pair, truth, found: weights.Recovered.data[pair]! }));
const others = pairs.filter(({ pair }) => pair % (neurons + 1) !== 0);
const connected = others.filter(({ truth }) => truth !== 0);
const recovered = connected.filter(({ truth, found }) => truth * found > 0);
const spurious = others.filter(({ truth, found }) => truth === 0 && found !== 0);

const { pair } = connected.find(({ truth }) => truth > 0)!;
const [sender, receiver] = [Math.floor(pair / neurons), pair % neurons];
const lags = Array.from({ length: basis.windowSize }, (_, lag) => lag);
const filterOf = (all: NDArray): number[] => lags.map((lag) => all.at(sender, lag, receiver));

await report("A sparse network", [
  `The design is ${X.shape.join(" × ")}, and is never stored.`,
  `Of ${connected.length} connections, ${recovered.length} are recovered with their sign.`,
  `Of ${others.length - connected.length} unconnected pairs, ${spurious.length} get a weight.`,
  plotConnectivity(weights, { width: 1000 }),
  "The penalty that zeroes the absent connections also shrinks the others.",
  plotLines(
    lags.map((lag) => 1000 * binSize * (lag + 1)),
    { True: filterOf(filters.True), Recovered: filterOf(filters.Recovered) },
    { title: `From neuron ${sender} to ${receiver}`, xLabel: "Lag (ms)", yLabel: "Change of the log rate" },
  ),
]);
