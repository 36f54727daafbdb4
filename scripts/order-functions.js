// Puts a WASM module's functions that resemble each other side by side. gzip looks back only 32 kB, so the compact
// module's download is then 7 kB smaller. No instruction changes.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { outputOf, run, stop } from "./workspace.js";

/** Those of wasm/wasm.cmake, as Binaryen names them. */
const FEATURES = ["simd", "bulk-memory", "nontrapping-float-to-int", "sign-ext", "mutable-globals"];

/** Of WASM's binary format. */
const [HEADER_BYTES, CODE_SECTION] = [8, 10];

/** Calls to the first 128 functions take a byte less. The linker has put the most called there, after the imports. */
const SHORT_INDICES = 128;

const GZIP_WINDOW = 32_768;

/** Tuned on the compact module. */
const PHRASE_BYTES = 6;

/** In Binaryen's text. */
const [FUNCTION, IMPORTED_FUNCTION] = [/^ \(func [\s\S]*?^ \)\r?\n/gm, /^ \(import .*\(func /gm];

/**
 * @param {Buffer} module
 * @returns {string[]} Each function's code, with a character for each byte.
 */
function bodiesOf(module) {
  let at = HEADER_BYTES;
  /** @type {() => number} Reads an unsigned LEB128. */
  const number = () => {
    const byte = module.readUInt8(at++);
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * number();
  };
  /** @type {() => string} Reads a length, and that many bytes. */
  const sized = () => {
    const length = number();
    at += length;
    return module.toString("latin1", at - length, at);
  };
  while (number() !== CODE_SECTION) sized();
  number();
  return Array.from({ length: number() }, sized);
}

/**
 * Takes next the function with the greatest share of phrases that gzip still sees. A phrase that no other function
 * has does not count, since no order can help it.
 * @param {string[]} bodies
 * @param {number[][]} groups Of functions. Each is placed whole before the next.
 * @returns {number[]}
 */
function byLikeness(bodies, groups) {
  /** @type {Map<string, { functions: number, lastSeen: number }>} */
  const known = new Map();
  const phrases = bodies.map((body) =>
    Array.from(body, (_, i) => {
      const text = body.slice(i, i + PHRASE_BYTES);
      const phrase = known.get(text) ?? { functions: 0, lastSeen: -GZIP_WINDOW };
      known.set(text, phrase);
      return phrase;
    }),
  );
  const distinct = phrases.map((own) => [...new Set(own)]);
  for (const phrase of distinct.flat()) phrase.functions++;
  const shared = distinct.map((own) => own.filter(({ functions }) => functions > 1));

  let position = 0;
  /** @type {(index: number) => number} */
  function likeness(index) {
    const own = shared[index] ?? [];
    let seen = 0;
    for (const { lastSeen } of own) if (position - lastSeen < GZIP_WINDOW) seen++;
    return seen / Math.max(1, own.length);
  }
  return groups.flatMap((group) => {
    const left = [...group];
    return group.map(() => {
      const shares = left.map(likeness);
      const [next = 0] = left.splice(shares.indexOf(Math.max(...shares)), 1);
      for (const phrase of phrases[next] ?? []) phrase.lastSeen = position++;
      return next;
    });
  });
}

/**
 * Calls name their function in the text format, so Binaryen numbers them anew.
 * @param {string} input
 * @param {string} output
 * @returns {void}
 */
export function orderFunctions(input, output) {
  const tools = join(outputOf("em-config", ["BINARYEN_ROOT"]), "bin");
  const [flags, textFile] = [FEATURES.map((name) => `--enable-${name}`), `${output}.wat`];
  run(join(tools, "wasm-dis"), [...flags, input, "-o", textFile]);
  const [text, bodies] = [readFileSync(textFile, "utf8"), bodiesOf(readFileSync(input))];
  const functions = text.match(FUNCTION) ?? [];
  if (functions.length !== bodies.length) stop(`${textFile} does not have the ${bodies.length} functions of ${input}.`);

  const [all, short] = [[...bodies.keys()], SHORT_INDICES - (text.match(IMPORTED_FUNCTION) ?? []).length];
  const order = byLikeness(bodies, [all.slice(0, short), all.slice(short)]).values();
  const ordered = text.replace(FUNCTION, () => String(functions[Number(order.next().value)]));
  writeFileSync(textFile, ordered);
  const compactly = ["--generate-stack-ir", "--optimize-stack-ir", "--shrink-level=2"];
  run(join(tools, "wasm-opt"), [...flags, textFile, ...compactly, "-o", output]);
}
