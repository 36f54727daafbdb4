export { falseDiscoveryControl } from "./false-discovery.js";
export { type TermTest, type TermTestOptions, termTest } from "./term-test.js";
export { type TimeRescaling, type TimeRescalingOptions, timeRescalingTest } from "./time-rescaling.js";
export { type WaldOptions, type WaldTest, waldTest } from "./wald.js";
