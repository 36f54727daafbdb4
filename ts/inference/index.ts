export { type DecodeOverTimeOptions, type DecodingOverTime, decodeOverTime } from "./decode-over-time.js";
export { falseDiscoveryControl } from "./false-discovery.js";
export {
  type CouplingFit,
  type CouplingModel,
  type CouplingPairs,
  type FitCouplingOptions,
  fitCoupling,
} from "./fit-coupling.js";
export type { NullLabelOptions, ShuffleKind } from "./null-labels.js";
export {
  type PermutationTestScore,
  type PermutationTestScoreOptions,
  permutationTestScore,
} from "./permutation-test-score.js";
export { type ReplayTest, type ReplayTestOptions, replayTest } from "./replay.js";
export { type NetworkActivity, type SimulateNetworkOptions, simulateNetwork } from "./simulate-network.js";
export { detectSynapses, type SynapseOptions, type Synapses } from "./synapses.js";
export { type TermTest, type TermTestOptions, termTest } from "./term-test.js";
export { type TimeRescaling, type TimeRescalingOptions, timeRescalingTest } from "./time-rescaling.js";
export { type TrialTest, type TrialTestOptions, trialTest } from "./trial-test.js";
export { type WaldOptions, type WaldTest, waldTest } from "./wald.js";
export type { NetworkInputs } from "./wiring.js";
