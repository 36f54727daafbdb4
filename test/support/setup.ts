import fc from "fast-check";
import { configure } from "tetrode";
import { beforeEach, expect } from "vitest";
import { failOnWarning } from "./expect.js";

fc.configureGlobal({ seed: 20, numRuns: 60 });

// `toEqual` takes microseconds for each element of a typed array. Those that differ still go its way, for the message.
const isSameArray = (a, b) =>
  ArrayBuffer.isView(a) &&
  a.constructor === b?.constructor &&
  a.length === b.length &&
  a.every?.((value, i) => Object.is(value, b[i]));
expect.addEqualityTesters([(a, b) => isSameArray(a, b) || undefined]);

beforeEach(() => configure({ onWarning: failOnWarning }));
