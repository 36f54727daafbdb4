import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { blaming, type OpenFile } from "../source/source.js";
import { readAscii } from "../source/text.js";

export interface NeurosuiteParameters {
  fs: number;
  nChannels: number | undefined;
  nBits: number | undefined;
  lfpFs: number | undefined;
  /** The rate of the file with the extension that was asked for, if it has one of its own. */
  ownFs: number | undefined;
}

/** Takes the numbers that are needed from a NeuroSuite parameter file. Each is a leaf of a known section. */
export function readNeurosuiteXml(file: OpenFile, extension?: string): Promise<NeurosuiteParameters> {
  return blaming(file.name, async () => {
    const xml = (await readAscii(file)).replace(/<!--.*?-->/gs, "");
    const inside = (text: string, tag: string): string | undefined =>
      new RegExp(`<(?:\\w+:)?${tag}(?:\\s[^>]*)?>(.*?)</(?:\\w+:)?${tag}\\s*>`, "s").exec(text)?.[1];
    const leaf = (section: string | undefined, tag: string): string | undefined =>
      inside(section ?? "", tag)
        ?.replace(/<!\[CDATA\[|\]\]>/g, "")
        .trim();
    const value = (section: string | undefined, tag: string): number | undefined => {
      const text = leaf(section, tag);
      if (!text) return undefined;
      if (/^\d+\.?\d*(e\+?\d+)?$/i.test(text) && Number(text) > 0) return Number(text);
      throw new FileError(`its ${tag} is ${describe(text)}, which is not a positive number.`);
    };
    const acquisition = inside(xml, "acquisitionSystem");
    const own = (inside(xml, "files") ?? "")
      .split(/<\/(?:\w+:)?file\s*>/)
      .findLast((entry) => extension && leaf(entry, "extension")?.toLowerCase() === extension);
    const fs = value(acquisition, "samplingRate");
    if (fs === undefined) throw new FileError("it gives no samplingRate in an acquisitionSystem.");
    return {
      fs,
      nChannels: value(acquisition, "nChannels"),
      nBits: value(acquisition, "nBits"),
      lfpFs: value(inside(xml, "fieldPotentials"), "lfpSamplingRate"),
      ownFs: value(own, "samplingRate"),
    };
  });
}
