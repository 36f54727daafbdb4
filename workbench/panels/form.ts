// A panel is one function, which asks a form for each setting and gives a job. The form notes what to draw.
import { MOST_VALUES_READ } from "../data/limits.js";
import type { Details, Epoch, Input, Job } from "../data/types.js";
import { detailsOf, known, opened, selectedUnits, type Values, view } from "../state.js";

export type Option = [value: string, label: string];

export type Field = { label: string; value: Values[string] } & (
  | { type: "number"; slider?: [least: number, most: number] }
  | { type: "choice"; options: Option[] }
  | { type: "check" | "text" }
);

export interface Panel {
  title: string;
  /** It is quick, and runs whenever a setting changes. */
  isLive?: boolean;
  plan(form: Form): Job;
}

/** Why there is no job yet. It is no fault. */
export class NotReady extends Error {}

export interface Feature {
  values: Input;
  name: string;
  low: number;
  high: number;
  isAngle: boolean;
  rate: number;
}

/** A share of a bin, so that 0.0167 passes for a sixtieth of a second. */
const SAME_BIN = 0.01;
const NONE: Option = ["", "none"];

export function details<Kind extends keyof Details>(kind: Kind, key: string): Details[Kind] {
  const found = detailsOf(kind, key);
  if (found instanceof Error) throw found;
  if (!found) throw new NotReady(`Reading ${key}…`);
  return found;
}

export const keysOf = (kind: keyof Details): string[] =>
  opened.value!.entries.filter((entry) => entry.kind === kind).map(({ key }) => key);

export const asOptions = (names: readonly string[]): Option[] => names.map((name) => [name, name]);

/** Settings go by their labels. */
export class Form {
  readonly fields: Field[] = [];

  constructor(private readonly values: Values = {}) {}

  #ask<T extends Values[string]>(
    field: Omit<Field, "value"> & object,
    initial: T,
    isValid = (_: T): boolean => true,
  ): T {
    const given = this.values[field.label];
    const value = typeof given === typeof initial && isValid(given as T) ? (given as T) : initial;
    this.fields.push({ ...field, value } as Field);
    return value;
  }

  number(label: string, initial: number, slider?: [number, number]): number {
    return this.#ask({ type: "number", label, ...{ slider } }, initial);
  }

  check(label: string, initial: boolean): boolean {
    return this.#ask({ type: "check", label }, initial);
  }

  text(label: string, initial: string): string {
    return this.#ask({ type: "text", label }, initial);
  }

  choice(label: string, options: Option[], initial = options[0]![0]): string {
    return this.#ask({ type: "choice", label, ...{ options } }, initial, (given) =>
      options.some(([value]) => value === given),
    );
  }

  /** Undefined for "none". */
  optional(label: string, names: readonly string[], initial = ""): string | undefined {
    return this.choice(label, [NONE, ...asOptions(names)], initial) || undefined;
  }

  get epochs(): Input | undefined {
    const { epoch } = view.value;
    return epoch && { read: "epoch", epoch };
  }

  /** What every analysis of units starts from. */
  population(): { spikes: Input; units: number[]; epochs?: Input } {
    const { group } = view.value;
    if (group === undefined) throw new NotReady("This needs units, and the recording has none.");
    details("units", group);
    if (selectedUnits.value.length === 0) throw new NotReady("Select some units in the table.");
    return { spikes: { read: "units", key: group }, units: selectedUnits.value, epochs: this.epochs };
  }

  /** For spikes that came as counts it is a whole number of their bins. Any other would hold more of those at times. */
  binSize(label: string, usual: number): number {
    const counted = known("units", view.value.group)?.binSize;
    if (!counted) return this.number(label, usual);
    const nearest = (size: number): number =>
      Number((Math.max(1, Math.round(size / counted)) * counted).toPrecision(9));
    const size = this.number(label, nearest(usual));
    if (Math.abs(size - nearest(size)) <= SAME_BIN * counted) return nearest(size);
    throw new Error(
      `These spikes were counted in bins of ${counted} s, so a bin must be a multiple of that, such as ${nearest(size)}.`,
    );
  }

  /** A signal's entry, and then its column. One that is too long to read is taken in `fallback`, unless there is an epoch. */
  feature(label: string, fallback?: () => Epoch): Feature {
    const keys = keysOf("signal");
    if (keys.length === 0) throw new NotReady("This needs a signal, and the recording has none.");
    const shown = view.value.tracks.find(({ kind }) => kind === "signal")?.key;
    return this.#column(
      label,
      this.choice(
        label,
        asOptions(keys),
        keys.find((key) => key === shown),
      ),
      0,
      fallback,
    );
  }

  optionalFeature(label: string, column: number): Feature | undefined {
    const key = this.optional(label, keysOf("signal"));
    return key === undefined ? undefined : this.#column(label, key, column);
  }

  #column(label: string, key: string, initial: number, fallback?: () => Epoch): Feature {
    const { columns, unit, samples, span } = details("signal", key);
    const options = columns.map(({ name }, i): Option => [String(i), name]);
    const column = columns.length > 1 ? Number(this.choice(`${label}: column`, options, options[initial]?.[0])) : 0;
    const epoch = view.value.epoch ?? (samples * columns.length > MOST_VALUES_READ ? fallback?.() : undefined);
    const own = columns[column]!;
    const measure = unit && !/^(n\.?\/?a\.?|none|unknown)$/i.test(unit) ? unit : own.isAngle ? "rad" : "";
    const name = [key.replace(/\.[a-z]{3}$/, ""), own.name, measure && `(${measure})`].filter(Boolean).join(" ");
    return { ...own, name, values: { read: "signal", key, column, epoch }, rate: samples / (span[1] - span[0]) };
  }
}
