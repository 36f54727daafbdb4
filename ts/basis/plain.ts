// Bases that pass their input on, or drop it.

import { type BasisOptions, Component } from "./component.js";
import { EvalBasis, type EvalOptions } from "./eval-basis.js";
import type { Samples } from "./samples.js";

/**
 * The input itself.
 *
 * @example
 * new IdentityEval({ bounds: [0, 5] }).computeFeatures([2, 7]).data; // => [2, NaN]
 */
export class IdentityEval extends EvalBasis {
  constructor(options: EvalOptions = {}) {
    super(
      "IdentityEval",
      { rules: {}, curves: () => ({ shape: "identity", functions: 1, settings: [] }) },
      {},
      options,
    );
  }
}

/**
 * No columns. In place of a component, it takes that input out of a model.
 *
 * @example
 * new Zero().computeFeatures([1, 2, 3]).shape; // => [3, 0]
 */
export class Zero extends Component {
  constructor(options: BasisOptions = {}) {
    super("Zero", {}, {}, options);
  }

  get nBasisFuncs(): number {
    return 0;
  }

  /** @internal */
  override get readsSparse(): boolean {
    return true;
  }

  /** @internal */
  byChannel(_inputs: readonly Samples[]): Float64Array {
    return new Float64Array(0);
  }
}
