// The shared base classes return their own subclasses: `count` on any series gives a Tsd. Importing
// those would be a cycle, so index.ts lists them here once all are defined.
import type { Ts } from "./ts.js";
import type { Tsd } from "./tsd.js";
import type { TsdFrame } from "./tsd-frame.js";
import type { TsdTensor } from "./tsd-tensor.js";

export const kinds = {} as {
  Ts: typeof Ts;
  Tsd: typeof Tsd;
  TsdFrame: typeof TsdFrame;
  TsdTensor: typeof TsdTensor;
};
