import { FileError } from "../../base/errors.js";
import { describe } from "../../base/format.js";
import { blaming, type OpenFile } from "../source/source.js";
import { readAscii } from "../source/text.js";

export interface NeurosuiteParameters {
  fs: number;
  nChannels: number | undefined;
  lfpFs: number | undefined;
}

/** Takes the three numbers that are needed from a NeuroSuite parameter file. Each is a leaf of a known section. */
export function readNeurosuiteXml(file: OpenFile): Promise<NeurosuiteParameters> {
  return blaming(file.name, async () => {
    const xml = (await readAscii(file)).replace(/<!--.*?-->/gs, "");
    const inside = (text: string, tag: string): string | undefined =>
      new RegExp(`<(?:\\w+:)?${tag}(?:\\s[^>]*)?>(.*?)</(?:\\w+:)?${tag}\\s*>`, "s").exec(text)?.[1];
    const value = (section: string, tag: string): number | undefined => {
      const text = inside(inside(xml, section) ?? "", tag)
        ?.replace(/<!\[CDATA\[|\]\]>/g, "")
        .trim();
      if (!text) return undefined;
      if (/^\d+\.?\d*(e\+?\d+)?$/i.test(text) && Number(text) > 0) return Number(text);
      throw new FileError(`its ${tag} is ${describe(text)}, which is not a positive number.`);
    };
    const fs = value("acquisitionSystem", "samplingRate");
    if (fs === undefined) throw new FileError("it gives no samplingRate in an acquisitionSystem.");
    return {
      fs,
      nChannels: value("acquisitionSystem", "nChannels"),
      lfpFs: value("fieldPotentials", "lfpSamplingRate"),
    };
  });
}
