// What can be told of the prebuilt addons without running them.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { requirePrograms } from "../tools.js";
import { outputOf, stop } from "../workspace.js";
import { addonOf, OLDEST_GLIBC, OLDEST_MACOS, TARGETS } from "./targets.js";

const ENTRY_POINT = "napi_register_module_v1";
const NODE_API = readFileSync("node_modules/node-api-headers/def/node_api.def", "utf8").split(/\s+/);

/** The libraries that every machine of a system has. Windows' "api-ms-win-crt" is the C library of Windows 10. */
const LIBRARIES = {
  Linux: /^(libc|libm|libpthread|libdl|ld-linux-[\w-]+)[.]so/,
  Darwin: /^\/usr\/lib\/libSystem[.]B[.]dylib$/,
  Windows: /^(kernel32[.]dll|api-ms-win-crt-)/i,
};

/** @type {(text: string, pattern: RegExp) => string[]} */
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found = ""]) => found);

/** From Apple's cs_blobs.h. The fields are big-endian. */
const CODE_DIRECTORY = { magic: 0xfade0c02, hashOffset: 16, codeSlots: 28, codeLimit: 32, pageShift: 39 };
const SHA256_BYTES = 32;

/**
 * Whether a Mach-O file's signature holds the hash of each of its pages. macOS on arm64 kills a process that loads
 * any other.
 * @param {Buffer} file
 * @param {number} signature Its offset.
 * @returns {boolean}
 */
function isSigned(file, signature) {
  const firstBlob = file.readUInt32BE(signature + 16);
  const directory = file.subarray(signature + firstBlob);
  if (directory.readUInt32BE(0) !== CODE_DIRECTORY.magic) return false;
  const hashes = directory.subarray(directory.readUInt32BE(CODE_DIRECTORY.hashOffset));
  const page = 2 ** directory.readUInt8(CODE_DIRECTORY.pageShift);
  const code = file.subarray(0, directory.readUInt32BE(CODE_DIRECTORY.codeLimit));
  const slots = directory.readUInt32BE(CODE_DIRECTORY.codeSlots);
  const expected = Array.from({ length: Math.ceil(signature / page) }, (_, i) =>
    createHash("sha256")
      .update(code.subarray(i * page, (i + 1) * page))
      .digest(),
  );
  return Buffer.concat(expected).equals(hashes.subarray(0, slots * SHA256_BYTES));
}

/** @typedef {(path: string, headers: string, processor: string) => Record<string, boolean>} Facts */

/** @type {Record<keyof typeof LIBRARIES, Facts>} What must hold, by system. */
const FACTS = {
  Linux: (path, headers) => ({
    "exports Node-API's entry point": outputOf("llvm-nm", ["-D", "--defined-only", path]).includes(ENTRY_POINT),
    "takes no C++ from the system": !/ _Z(?!TH)/.test(outputOf("llvm-nm", ["-D", "--undefined-only", path])),
    [`needs no glibc after ${OLDEST_GLIBC}`]: captures(headers, /GLIBC_([\d.]+)/g).every(
      (version) => version.localeCompare(OLDEST_GLIBC, "en", { numeric: true }) <= 0,
    ),
  }),
  Windows: (_, headers) => ({ "exports Node-API's entry point": headers.includes(ENTRY_POINT) }),
  Darwin: (path, headers, processor) => {
    const symbols = outputOf("llvm-nm", ["-m", "--extern-only", path]);
    const bindings = outputOf("llvm-objdump", ["--macho", "--bind", "--lazy-bind", path]);
    const lookedUp = captures(bindings, /flat-namespace +_(\S+)/g);
    const [signature] = captures(headers, /LC_CODE_SIGNATURE\s+cmdsize \d+\s+dataoff (\d+)/g);
    return {
      "exports Node-API's entry point": new RegExp(`__text\\) external _${ENTRY_POINT}`).test(symbols),
      "leaves only Node-API to its host": lookedUp.length > 0 && lookedUp.every((name) => NODE_API.includes(name)),
      [`runs from macOS ${OLDEST_MACOS}`]: captures(headers, /minos (\S+)/g).join() === OLDEST_MACOS,
      "is signed, if for arm64": signature ? isSigned(readFileSync(path), Number(signature)) : processor === "x86_64",
    };
  },
};

/** @returns {void} */
export function checkBinaries() {
  requirePrograms("llvm-objdump");
  for (const [platform, { system, processor }] of Object.entries(TARGETS)) {
    const path = addonOf(platform);
    const headers = outputOf("llvm-objdump", ["--private-headers", path]);
    const libraries = captures(headers, /(?:NEEDED|DLL Name:|LC_LOAD_DYLIB\s+cmdsize \d+\s+name)\s+(\S+)/g);
    const code = outputOf("llvm-objdump", ["--disassemble", "--no-show-raw-insn", path]);
    const vectors = processor === "x86_64" ? [/vfmadd\w+pd.*%ymm/, /vfmadd\w+pd.*%zmm/] : [/fmla.*[.]2d/];
    const facts = {
      "has every instruction set": vectors.every((instruction) => instruction.test(code)),
      "needs only the system's libraries": libraries.length > 0 && libraries.every((l) => LIBRARIES[system].test(l)),
      ...FACTS[system](path, headers, processor),
    };
    const broken = Object.entries(facts).flatMap(([fact, holds]) => (holds ? [] : [fact]));
    if (broken.length > 0) stop(`Of ${platform} it is not true that it ${broken.join(", or that it ")}.`);
    console.log(`${platform} ${Object.keys(facts).join("; ")}.${system === "Darwin" ? " It has not been run." : ""}`);
  }
}
