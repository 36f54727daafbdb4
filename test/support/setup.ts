import fc from "fast-check";
import { configure } from "tetrode";
import { beforeEach } from "vitest";
import { failOnWarning } from "./expect.js";

fc.configureGlobal({ seed: 20, numRuns: 60 });

beforeEach(() => configure({ onWarning: failOnWarning }));
