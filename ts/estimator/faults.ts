import { FAULTS } from "../base/enums.generated.js";
import { DataError } from "../base/errors.js";
import { columnName, denseValues, type Matrix } from "./data.js";

/** Throws the error that a GLM kernel's `fault` output stands for, if it is not empty. */
export function throwOnFault(fault: Int32Array, design: Matrix, counts = design, support = "", firstRow = 0): void {
  if (fault.length === 0) return;
  const [kind = 0, row = 0, column = 0] = fault;
  const value = (matrix: Matrix): number => denseValues(matrix, row, row + 1)[column]!;
  const neuron = (): string => (counts.columns > 1 ? `, neuron ${columnName(counts, column)}` : "");
  switch (FAULTS[kind]) {
    case "infiniteFeature":
      throw new DataError(
        `X is ${value(design)} at row ${firstRow + row}, column ${columnName(design, column)}. ` +
          "Features must be finite, or NaN to leave the row out.",
      );
    case "unsupportedResponse":
      throw new DataError(`y is ${value(counts)} at row ${firstRow + row}${neuron()}. ${support}`);
    case "noRows":
      throw new DataError(
        design.rows === 0
          ? "X and y have no rows."
          : `Every row has a NaN in X or y${counts.offsets ? " or offset" : ""}${counts.weights ? ", or a sampleWeight of 0" : ""}, so none is left.`,
      );
    default:
      throw new DataError(
        `Column ${columnName(design, column)} of X is too large or too small to fit in float64; rescale it.`,
      );
  }
}
