export { falseDiscoveryControl } from "./false-discovery.js";
export { detectSynapses, type SynapseOptions, type Synapses } from "./synapses.js";
export { type TimeRescaling, type TimeRescalingOptions, timeRescalingTest } from "./time-rescaling.js";
export { type WaldOptions, type WaldTest, waldTest } from "./wald.js";
