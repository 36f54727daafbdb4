// scikit-learn's protocol of parameters, for bases, models, pipelines and searches.
import { checkBoolean, checkOptions, invalid, isRecord, suggest } from "./check.js";
import { ArgumentError } from "./errors.js";
import { describe, Printable } from "./format.js";

/** Values by name, or by a path such as "glm.regularizerStrength". */
export type Params = Record<string, unknown>;

/** For each parameter, a function that checks it, supplies its default and copies what a caller could change. */
export type Rules = Record<string, (name: string, value: unknown) => unknown>;

type Rule = Rules[string];

export const withDefault =
  (fallback: unknown, rule: Rule): Rule =>
  (name, value) =>
    rule(name, value ?? fallback);

export const optional =
  (rule: Rule): Rule =>
  (name, value) =>
    value == null ? undefined : rule(name, value);

/** A parameter's value, with any models in it cloned. */
export function cloneParam(value: unknown): unknown {
  if (value instanceof Configurable) return value.clone();
  return Array.isArray(value) ? value.map(cloneParam) : value;
}

/** The longest name that the path starts with, and the rest of the path. */
function splitPath(path: string, names: Iterable<string>): [name: string, rest: string] | undefined {
  for (const name of [...names].sort((a, b) => b.length - a.length)) {
    const separator = [".", "__"].find((text) => path.startsWith(name + text));
    if (separator) return [name, path.slice(name.length + separator.length)];
  }
  return undefined;
}

function getterOf(prototype: object | null, name: string): (() => unknown) | undefined {
  if (!prototype) return undefined;
  return Object.getOwnPropertyDescriptor(prototype, name)?.get ?? getterOf(Object.getPrototypeOf(prototype), name);
}

/** Makes a parameter a property of its class, once. A getter of the class's own, which supplies a default, stays. */
function expose(prototype: object, name: string): void {
  if (Object.getOwnPropertyDescriptor(prototype, name)?.set) return;
  Object.defineProperty(prototype, name, {
    configurable: true,
    get:
      getterOf(prototype, name) ??
      function (this: Configurable): unknown {
        return this.params[name];
      },
    set(this: Configurable, value: unknown): void {
      this.setParams({ [name]: value });
    },
  });
}

/**
 * An object that is described by its parameters. Each is also a property, and assigning it is `setParams`. Subclasses
 * `declare` their fields, because an initializer would run after the parameters are set and undo them.
 */
export abstract class Configurable extends Printable {
  /** @internal The name of the class, which a minifier cannot change. */
  readonly kind: string;
  /** @internal */
  params: Params = {};
  private readonly rules: Rules;

  /** @internal */
  protected constructor(kind: string, rules: Rules, required: Params, options: object) {
    super();
    const names = Object.keys(rules);
    checkOptions(
      kind,
      options as Params,
      names.filter((name) => !(name in required)),
    );
    this.kind = kind;
    this.rules = rules;
    for (const name of names) expose(Object.getPrototypeOf(this), name);
    const given: Params = { ...options, ...required };
    this.adopt(Object.fromEntries(names.map((name) => [name, rules[name]!(name, given[name])])));
  }

  /**
   * The parameters by name and, unless `deep` is false, those of each part by path.
   *
   * @returns A new object of values under names, and paths joined by ".". The values themselves are not copied.
   *
   * @example
   * new BSplineEval(5, { label: "x" }).add(new Zero()).getParams()["x.nBasisFuncs"]; // => 5
   */
  getParams(
    options: {
      /** Whether to add the parameters of each part, by path. Default: true. */
      deep?: boolean;
    } = {},
  ): Params {
    checkOptions("getParams", options, ["deep"]);
    if (!checkBoolean("deep", options.deep ?? true)) return { ...this.params };
    const nested = [...this.parts()].flatMap(([name, part]) => [
      [name, part],
      ...Object.entries(part.getParams()).map(([path, value]) => [`${name}.${path}`, value]),
    ]);
    return { ...this.wrapped()?.getParams(), ...Object.fromEntries(nested), ...this.params };
  }

  /**
   * Changes parameters in place. If any change is refused, none is made.
   *
   * @param params New values by name or path. A path is joined by "." or "__", and one that ends at a part replaces it.
   * @returns This object, for chaining.
   *
   * @example
   * new GLM().setParams({ regularizer: "Ridge", regularizerStrength: 0.1 }).regularizerStrength; // => 0.1
   */
  setParams(params: Params): this {
    if (!isRecord(params) || params instanceof Printable)
      throw invalid("params", "an object of values by name", params);
    const entries = Object.entries(params);
    this.clone().change(
      entries.map(([path, value]) => [path, cloneParam(value)]),
      "",
    );
    this.change(entries, "");
    this.review(entries.map(([path]) => path));
    return this;
  }

  /**
   * A copy with the same parameters, not fitted.
   *
   * @returns An object of the same class. Models and bases among its parameters are cloned too.
   */
  clone(): this {
    const copy: this = Object.assign(Object.create(Object.getPrototypeOf(this)), this);
    copy.forget();
    copy.adopt(Object.fromEntries(Object.entries(this.params).map(([name, value]) => [name, cloneParam(value)])));
    return copy;
  }

  /** @internal Whole parts are replaced first, so that longer paths reach the new ones. */
  change(entries: readonly (readonly [path: string, value: unknown])[], prefix: string): void {
    const own = entries.filter(([path]) => Object.hasOwn(this.rules, path));
    if (own.length > 0) {
      const checked = own.map(([name, value]) => [name, this.rules[name]!(prefix + name, value)]);
      this.adopt({ ...this.params, ...Object.fromEntries(checked) });
    }
    const others = entries.filter((entry) => !own.includes(entry));
    const swaps = others.filter(([path]) => this.parts().has(path));
    for (const [name, value] of swaps) this.replace(name, value);

    const parts = this.parts();
    const passed = new Map<string | undefined, [string, unknown][]>();
    for (const [path, value] of others.filter((entry) => !swaps.includes(entry))) {
      const [name, rest = path] = splitPath(path, parts.keys()) ?? [];
      passed.set(name, [...(passed.get(name) ?? []), [rest, value]]);
    }
    for (const [name, changes] of passed) {
      const part = name === undefined ? this.wrapped() : parts.get(name);
      if (!part) throw this.unknown(changes[0]![0], prefix);
      part.change(changes, name === undefined ? prefix : `${prefix}${name}.`);
    }
    this.adopt(this.params);
    if (entries.length > 0) this.forget(entries.map(([path]) => path));
  }

  /** @internal What paths lead into. */
  protected parts(): Map<string, Configurable> {
    return new Map(
      Object.entries(this.params).filter((entry): entry is [string, Configurable] => entry[1] instanceof Configurable),
    );
  }

  /** @internal What takes the paths that this object does not know. */
  protected wrapped(): Configurable | undefined {
    return undefined;
  }

  /** @internal Swaps a part that is not itself a parameter. */
  protected replace(name: string, _value: unknown): void {
    throw this.unknown(name, "");
  }

  /** @internal Checks the parameters against each other, and sets the fields that follow from them. */
  protected settle(): void {}

  /** @internal Drops what was learned from data, after these paths changed; without them, all of it. */
  protected forget(_paths?: readonly string[]): void {}

  /** @internal Warns of changes that can have no effect. */
  review(paths: readonly string[]): void {
    const parts = this.parts();
    for (const path of paths) {
      const [name, rest] = splitPath(path, parts.keys()) ?? [];
      if (name !== undefined) parts.get(name)!.review([rest!]);
    }
  }

  /** @internal */
  protected adopt(params: Params): void {
    this.params = params;
    this.settle();
  }

  private unknown(path: string, prefix: string): ArgumentError {
    const hint = suggest(path.replaceAll("__", "."), Object.keys(this.getParams()));
    return new ArgumentError(
      `There is no parameter ${describe(prefix + path)}: ${this.kind} lacks it. ${hint}`,
      "UNKNOWN_OPTION",
    );
  }

  override toString(): string {
    const shown = Object.entries(this.params).filter(([, value]) => value !== undefined && !Number.isNaN(value));
    const texts = shown.map(
      ([name, value]) => `${name}: ${value instanceof Configurable ? value.kind : describe(value)}`,
    );
    return `${this.kind}(${texts.join(", ")})`;
  }
}

/**
 * A copy of a model, basis, pipeline or search with the same parameters, not fitted.
 *
 * @param original What to copy. It is not changed, and keeps any fit.
 * @returns An object of the same class. Models and bases among its parameters are cloned too.
 *
 * @example
 * clone(new GLM({ maxIter: 7 })).maxIter; // => 7
 */
export function clone<T extends Configurable>(original: T): T {
  if (original instanceof Configurable) return original.clone();
  throw invalid("What is cloned", "a model, basis, pipeline or search", original);
}
