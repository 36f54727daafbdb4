// The rule by which every test of labels makes null labels, and turns their statistics into a p-value.
import { type Dense, product } from "../array/input.js";
import { randomFor } from "../array/random.js";
import { joinArrays, positions, takeRows } from "../array/rows.js";
import { kernels } from "../backend/kernels.js";
import { checkChoice, checkInteger } from "../base/check.js";
import type { Control } from "../base/control.js";
import { allocate } from "../base/dtype.js";
import { DataError, ShapeError } from "../base/errors.js";
import { formatShape } from "../base/format.js";
import { warn } from "../base/warnings.js";
import { type ClassLabel, classesOf, codesOf, type Targets, toLabels } from "../estimator/targets.js";
import { checkSeed, permutation, shuffler } from "../selection/permutation.js";
import { countClasses, cutInto, type Order, orderOf, SLOW_STRETCHES } from "./label-order.js";

export interface NullLabelOptions extends Control {
  /**
   * How null labels are made. "shift" turns the labels round a circle, which keeps their order. "permute" deals them at
   * random, and is valid only if the experiment did. "auto" permutes classes that show no hint of order, and
   * shifts all else. An array holds other sessions' labels, as [session, trial]. Default: "auto".
   */
  shuffle?: "auto" | "shift" | "permute" | Targets;
  /** How many null labelings to draw. Where fewer shifts exist, each is used once. Other sessions are all used. */
  permutations?: number;
  /** From 0 to 2 ** 32 - 1. The same seed gives the same labelings. Default: new ones on each call. */
  seed?: number;
}

export const NULL_LABEL_OPTIONS = ["shuffle", "permutations", "seed", "signal", "onProgress"] as const;

/** The null that a test used. "local-shift" shifts each eighth of the session on its own, for labels whose odds may creep. */
export type ShuffleKind = "shift" | "local-shift" | "permute" | "sessions";

/**
 * "auto" shifts labels whose order has less chance than this. It is lenient, since a needless shift only limits how small
 * p can be, where a wrong permutation gives false effects.
 */
const DOUBTFUL_ORDER = 0.02;

/**
 * Odds that creep, as in learning, follow any drift better than their shifts do, though no shift is a near copy. So if
 * steady odds have less chance than this, each stretch is shifted on its own, which keeps the trend. Tuned, with the number
 * of stretches, on ramps and random walks against odds that ramp, saturate or step.
 */
const DOUBTFUL_STEADINESS = 0.25;

/** Shorter stretches have too few shifts. */
const SHORTEST_CIRCLE = 5;

/** Labels whose order has less chance than this are evidently in blocks. */
export const EVIDENT_ORDER = 1e-4;

/**
 * A shift is a near copy if it agrees this well with the observed labels; for two equal classes, that is a correlation of 0.8.
 * Drift breaks the circle where the session ends, which is also where a block ends, so the observed labels beat their
 * near copies more often than chance. Those therefore count as ties. Tuned on ramps, random walks and real units, with blocks of 5 to 200
 * trials: a correlation of 0.6 only cost power.
 */
const NEAR_COPY = 0.64;

/** The agreement of labelings that differ only in the names of their classes, less rounding. */
const EXACT_COPY = 1 - 1e-9;

/** Statistics that differ by less than this share are a tie, whose sums were rounded in another order. */
const TIE = 1e-10;

/** A null that cannot give a p-value below this is reported. */
const USUAL_LEVEL = 0.05;

/** What a null needs to know of the rows. */
export interface Layout {
  /** Each row's class, or -1 if the row stays in its place. For other sessions, their rows follow. */
  codes: Int32Array;
  /** Whether the codes only sketch measured values. Then an order in which they look random proves nothing. */
  measured?: boolean;
  /** Sketches of what the labels are set against. A shift that leaves one of them much as it was is a near copy too. */
  against?: readonly Int32Array[];
  /** Each row's group, counted from 0. */
  groups?: Int32Array;
}

/** One label for each of `rows` rows, and then those of any other sessions in `shuffle`, with their codes. */
export function readLabels(
  name: string,
  given: Targets,
  rows: number,
  { shuffle }: NullLabelOptions,
): { labels: (ClassLabel | undefined)[]; codes: Int32Array } {
  let { labels, shape } = toLabels(name, given);
  if (shape.length !== 1 || shape[0] !== rows)
    throw new ShapeError(`${name} must be [${rows}], with one label for each row; got shape ${formatShape(shape)}.`);
  if (hasSessions(shuffle)) {
    const others = toLabels("shuffle", shuffle);
    if (others.shape.length !== 2 || others.shape[1] !== rows || others.labels.length === 0) {
      throw new ShapeError(
        `Other sessions' labels must be [session, ${rows}]; shuffle has shape ${formatShape(others.shape)}. Cut longer sessions, and pad shorter ones with NaN.`,
      );
    }
    labels = labels.concat(others.labels);
  }
  return { labels, codes: codesOf(name, labels, classesOf(name, labels)) };
}

/** Refuses labels whose classes cannot be compared. */
export function checkClasses(caller: string, codes: Int32Array): void {
  const known = codes.filter((code) => code >= 0);
  const seen = new Set(known).size;
  if (seen < 2 || seen === known.length) {
    throw new DataError(
      `${caller} needs two or more classes, and more trials than classes; labels has ${seen} in ${known.length} trials.`,
    );
  }
}

export const hasSessions = (shuffle: NullLabelOptions["shuffle"]): shuffle is Targets =>
  typeof shuffle === "object" && shuffle !== null;

/** Which rows trade labels. */
interface Exchange {
  /** For each row, the one that stands for it: itself, or the first of a group that moves as one. */
  leaders: Int32Array;
  /** The leaders whose labels move, in order. */
  moving: Int32Array;
  /** The same in sets, within which the labels stay. */
  circles: Int32Array[];
}

/** Labels move within their groups. But where each group has one label, as a trial's bins do, groups trade them whole. */
function exchangeOf(rows: number, { codes, measured, groups }: Layout): Exchange {
  const leaders = allocate(Int32Array, rows).map((_, row) => row);
  const movable = leaders.filter((row) => codes[row]! >= 0);
  if (!groups) return { leaders, moving: movable, circles: [movable] };
  const members = positions(countClasses(groups)).map((): number[] => []);
  for (const row of movable) members[groups[row]!]!.push(row);
  const firstOf = (row: number): number => members[groups[row]!]![0]!;
  if (measured || movable.some((row) => codes[row] !== codes[firstOf(row)]))
    return { leaders, moving: movable, circles: members.map((own) => Int32Array.from(own)) };
  for (const row of movable) leaders[row] = firstOf(row);
  const moving = movable.filter((row) => leaders[row] === row);
  return { leaders, moving, circles: [moving] };
}

/** Null labelings, drawn one after another. */
export class NullLabels {
  readonly kind: ShuffleKind;
  readonly count: number;
  readonly #leaders: Int32Array;
  readonly #circles: readonly Int32Array[];
  readonly #shifts: boolean;
  /** Whether a copy counts as a tie, whatever its statistic. A permutation that copies a mere sketch does not. */
  readonly #copiesTie: boolean;
  readonly #rearrange: (circle: Int32Array) => Int32Array;
  readonly #tracks: readonly Int32Array[];
  /** Whether the caller chose to draw too few for significance, and so needs no warning of it. */
  readonly #cursory: boolean;
  /** For each labeling so far, whether it is a copy of the observed one. */
  readonly #copies: boolean[] = [];

  constructor(rows: number, layout: Layout, options: NullLabelOptions, usualCount: number) {
    const { codes, measured, against = [] } = layout;
    const asked = checkInteger("permutations", options.permutations ?? usualCount, 1);
    const seed = options.seed === undefined ? undefined : checkSeed("seed", options.seed);
    const { leaders, moving, circles } = exchangeOf(rows, layout);
    const orderIn = (track: Int32Array): Order => orderOf(moving.map((row) => track[row]!));
    const mayCut = circles.length === 1 && moving.length >= SLOW_STRETCHES * SHORTEST_CIRCLE;
    this.kind = chooseKind(options, orderIn(codes), measured ? against.map(orderIn) : undefined, mayCut);
    const isLocal = this.kind === "local-shift";
    this.#shifts = isLocal || this.kind === "shift";
    this.#circles = isLocal ? cutInto(SLOW_STRETCHES, moving) : circles;
    this.#leaders = leaders;
    this.#copiesTie = this.#shifts || !measured;
    this.#tracks = this.#shifts ? [codes, ...against] : [codes];
    this.#cursory = 1 / (1 + asked) >= USUAL_LEVEL;

    // A lone circle has few shifts, so none is drawn twice.
    const steps =
      this.kind === "shift" && circles.length === 1
        ? permutation(Math.max(moving.length - 1, 0), seed)
            .subarray(0, asked)
            .sort()
        : undefined;
    this.count = this.kind === "sessions" ? codes.length / rows - 1 : (steps?.length ?? asked);
    const [shuffle, random] = [shuffler(seed), randomFor({ seed })];
    this.#rearrange = (circle) => {
      if (this.kind === "permute") return shuffle(circle.slice());
      const step = steps ? 1 + steps[this.#copies.length]! : Math.floor(random.uniform() * circle.length);
      return joinArrays(Int32Array, [circle.subarray(circle.length - step), circle.subarray(0, circle.length - step)]);
    };
  }

  /** The next labeling: for each row, the position among the codes from which it takes its label. */
  next(): Int32Array {
    const leaders = this.#leaders;
    const sources = leaders.slice();
    if (this.kind === "sessions") {
      for (let row = 0; row < sources.length; row++) sources[row] = (this.#copies.length + 1) * sources.length + row;
    } else {
      for (const circle of this.#circles) {
        const moved = this.#rearrange(circle);
        for (let i = 0; i < circle.length; i++) sources[circle[i]!] = moved[i]!;
      }
      for (let row = 0; row < sources.length; row++) sources[row] = sources[leaders[row]!]!;
    }
    const bar = this.#shifts ? NEAR_COPY : EXACT_COPY;
    this.#copies.push(this.#tracks.some((codes) => kernels.labelAgreement({ codes, sources }).agreement[0]! > bar));
    return sources;
  }

  /** Whether these values of the rows can go where the labels go: a group that moves as one must agree on them. */
  canCarry({ data, shape }: Dense): boolean {
    const led = takeRows(data, product(shape.slice(1)), this.#leaders);
    return this.kind !== "sessions" && led.every((value, i) => Object.is(value, data[i]));
  }

  /** The share of the labelings, the observed one included, that reach `observed`. One whose statistic is NaN does. */
  pValue(observed: number, nulls: Float64Array): number {
    if (Number.isNaN(observed)) return observed;
    const bar = Number.isFinite(observed) ? observed - TIE * Math.max(1, Math.abs(observed)) : observed;
    const reached = nulls.reduce(
      (total, other, i) => total + Number(!(other < bar) || (this.#copiesTie && this.#copies[i])),
      1,
    );
    return reached / (1 + this.count);
  }

  /** Once all are drawn, gives the least p-value that they allow, and warns if the design rules out significance. */
  conclude(): number {
    const copies = this.#copies.filter(Boolean).length;
    const least = (1 + copies) / (1 + this.count);
    if (least >= USUAL_LEVEL && !this.#cursory) {
      warn(
        "TOO_FEW_SHUFFLES",
        `No p-value can be below ${least.toPrecision(2)}, however strong the effect: there are ${this.count} null labelings, and ${copies} of them ` +
          "are copies or near copies of the observed one. The test needs more trials, more blocks of irregular lengths, or more sessions whose labels differ.",
      );
    }
    return least;
  }
}

/** `against` is given for measured values: it is then the design that may creep. `mayCut` allows local shifts. */
function chooseKind(
  { shuffle }: NullLabelOptions,
  order: Order,
  against: Order[] | undefined,
  mayCut: boolean,
): ShuffleKind {
  if (hasSessions(shuffle)) return "sessions";
  const choice = checkChoice("shuffle", shuffle ?? "auto", ["auto", "shift", "permute"] as const);
  if (choice === "permute") {
    if (order.random < EVIDENT_ORDER) {
      warn(
        "LABELS_IN_BLOCKS",
        'The labels come in blocks or change slowly, and "permute" breaks that order, so any drift passes for an effect. Use shuffle: "shift".',
      );
    }
    return choice;
  }
  // Local shifts cost random labels next to no power, so "auto" takes them on a mere hint. "shift" asks for more.
  const creeps = ({ random, steady }: Order): boolean =>
    steady < DOUBTFUL_STEADINESS && (choice === "auto" || random < DOUBTFUL_ORDER);
  if (mayCut && (against ?? [order]).some(creeps)) return "local-shift";
  return choice === "shift" || against || order.random < DOUBTFUL_ORDER ? "shift" : "permute";
}
