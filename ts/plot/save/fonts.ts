// Chooses a font for each character. The system's fonts are never asked, so a figure is the same on every machine.
import { create, type Font } from "fontkit";
import { files } from "#files";
import { ArgumentError, FileError, messageOf } from "../../base/errors.js";
import { describe, formatList } from "../../base/format.js";
import { warn } from "../../base/warnings.js";
import { blaming, type Source, withSource } from "../../io/source/source.js";
import { OWN_FONTS } from "../save-assets.js";

export interface Face {
  family: string;
  isBold: boolean;
  isItalic: boolean;
}

/** The built-in font, Arimo, has the widths of the named ones. The others leave the choice to whoever draws. */
const OWN_FAMILIES = [
  "arimo",
  "arial",
  "helvetica",
  "liberation sans",
  "nimbus sans",
  "sans-serif",
  "system-ui",
  "ui-sans-serif",
];

export const LEAST_BOLD_WEIGHT = 600;

export const readAsset = (url: URL): Promise<Uint8Array> => blaming(url.pathname, () => files.readOwn(url), "read");

function parseFont(bytes: Uint8Array): Font {
  try {
    const parsed = create(bytes);
    const font = "fonts" in parsed ? parsed.fonts[0]! : parsed;
    // Tables are read on demand, and these are the ones that show a damaged file.
    font.layout("a").glyphs[0]!.path.toSVG();
    return font;
  } catch (cause) {
    throw new FileError(`it is not a TrueType or OpenType font: ${messageOf(cause)}.`, "FILE_INVALID", { cause });
  }
}

const ownBytes = new Map<keyof typeof OWN_FONTS, Uint8Array>();

/** The fonts of one figure. They are parsed anew for each, since a font remembers the text that its glyphs stood for. */
export class Fonts {
  readonly #own = new Map<keyof typeof OWN_FONTS, Font>();
  readonly #replaced = new Set<string>();

  private constructor(private readonly given: readonly Font[]) {}

  static async load(sources: readonly Source[]): Promise<Fonts> {
    const read = (source: Source): Promise<Font> =>
      withSource(source, async (file) => parseFont(await file.bytes(0, file.size, "The font")));
    return new Fonts(await Promise.all(sources.map(read)));
  }

  async #ownFont({ isBold, isItalic }: Face): Promise<Font> {
    const style = isBold ? (isItalic ? "boldItalic" : "bold") : isItalic ? "italic" : "regular";
    if (!ownBytes.has(style)) ownBytes.set(style, await readAsset(OWN_FONTS[style]()));
    if (!this.#own.has(style)) this.#own.set(style, parseFont(ownBytes.get(style)!));
    return this.#own.get(style)!;
  }

  /** The fonts to try for a face, in order. */
  async #candidates(face: Face): Promise<Font[]> {
    const distance = (font: Font): number =>
      2 * Number((font.italicAngle !== 0) !== face.isItalic) +
      Number((font["OS/2"]?.usWeightClass ?? 0) >= LEAST_BOLD_WEIGHT !== face.isBold);
    const [given, own] = [this.given.toSorted((a, b) => distance(a) - distance(b)), await this.#ownFont(face)];
    const named = face.family.split(",").flatMap((entry) => {
      const name = entry.replace(/["']/g, "").trim().toLowerCase();
      const matching = given.filter(({ familyName }) => familyName?.toLowerCase() === name);
      return OWN_FAMILIES.includes(name) ? [...matching, own] : matching;
    });
    if (named.length === 0) this.#replaced.add(face.family);
    return [...named, own, ...given];
  }

  /** Cuts text into the stretches that one font each can draw. */
  async split(text: string, face: Face): Promise<{ text: string; font: Font }[]> {
    const candidates = await this.#candidates(face);
    const stretches: { text: string; font: Font }[] = [];
    for (const character of text) {
      const point = character.codePointAt(0)!;
      const font = candidates.find((candidate) => candidate.hasGlyphForCodePoint(point));
      if (!font && /\p{Default_Ignorable_Code_Point}/u.test(character)) continue;
      if (!font) {
        const code = `U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
        throw new ArgumentError(
          `No font has the character "${character}" (${code}) of ${describe(text)}. Pass a font file that does, as { fonts: [path] }, or save as SVG.`,
        );
      }
      const last = stretches.at(-1);
      if (last?.font === font) last.text += character;
      else stretches.push({ text: character, font });
    }
    return stretches;
  }

  warnOfReplaced(): void {
    if (this.#replaced.size === 0) return;
    warn(
      "FONT_REPLACED",
      `There is no font for ${formatList([...this.#replaced].map(describe))}, so Arimo, which has Arial's widths, takes its place. Pass its files as { fonts }.`,
    );
  }
}
