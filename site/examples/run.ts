// Runs a block of the manual. The tests, the pictures and the site's editor all use this.
import { toSvg } from "tetrode/plot";
import type { Block } from "./blocks.js";
import { compile, type Hooks } from "./compile.js";
import { consoleFor, type Level } from "./console.js";
import { requireFrom } from "./imports.js";
import { type ParseError, syntaxErrorIn } from "./syntax.js";
import { lineOf } from "./text.js";

export type Output =
  | { kind: "value"; value: unknown; expected?: string }
  | { kind: Level; values: unknown[] }
  | { kind: "figure"; svg: string };

/** Steps are counted from 0, and the lines of each from 1. */
export interface Place {
  step: number;
  line: number;
}

/** What an example threw, or why it does not compile, and where. */
export class ExampleError extends Error {
  readonly place: Place;

  constructor(cause: unknown, place: Place) {
    // The parsers end their messages in a position, which is not counted from the step's start.
    super(lineOf([cause instanceof SyntaxError ? String(cause).replace(/ \(\d+:\d+\)$/, "") : cause]), { cause });
    this.place = place;
  }
}

/** The name of the compiled code in a stack trace. */
const SOURCE_NAME = "tetrode-example";
const FRAME = new RegExp(`[(@ ]${SOURCE_NAME}:(\\d+):\\d+\\)?$`, "m");

const lineCount = (text: string): number => text.split("\n").length;
const lineOfSyntaxError = (error: unknown): number => (error as ParseError).loc?.line ?? 1;

/** @param line Of the steps together. */
function placeOf(line: number, steps: readonly string[]): Place {
  let step = 0;
  while (step < steps.length - 1 && line > lineCount(steps[step]!)) line -= lineCount(steps[step++]!);
  return { step, line };
}

function compileSteps(steps: readonly string[]): string {
  // Each is parsed alone first, or a bracket that one leaves open would be blamed on the last.
  for (const [step, source] of steps.entries()) {
    const error = syntaxErrorIn(source);
    if (error) throw new ExampleError(error, { step, line: lineOfSyntaxError(error) });
  }
  try {
    return compile(steps.join("\n"));
  } catch (error) {
    throw new ExampleError(error, placeOf(lineOfSyntaxError(error), steps));
  }
}

const isFigure = (value: unknown): value is SVGSVGElement =>
  typeof value === "object" && value !== null && "localName" in value && value.localName === "svg";

/**
 * Runs some blocks as one program.
 * @param modules What it may import, by name.
 * @param emit Hears the output of the last step alone.
 * @throws An `ExampleError`.
 */
export async function runSteps(
  sources: readonly string[],
  modules: Record<string, object>,
  emit: (output: Output) => void,
): Promise<void> {
  const steps = sources.map((source) => source.trimEnd());
  const code = compileSteps(steps);
  const linesBefore = steps.slice(0, -1).reduce((sum, step) => sum + lineCount(step), 0);
  let statementLine = 1;
  const say = (output: Output): void => (statementLine > linesBefore ? emit(output) : undefined);
  const draw = (figure: SVGSVGElement): void => say({ kind: "figure", svg: toSvg(figure) });

  // A call such as `main();` is waited for, as Node would before it exits.
  const pending: Promise<unknown>[] = [];
  const hooks: Hooks = {
    at(line) {
      statementLine = line;
    },
    notice(value) {
      if (isFigure(value)) draw(value);
      else if (value instanceof Promise) pending.push(value);
    },
    show(value, expected) {
      if (isFigure(value) || (value instanceof Promise && expected === undefined)) hooks.notice(value);
      else if (value !== undefined || expected !== undefined) say({ kind: "value", value, expected });
    },
  };
  function print(kind: Level, values: unknown[]): void {
    const others = values.filter((value) => !isFigure(value));
    if (others.length > 0 || values.length === 0) say({ kind, values: others });
    values.filter(isFigure).forEach(draw);
  }
  async function writeFile(path: string, content: unknown): Promise<void> {
    if (typeof content === "string" && /^(<\?xml.*\?>\s*)?<svg/.test(content)) say({ kind: "figure", svg: content });
    else print("warning", [`${path} was not written: a page has no files, and shows only a figure's SVG.`]);
  }
  const scope = {
    __hooks: hooks,
    require: requireFrom({ ...modules, "node:fs/promises": { writeFile } }),
    exports: {},
    console: consoleFor(print),
  };

  try {
    // The inner function lets the code declare these names anew. `new Function` would put lines of its own before it.
    const source = `(${Object.keys(scope)}) => async () => {${code}\n}\n//# sourceURL=${SOURCE_NAME}`;
    // biome-ignore lint/security/noGlobalEval: running the reader's code is this function's job.
    await globalThis.eval(source)(...Object.values(scope))();
    await Promise.all(pending);
  } catch (error) {
    // A thrown string has no stack, and some browsers leave evaluated code out of one.
    const frame = error instanceof Error ? FRAME.exec(error.stack ?? "") : null;
    throw new ExampleError(error, placeOf(frame ? Number(frame[1]) : statementLine, steps));
  }
}

/** Runs a block after those before it, and gives `emit` its own output. */
export const runBlock = (
  { before, code }: Pick<Block, "before" | "code">,
  modules: Record<string, object>,
  emit: (output: Output) => void,
): Promise<void> => runSteps([before, code], modules, emit);
