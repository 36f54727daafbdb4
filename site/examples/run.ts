// Runs a block of the manual. The tests, the pictures and the site's editor all use this.
import { type Comment, parse } from "acorn";
import { transform } from "sucrase";
import { toSvg } from "tetrode/plot";
import type { Block } from "./blocks.js";

export type Output =
  | { kind: "value"; value: unknown; expected?: string }
  | { kind: "log"; values: unknown[] }
  | { kind: "figure"; svg: string };

const AsyncFunction = (async (): Promise<void> => {}).constructor as FunctionConstructor;

/** As JavaScript in which each line with a `// =>`, and a last expression, is passed to `show`. */
function instrumented(source: string): string {
  const { code } = transform(source, { transforms: ["typescript", "imports"], disableESTransforms: true });
  const comments: Comment[] = [];
  const { body } = parse(code, { ecmaVersion: "latest", allowAwaitOutsideFunction: true, onComment: comments });
  return body.reduceRight((text, statement) => {
    if (statement.type !== "ExpressionStatement") return text;
    const remark = comments.find(({ start }) => start === statement.end + 1)?.value;
    const expected = remark?.startsWith(" => ") ? remark.slice(" => ".length) : undefined;
    if (expected === undefined && statement !== body.at(-1)) return text;
    const { start, end } = statement.expression;
    return `${text.slice(0, start)}show((${text.slice(start, end)}), ${JSON.stringify(expected)})${text.slice(end)}`;
  }, code);
}

/**
 * @param modules What it may import, by name.
 * @param emit Hears the block's own output, and not that of the blocks before it.
 */
export async function runBlock(
  { before, code }: Pick<Block, "before" | "code">,
  modules: Record<string, object>,
  emit: (output: Output) => void,
): Promise<void> {
  let hasBegun = false;
  const say = (output: Output): void => (hasBegun ? emit(output) : undefined);
  const all: Record<string, object> = {
    ...modules,
    "node:fs/promises": { writeFile: async (_: string, svg: string): Promise<void> => say({ kind: "figure", svg }) },
  };
  const scope = {
    require(name: string): object {
      const module = all[name];
      if (!module) throw new Error(`Only ${Object.keys(all).join(", ")} can be imported here.`);
      // An import is otherwise undefined until it is used.
      const get = (_: object, key: string): unknown => {
        if (key in module) return Reflect.get(module, key);
        throw new Error(`${name} has no ${key}.`);
      };
      return new Proxy({}, { get });
    },
    show(value: unknown, expected?: string): void {
      if ((value as Element | undefined)?.localName === "svg")
        say({ kind: "figure", svg: toSvg(value as SVGSVGElement) });
      else if (value !== undefined || expected !== undefined) say({ kind: "value", value, expected });
    },
    console: { log: (...values: unknown[]): void => say({ kind: "log", values }) },
    beginBlock(): void {
      hasBegun = true;
    },
  };
  await new AsyncFunction(...Object.keys(scope), instrumented(`${before}beginBlock();\n${code}`))(
    ...Object.values(scope),
  );
}
