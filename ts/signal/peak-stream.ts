import type { ArrayInput } from "../array/input.js";
import { joinArrays } from "../array/rows.js";
import { checkOptions } from "../base/check.js";
import { MAX_LENGTH } from "../base/dtype.js";
import { CONDITIONS } from "../base/enums.generated.js";
import { ArgumentError } from "../base/errors.js";
import { Printable } from "../base/format.js";
import { findWithRules, type Peaks, shiftPositions } from "./find-peaks.js";
import {
  applyNanPolicy,
  limitsOf,
  PEAK_OPTIONS,
  type PeakOptions,
  type PeakRules,
  toPeakRules,
  toReach,
} from "./peak-conditions.js";
import { toSignal } from "./samples.js";

type Columns = Record<string, Float64Array>;

function refuseUnboundedConditions(options: PeakOptions): void {
  const refuse = (name: string, reason: string): never => {
    throw new ArgumentError(`PeakStream cannot apply ${name} ${reason}.`);
  };
  if (options.distance != null && options.distance !== 1) {
    refuse("distance", "in bounded memory: in a run of rising peaks, the last decides which of the first ones stay");
  }
  for (const name of CONDITIONS) {
    const condition = options[name];
    if (condition == null) continue;
    if (limitsOf(condition).some((limit) => typeof limit === "object" && limit !== null)) {
      refuse(name, "as an array, because the signal has no length");
    }
    if ((name === "prominence" || name === "width") && toReach(options.wlen) === MAX_LENGTH) {
      refuse(name, "without wlen: a peak's bases could lie any distance away");
    }
  }
}

/**
 * Finds peaks in a signal that arrives in chunks. Together, the results of `push` and `finish` are those of
 * `findPeaks` on the whole signal, wherever it is cut. Positions count from the first sample pushed, and are
 * float64 so that they cannot overflow. Between calls it keeps about two windows of samples.
 *
 * @example
 * const stream = new PeakStream({ prominence: 2, wlen: 5 });
 * stream.push([0, 1, 5]).peaks; // => []
 * stream.push([1, 0, 0, 3, 0]).peaks; // => [2]
 * stream.finish().peaks; // => [6]
 */
export class PeakStream<const Options extends PeakOptions = PeakOptions> extends Printable {
  readonly #rules: PeakRules;
  readonly #nanPolicy: PeakOptions["nanPolicy"];
  /** How many samples on each side a peak's properties depend on. */
  readonly #reach: number;
  #kept: Float64Array = new Float64Array(0);
  /** The position of the first kept sample. */
  #origin = 0;
  /** Every peak up to this position has been reported. */
  #settled = -1;
  /** The start of a flat run that rose, and is too long to keep. */
  #longTop: number | undefined;
  #finished = false;

  constructor(options: Options = {} as Options) {
    super();
    checkOptions<PeakOptions>("PeakStream", options, PEAK_OPTIONS);
    refuseUnboundedConditions(options);
    this.#rules = toPeakRules(options, 0);
    this.#nanPolicy = options.nanPolicy;
    applyNanPolicy("chunk", this.#kept, this.#nanPolicy);
    const { prominence, width } = this.#rules.conditions;
    this.#reach = prominence || width ? this.#rules.reach : 1;
  }

  /** The number of samples pushed so far. */
  get length(): number {
    return this.#origin + this.#kept.length;
  }

  /** The number of samples held in memory. */
  get buffered(): number {
    return this.#kept.length;
  }

  /**
   * Adds samples to the signal.
   *
   * @param chunk The next samples, 1-D and of any length.
   * @returns The peaks that later samples can no longer change, some of which may lie in earlier chunks.
   */
  push(chunk: ArrayInput): Peaks<Options, Float64Array> {
    this.#checkOpen();
    const added = toSignal("chunk", chunk);
    applyNanPolicy("chunk", added, this.#nanPolicy);
    const samples = joinArrays(Float64Array, [this.#kept, added]);
    let flatFrom = Math.max(samples.length - 1, 0);
    while (flatFrom > 0 && samples[flatFrom - 1] === samples[flatFrom]) flatFrom--;

    // A peak is settled once its window is full and it is not part of the flat run at the end.
    const settled = this.#origin + Math.min(samples.length - 1 - this.#reach, flatFrom - 1);
    const found = this.#report(samples, settled);
    let keepFrom = Math.max(0, this.#settled - this.#reach - this.#origin);
    const longest = 2 * this.#reach + 3;
    if (samples.length - flatFrom > longest) {
      if (samples[flatFrom - 1]! < samples[flatFrom]!) this.#longTop = this.#origin + flatFrom;
      keepFrom = samples.length - longest;
    }
    this.#kept = samples.slice(keepFrom);
    this.#origin += keepFrom;
    return found;
  }

  /**
   * Ends the signal. Any later `push` or `finish` is an error.
   *
   * @returns The peaks that were still waiting for samples.
   */
  finish(): Peaks<Options, Float64Array> {
    this.#checkOpen();
    this.#finished = true;
    return this.#report(this.#kept, Infinity);
  }

  #checkOpen(): void {
    if (this.#finished) throw new ArgumentError("This PeakStream has finished; make a new one for another signal.");
  }

  #report(samples: Float64Array, settled: number): Peaks<Options, Float64Array> {
    const found = shiftPositions(findWithRules(samples, this.#rules, this.#origin), this.#origin);
    const [first, past] = [this.#settled, settled].map(
      (limit) => found.peaks!.findLastIndex((peak) => peak <= limit) + 1,
    );
    for (const field in found) found[field] = found[field]!.slice(first, past);
    this.#settled = Math.max(this.#settled, settled);
    const top = this.#closeLongTop(samples);
    if (top) for (const field in found) found[field] = joinArrays(Float64Array, [top[field]!, found[field]!]);
    return found as Peaks<Options, Float64Array>;
  }

  /** If the long flat run at the start of `samples` has now ended in a fall, returns it as a peak. */
  #closeLongTop(samples: Float64Array): Columns | undefined {
    const [left, height] = [this.#longTop, samples[0]!];
    const end = left === undefined ? -1 : samples.findIndex((sample) => sample !== height);
    if (left === undefined || end < 0) return undefined;
    this.#longTop = undefined;
    const right = this.#origin + end - 1;
    const size = right - left + 1;
    const [least, most] = this.#rules.conditions.plateauSize ?? [];
    if (!(samples[end]! < height) || size < (least?.[0] ?? 0) || size > (most?.[0] ?? Infinity)) return undefined;

    // Its window is flat all across, so a short stand-in has the same properties.
    const standIn = new Float64Array(2 * this.#reach + 3).fill(-Infinity).fill(height, 1, -1);
    const origin = Math.floor((left + right) / 2) - this.#reach - 1;
    const conditions = { ...this.#rules.conditions, plateauSize: undefined };
    const top = shiftPositions(findWithRules(standIn, { ...this.#rules, conditions }, origin), origin);
    const filled = (value: number): Float64Array => top.peaks!.map(() => value);
    return { ...top, plateauSizes: filled(size), leftEdges: filled(left), rightEdges: filled(right) };
  }

  override toString(): string {
    return `PeakStream: ${this.length} samples${this.#finished ? ", finished" : " so far"}`;
  }
}
