import { BSplineEval, backend, RaisedCosineLogConv } from "tetrode";
import { expect, it } from "vitest";
import { isCheaperImplicit } from "../../ts/basis/cost.js";

it("stores a history of 20 neurons, unless it is large and the backend is WASM", () => {
  const [history, splines] = [new RaisedCosineLogConv(8, 80), new BSplineEval(8)].map((own) => own.setInputShape(20));
  expect(isCheaperImplicit(history, 60_000)).toBe(false);
  expect(isCheaperImplicit(history, 220_000)).toBe(backend().name === "wasm");
  expect(isCheaperImplicit(splines, 220_000)).toBe(false);
});
