// Translates native/kernels/table.inc into TypeScript.

/** @type {Record<string, string>} */
const TYPED_ARRAYS = { double: "Float64Array", int32_t: "Int32Array", uint8_t: "Uint8Array" };

/** @type {Record<string, string>} */
const PLAIN_TYPES = { double: "number", size_t: "number", bool: "boolean", AnyArray: "TypedArray" };

/** @type {(name: string) => string} */
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/**
 * @param {string} declaration Such as `In<double> times`.
 * @returns {{ name: string, type: string, output: boolean }}
 */
function parseParameter(declaration) {
  const [, outer = "", element = "", name = ""] = /^(\w+)(?:<(\w+)>)?\s+(\w+)$/.exec(declaration) ?? [];
  const base = element ? TYPED_ARRAYS[element] : PLAIN_TYPES[outer];
  if (!base) throw new Error(`table.inc: cannot translate the parameter "${declaration}"`);
  const type = outer === "List" ? `readonly ${base}[]` : base;
  return { name: camelCase(name), type, output: outer === "Out" };
}

/**
 * @param {string} table The text of table.inc.
 * @returns {string} The text of ts/backend/table.generated.ts.
 */
export function translateTable(table) {
  const types = [];
  const signatures = [];
  for (const [, comment = "", entry = ""] of table.matchAll(/((?:^\/\/\/.*\n)*)^TETRODE_KERNEL\(([^)]*)\)/gm)) {
    const [symbol = "", ...declarations] = entry.split(",").map((part) => part.trim());
    const parameters = declarations.map(parseParameter);
    const inputs = parameters.filter(({ output }) => !output);
    const outputs = parameters.filter(({ output }) => output);
    const [takes, gives] = [inputs, outputs].map((list) => list.map(({ name, type }) => `${name}: ${type}`).join("; "));
    const doc = comment.replace(/^\/\/\/ ?/gm, "").replace(/\s+/g, " ");
    types.push(`  /** ${doc}*/\n  ${camelCase(symbol)}(inputs: { ${takes} }): { ${gives} };`);
    signatures.push(
      `  ${camelCase(symbol)}: { symbol: "${symbol}", inputs: ${JSON.stringify(inputs.map(({ name }) => name))}, ` +
        `outputs: [${outputs.map(({ name, type }) => `["${name}", ${type}]`).join(", ")}] },`,
    );
  }
  return `// Made from native/kernels/table.inc by scripts/kernel-table.js. Edit the table, not this file.
import type { TypedArray } from "../base/dtype.js";
import type { Signature } from "./engine.js";

export interface Kernels {
${types.join("\n")}
}

export const SIGNATURES: Record<keyof Kernels, Signature> = {
${signatures.join("\n")}
};
`;
}
