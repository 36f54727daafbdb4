import type { TypedArray } from "../base/dtype.js";
import type { Argument, Signature } from "./engine.js";
import { activeEngine } from "./select.js";
import { type Kernels, SIGNATURES } from "./table.generated.js";

type Kernel = (inputs: Record<string, Argument | boolean>) => Record<string, TypedArray>;

function bind(signature: Signature, index: number): Kernel {
  return (inputs) => {
    const args = signature.inputs.map((name) => {
      const value = inputs[name]!;
      return typeof value === "boolean" ? Number(value) : value;
    });
    const outputs = activeEngine().call(index, signature, args);
    const result: Record<string, TypedArray> = {};
    signature.outputs.forEach(([name, Type], slot) => {
      result[name] = outputs[slot] ?? new Type(0);
    });
    return result;
  };
}

/** The functions of native/kernels/table.inc, on whichever backend is in use. */
export const kernels = Object.fromEntries(
  Object.entries(SIGNATURES).map(([name, signature], index) => [name, bind(signature, index)]),
) as unknown as Kernels;
