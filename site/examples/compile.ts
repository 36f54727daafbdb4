// Turns a reader's TypeScript into the body of a function. Every line keeps its number.
import { type AnyNode, type Comment, type ExpressionStatement, parse } from "acorn";
import { withoutTypes } from "./syntax.js";

/** What the compiled code calls, as `__hooks`. */
export interface Hooks {
  /** A statement of the top level begins. */
  at(line: number): void;
  /** The value of a line with a `// =>`, or of the last. */
  show(value: unknown, expected?: string): void;
  /** The value of any other statement outside a function. */
  notice(value: unknown): void;
}

/** The fields in which a statement holds others. */
const INNER = ["body", "consequent", "alternate", "cases", "block", "handler", "finalizer"];
const EXPECTED = " => ";

/** Those that are in no function or class. */
function expressionsIn(node: AnyNode): ExpressionStatement[] {
  if (node.type === "ExpressionStatement") return node.directive ? [] : [node];
  if (node.type.endsWith("Declaration")) return [];
  return INNER.flatMap((field): AnyNode | AnyNode[] => Reflect.get(node, field) ?? []).flatMap(expressionsIn);
}

/** @throws A `ParseError`. */
export function compile(source: string): string {
  const code = withoutTypes(source);
  const comments: Comment[] = [];
  const { body } = parse(code, {
    ecmaVersion: "latest",
    allowAwaitOutsideFunction: true,
    locations: true,
    onComment: comments,
  });
  const insertions: [position: number, text: string][] = [];
  for (const outer of body) {
    insertions.push([outer.start, `;__hooks.at(${outer.loc!.start.line});`]);
    for (const statement of expressionsIn(outer)) {
      const { start, end, type } = statement.expression;
      const remark = statement === outer ? comments.find(({ start }) => start === statement.end + 1)?.value : undefined;
      const expected = remark?.startsWith(EXPECTED) ? remark.slice(EXPECTED.length) : undefined;
      if (expected !== undefined || statement === body.at(-1))
        insertions.push([start, "__hooks.show(("], [end, `), ${JSON.stringify(expected)})`]);
      else if (type !== "AssignmentExpression") insertions.push([start, "__hooks.notice(("], [end, "))"]);
    }
  }
  return insertions.reduceRight((text, [at, inserted]) => text.slice(0, at) + inserted + text.slice(at), code);
}
