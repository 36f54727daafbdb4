import { product } from "../array/input.js";
import { kernels } from "../backend/kernels.js";
import { checkText } from "../base/check.js";
import { type Configurable, optional, type Rules } from "../base/configurable.js";
import { ArgumentError } from "../base/errors.js";
import { describe, formatShape, formatSummary, type Summary, titled } from "../base/format.js";
import { Basis, checkBasis, type Use } from "./basis.js";
import type { BasisOptions, Component } from "./component.js";
import { commonShape, joinColumns, type Samples } from "./samples.js";
import { combine, type Term } from "./term.js";

const operand: Rules[string] = (name, value) => checkBasis(name, value).clone();

/** A copy of `next` to stand in for `previous`: with its label and input shapes, unless it has its own. */
export function successor(previous: Basis, next: unknown): Basis {
  const copy = checkBasis(`The new ${describe(previous.label)}`, next).clone();
  if (copy.params.label === undefined) copy.setParams({ label: previous.label });
  const shapes = previous.inputShapes;
  if (copy.nInputs === shapes.length && !shapes.includes(undefined) && copy.inputShapes.includes(undefined)) {
    copy.setInputShape(...(shapes as number[][]));
  }
  return copy;
}

/** A basis that is made of two others, and takes the inputs of the first and then of the second. */
export abstract class CompositeBasis extends Basis {
  /** The first operand, which is a copy of the basis that was given. */
  declare basis1: Basis;
  /** The second operand, also a copy. Its inputs follow those of `basis1`. */
  declare basis2: Basis;

  /** @internal */
  protected constructor(kind: string, basis1: Basis, basis2: Basis, options: BasisOptions) {
    super(kind, { basis1: operand, basis2: operand, label: optional(checkText) }, { basis1, basis2 }, options);
  }

  /** @internal Numbers the default labels, so that each part has its own. */
  protected override settle(): void {
    const members = this.members();
    const given = members.flatMap(({ params }) => (params.label === undefined ? [] : [params.label as string]));
    const repeated = given.find((label, i) => given.indexOf(label) !== i);
    if (repeated !== undefined)
      throw new ArgumentError(`Two components are labelled ${describe(repeated)}; give each its own label.`);

    const taken = new Set(given);
    const uses = new Map<string, number>();
    for (const leaf of this.leaves().filter(({ params }) => params.label === undefined)) {
      do {
        const n = uses.get(leaf.kind) ?? 0;
        uses.set(leaf.kind, n + 1);
        leaf.defaultLabel = n === 0 ? leaf.kind : `${leaf.kind}_${n}`;
      } while (taken.has(leaf.defaultLabel));
    }
  }

  get label(): string {
    const sign = this instanceof AdditiveBasis ? "+" : "*";
    return (this.params.label as string | undefined) ?? `(${this.basis1.label} ${sign} ${this.basis2.label})`;
  }

  get nInputs(): number {
    return this.basis1.nInputs + this.basis2.nInputs;
  }

  /** @internal */
  leaves(): Component[] {
    return this.members().filter((member): member is Component => !(member instanceof CompositeBasis));
  }

  /** @internal */
  override members(): Basis[] {
    const found: Basis[] = [];
    for (const waiting: Basis[] = [this]; waiting.length > 0; ) {
      const member = waiting.pop()!;
      found.push(member);
      if (member instanceof CompositeBasis) waiting.push(member.basis2, member.basis1);
    }
    return found;
  }

  /** @internal */
  protected override parts(): Map<string, Configurable> {
    const named = this.members().filter(
      (member) => !(member instanceof CompositeBasis) || member.params.label !== undefined,
    );
    return new Map(named.filter((member) => member !== this).map((member) => [member.label, member]));
  }

  /** @internal */
  protected override replace(label: string, value: unknown): void {
    const previous = this.component(label);
    for (const member of this.members()) {
      const side = ["basis1", "basis2"].find((name) => member.params[name] === previous);
      if (side) member.change([[side, successor(previous, value)]], "");
    }
    this.settle();
  }

  /** @internal */
  protected both(inputs: readonly Samples[], use: Use): [Float64Array, Float64Array] {
    const split = this.basis1.nInputs;
    return [this.basis1.byChannel(inputs.slice(0, split), use), this.basis2.byChannel(inputs.slice(split), use)];
  }

  /** @internal */
  term(inputs: readonly Samples[], use: Use): Term {
    this.cells(inputs);
    const split = this.basis1.nInputs;
    const [first, second] = [this.basis1.term(inputs.slice(0, split), use), this.basis2.term(inputs.slice(split), use)];
    return combine(this instanceof AdditiveBasis ? "sum" : "product", first, second);
  }

  /** @internal The number of [row, channel] pairs, which all inputs must share. */
  protected cells(inputs: readonly Samples[]): number {
    let next = 0;
    const shapes = this.leaves().map((leaf) => {
      next += leaf.nInputs;
      return leaf.channelShape(inputs[next - 1]!.inner);
    });
    return inputs[0]!.rows * product(commonShape(this.label, shapes));
  }

  override toString(): string {
    return formatSummary(this.summary());
  }

  /** @internal */
  override summary(): Summary {
    const leaves = this.leaves();
    return titled(`${this.kind} ${describe(this.label)}`, {
      rows: leaves.length,
      columns: 4,
      header: (column) => ["label", "kind", "functions", "input"][column],
      cell(row, column) {
        const { label, kind, nBasisFuncs, rowShape } = leaves[row]!;
        return [label, kind, nBasisFuncs, rowShape ? formatShape(rowShape) : "unknown"][column];
      },
    });
  }
}

/** The columns of two bases, side by side. `Basis.add` makes one. */
export class AdditiveBasis extends CompositeBasis {
  /**
   * @param basis1 Its inputs and its columns come first. It is copied.
   * @param basis2 Its inputs and its columns follow. It is copied.
   */
  constructor(basis1: Basis, basis2: Basis, options: BasisOptions = {}) {
    super("AdditiveBasis", basis1, basis2, options);
  }

  get nBasisFuncs(): number {
    return this.basis1.nBasisFuncs + this.basis2.nBasisFuncs;
  }

  /** @internal */
  override terms(): Basis[] {
    return [...this.basis1.terms(), ...this.basis2.terms()];
  }

  /** @internal All the terms are joined at once, so that no column is copied twice. */
  override columns(inputs: readonly Samples[], use: Use): Float64Array {
    const left = [...inputs];
    const parts = this.terms().map((term) => term.columns(left.splice(0, term.nInputs), use));
    return joinColumns(parts, inputs[0]!.rows);
  }

  /** @internal */
  byChannel(inputs: readonly Samples[], use: Use): Float64Array {
    const cells = this.cells(inputs);
    return joinColumns(this.both(inputs, use), cells);
  }
}

/** The products of two bases' functions; those of the second change fastest. `Basis.multiply` makes one. */
export class MultiplicativeBasis extends CompositeBasis {
  /**
   * @param basis1 Its inputs come first. It is copied.
   * @param basis2 Its inputs follow, and must have the same channels. It is copied.
   */
  constructor(basis1: Basis, basis2: Basis, options: BasisOptions = {}) {
    super("MultiplicativeBasis", basis1, basis2, options);
  }

  get nBasisFuncs(): number {
    return this.basis1.nBasisFuncs * this.basis2.nBasisFuncs;
  }

  /** @internal */
  byChannel(inputs: readonly Samples[], use: Use): Float64Array {
    const rows = this.cells(inputs);
    const [a, b] = this.both(inputs, use);
    return rows === 0 ? a : kernels.rowProducts({ a, b, rows }).products;
  }
}
