// The one place where bytes become text.
import { ArgumentError, FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import type { OpenFile } from "./source.js";

// Bytes 0x80 to 0x9f of Windows-1252. Some Node releases decode them as Latin-1's control codes.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function detectEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) {
    throw new FileError("it is in UTF-32; save it as UTF-8.");
  }
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero in every other byte of ASCII.
  const sample = bytes.subarray(0, 512);
  const zeros = [0, 1].map((parity) => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length);
  if (Math.max(...zeros) <= sample.length / 4) return undefined;
  return zeros[0]! > zeros[1]! ? "utf-16be" : "utf-16le";
}

function decodeAs(encoding: string, bytes: Uint8Array): string | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new ArgumentError(`encoding cannot be ${describe(encoding)}; it takes names such as "windows-1250".`);
  }
  try {
    const text = decoder.decode(bytes);
    return decoder.encoding === "windows-1252"
      ? text.replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]!)
      : text;
  } catch {
    return undefined;
  }
}

/** For text that is not UTF-8: Windows-1252, unless there are signs that this would garble it. */
function decodeLegacy(bytes: Uint8Array): string {
  const [lenient, western] = [new TextDecoder().decode(bytes), decodeAs("windows-1252", bytes)!];
  const refuse = (before: string, doubt: string): never => {
    const line = before.split(/\r\n?|\n/).length;
    throw new FileError(`line ${line} is not UTF-8, ${doubt}. Save it as UTF-8, or pass { encoding } to loadCsv.`);
  };
  if (/[^\p{ASCII}\uFFFD]/u.test(lenient))
    refuse(lenient.slice(0, lenient.indexOf("\uFFFD")), "though other parts look so");
  // Western languages put accents on a letter or two; other scripts fill whole words with such bytes.
  const run = western.search(/\P{ASCII}{4}/u);
  return run < 0 ? western : refuse(western.slice(0, run), "and does not look like Windows-1252");
}

/** A field of a binary header, up to its first zero: UTF-8 if it is that, and otherwise Windows-1252. */
export function fieldText(bytes: Uint8Array): string {
  const used = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  return decodeAs("utf-8", used) ?? decodeAs("windows-1252", used)!;
}

async function read(
  file: OpenFile,
  encoding: string | undefined,
  otherwise: (bytes: Uint8Array) => string | undefined,
): Promise<string> {
  const bytes = await file.bytes(0, file.size, "its text", "text");
  const known = encoding ?? detectEncoding(bytes);
  const text = known
    ? decodeAs(known, bytes)
    : bytes.includes(0)
      ? undefined
      : (decodeAs("utf-8", bytes) ?? otherwise(bytes));
  if (text === undefined || text.includes("\0")) throw new FileError(`it is not text${known ? ` in ${known}` : ""}.`);
  // The last character is how DOS marked the end of a file.
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n|\r/g, "\n")
    .replace(/\cZ$/, "");
}

/** A file's text with "\n" for line ends. Unless told, it finds UTF-8 and UTF-16, and else takes Windows-1252. */
export function readText(file: OpenFile, encoding?: string): Promise<string> {
  return read(file, encoding, decodeLegacy);
}

/** The same, for a file of which only the ASCII matters, so that any code page will do. */
export function readAscii(file: OpenFile): Promise<string> {
  return read(file, undefined, (bytes) => decodeAs("windows-1252", bytes));
}
