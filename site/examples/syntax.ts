// Finds the line of a syntax error. Sucrase, which removes the types, sometimes blames another.
import { tokenizer } from "acorn";
import { transform } from "sucrase";

/** As both parsers throw it. */
export interface ParseError extends SyntaxError {
  pos?: number;
  loc?: { line: number };
}

/** Every line keeps its number. */
export const withoutTypes = (source: string): string =>
  transform(source, { transforms: ["typescript", "imports"], disableESTransforms: true }).code;

function errorOf(parse: () => unknown): ParseError | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    return error as ParseError;
  }
}

/** An arrow, after any return type. */
const ARROW = /^(?::.*?)?=>/;

/** At an error in an arrow function's body, Sucrase backs out and blames the arrow. So the body is parsed alone. */
function grammarErrorIn(source: string): ParseError | undefined {
  const error = errorOf(() => withoutTypes(source));
  const arrow = error?.pos === undefined ? null : ARROW.exec(source.slice(error.pos));
  if (!arrow) return error;
  const body = error!.pos! + arrow[0].length;
  return grammarErrorIn(source.slice(0, body).replace(/./g, " ") + source.slice(body)) ?? error;
}

export function syntaxErrorIn(source: string): ParseError | undefined {
  const error = grammarErrorIn(source);
  if (!error) return undefined;
  // Sucrase lets a string that was not closed run on to the next quote, on whatever line.
  const lexical = errorOf(() => [...tokenizer(source, { ecmaVersion: "latest" })]);
  return lexical?.message.startsWith("Unterminated string") && lexical.pos! <= error.pos! ? lexical : error;
}
