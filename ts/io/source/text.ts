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

/** A file's text with "\n" for line ends. Unless told, it finds UTF-8 and UTF-16, and else takes Windows-1252. */
export async function readText(file: OpenFile, encoding?: string): Promise<string> {
  const bytes = await file.bytes(0, file.size, "its text", "text");
  const known = encoding ?? detectEncoding(bytes);
  const text = known ? decodeAs(known, bytes) : (decodeAs("utf-8", bytes) ?? decodeAs("windows-1252", bytes));
  if (text === undefined || text.includes("\0")) throw new FileError(`it is not text${known ? ` in ${known}` : ""}.`);
  // The last character is how DOS marked the end of a file.
  return text
    .replace(/^\uFEFF+/, "")
    .replace(/\r+\n|\r/g, "\n")
    .replace(/\cZ$/, "");
}
