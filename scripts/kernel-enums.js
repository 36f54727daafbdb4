// Translates native/kernels/enums.hpp into TypeScript.
import { camelCase } from "./kernel-table.js";

/**
 * @param {string} header The text of enums.hpp.
 * @returns {string} The text of ts/base/enums.generated.ts.
 */
export function translateEnums(header) {
  const found = [...header.matchAll(/^\/\/\/ `(\w+)`.*\r?\nenum [^{]*\{([^}]*)\}/gm)];
  if (found.length !== header.match(/^enum /gm)?.length)
    throw new Error("enums.hpp: each enum needs a one-line comment that starts with its list's name.");
  const lists = found.map(([, list = "", body = ""]) => {
    const names = [...body.matchAll(/(\w+),?(?: *\/\/ (.*))?/g)]
      .filter(([, , remark]) => remark !== "kernels only")
      .map(([, member = "", remark]) => remark ?? `"${camelCase(member)}"`);
    return `export const ${list}: readonly [${names.join(", ")}] = [${names.join(", ")}];\n`;
  });
  return `// Made from native/kernels/enums.hpp by scripts/kernel-enums.js. Edit the header, not this file.\n${lists.join("")}`;
}
