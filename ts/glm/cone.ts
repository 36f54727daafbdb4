// The projection of a vector onto a cone { d : a · d >= 0 for some rows a, and a · d = 0 for others }.
//
// By Moreau's decomposition it is the shortest target + Σ multiplier · a, with no negative multiplier on an
// inequality. That is non-negative least squares, solved by the active-set method of Lawson and Hanson on a QR
// decomposition that is updated as rows enter and leave.

export interface Constraint {
  normal: Float64Array;
  equality: boolean;
}

/** Tuned: a projection this much shorter than its target is rounding error, which is near 1e-16. */
const VANISHED = 1e-12;

/** Tuned: the method needs about two steps for each dimension, and the limit only ends a cycle caused by rounding. */
const MOST_STEPS_PER_DIMENSION = 20;

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

export const lengthOf = (a: Float64Array): number => Math.sqrt(dot(a, a));

function addScaled(to: Float64Array, factor: number, from: Float64Array): void {
  for (let i = 0; i < to.length; i++) to[i]! += factor * from[i]!;
}

interface Active extends Constraint {
  multiplier: number;
  /** The normal's coordinates along the axes: a column of R. */
  coordinates: Float64Array;
}

export class ConeProjection {
  readonly #target: Float64Array;
  readonly #active: Active[] = [];
  /** Orthonormal, and spanning the active normals: the columns of Q. */
  readonly #axes: Float64Array[] = [];

  constructor(target: Float64Array) {
    this.#target = target;
  }

  /**
   * The projection, or undefined if it is 0. A later call may add constraints, and goes on from this one. `slack` is
   * the violation that counts as none.
   */
  onto(constraints: readonly Constraint[], slack: (point: Float64Array) => number): Float64Array | undefined {
    for (let step = 0; step < MOST_STEPS_PER_DIMENSION * this.#target.length; step++) {
      const point = this.#split(this.#target).rest;
      if (!(lengthOf(point) > VANISHED * lengthOf(this.#target))) return undefined;
      let worst: Constraint | undefined;
      let most = slack(point);
      for (const constraint of constraints) {
        const product = dot(constraint.normal, point);
        const violation = constraint.equality ? Math.abs(product) : -product;
        if (violation > most) [worst, most] = [constraint, violation];
      }
      if (!worst) return point;
      this.#enter(worst);
      this.#settle();
    }
    return undefined;
  }

  /** Gram-Schmidt, done twice so that the rest is orthogonal to the axes however short it is. */
  #split(vector: Float64Array): { coordinates: Float64Array; rest: Float64Array } {
    const [coordinates, rest] = [new Float64Array(vector.length), vector.slice()];
    for (let round = 0; round < 2; round++) {
      for (const [j, axis] of this.#axes.entries()) {
        const along = dot(axis, rest);
        coordinates[j]! += along;
        addScaled(rest, -along, axis);
      }
    }
    return { coordinates, rest };
  }

  #enter(constraint: Constraint): void {
    const { coordinates, rest } = this.#split(constraint.normal);
    const length = lengthOf(rest);
    coordinates[this.#axes.length] = length;
    this.#axes.push(rest.map((value) => value / length));
    this.#active.push({ ...constraint, multiplier: 0, coordinates });
  }

  /** Moves toward the least-squares multipliers, and drops each inequality whose multiplier reaches 0 on the way. */
  #settle(): void {
    for (;;) {
      const best = Float64Array.from(this.#axes, (axis) => -dot(axis, this.#target));
      for (let j = best.length - 1; j >= 0; j--) {
        const { coordinates } = this.#active[j]!;
        best[j]! /= coordinates[j]!;
        addScaled(best.subarray(0, j), -best[j]!, coordinates);
      }
      let [share, blocking] = [1, -1];
      for (const [j, { multiplier, equality }] of this.#active.entries()) {
        const reach = multiplier / (multiplier - best[j]!);
        if (!equality && best[j]! < 0 && reach <= share) [share, blocking] = [reach, j];
      }
      for (const [j, active] of this.#active.entries()) active.multiplier += share * (best[j]! - active.multiplier);
      if (blocking < 0) return;
      this.#leave(blocking);
    }
  }

  /** Givens rotations make R triangular again. */
  #leave(position: number): void {
    this.#active.splice(position, 1);
    for (let j = position; j < this.#active.length; j++) {
      const [a = 0, b = 0] = this.#active[j]!.coordinates.subarray(j);
      const [cos, sin] = [a / Math.hypot(a, b), b / Math.hypot(a, b)];
      const rotate = (first: Float64Array, i: number, second: Float64Array, k: number): void => {
        const before = first[i]!;
        first[i] = cos * before + sin * second[k]!;
        second[k] = cos * second[k]! - sin * before;
      };
      for (const { coordinates } of this.#active.slice(j)) rotate(coordinates, j, coordinates, j + 1);
      for (let i = 0; i < this.#target.length; i++) rotate(this.#axes[j]!, i, this.#axes[j + 1]!, i);
    }
    this.#axes.pop();
  }
}
