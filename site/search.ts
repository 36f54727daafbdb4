// What the site's search indexes: the guide, the reference, and the field's other words for what is in them.
import type { DefaultTheme } from "vitepress";
import { type Name, pathsLinkedIn } from "./reference/names.js";
import { sectionsOf, withoutTags } from "./sections.js";

export const SYNONYMS_PAGE = "site/synonyms.md";

interface Synonym {
  words: string;
  /** Of its names in the reference. */
  paths: string[];
  /** The pages of the guide that teach it. */
  pages: string[];
}

/** The rows of the table of synonyms. A name that the library does not have is an error. */
export function synonymsIn(table: string, names: readonly Name[]): Synonym[] {
  return [...table.matchAll(/^\| (.*) \| (`.*) \| (.*) \|$/gm)].map(([, words = "", code = "", links = ""]) => ({
    words,
    paths: [...code.matchAll(/`(\w+)`/g)].flatMap(([, word]) => {
      const found = names.filter(({ name }) => name === word);
      if (found.length === 0) throw new Error(`${SYNONYMS_PAGE} names ${word}, which the reference does not have.`);
      return found.map(({ path }) => path);
    }),
    pages: [...links.matchAll(/\(\.\.\/(\S+\.md)\)/g)].map(([, page]) => page!),
  }));
}

const MOST_OWNERS = 3;

/** `computeTuningCurves` is also found as "tuning curves", and as pynapple's `compute_tuning_curves`. */
const wordsIn = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, " ");

export function searchOptions(names: readonly Name[], table: string, base: string): DefaultTheme.LocalSearchOptions {
  const synonyms = synonymsIn(table, names);
  const otherWords = (paths: string[], rows: Synonym[]): string =>
    rows.flatMap((row) => (row.paths.some((path) => paths.includes(path)) ? row.words : [])).join(" ");
  const reference = names.map(({ name, owners, summary, path }) => ({
    anchor: `${base}reference/${path}`,
    titles: ["Reference", owners.slice(0, MOST_OWNERS).join(", ") + (owners.length > MOST_OWNERS ? ", …" : ""), name],
    text: `${wordsIn(name)} ${summary.replaceAll("`", "")} ${otherWords([path], synonyms)}`,
  }));
  const miniSearch = {
    _splitIntoSections(file: string, page: string): { anchor: string; titles: string[]; text: string }[] {
      const taught = synonyms.filter(({ pages }) => pages.some((path) => file.replaceAll("\\", "/").endsWith(path)));
      const own = sectionsOf(page).map(({ anchor, titles, html }) => ({
        anchor,
        titles,
        text: `${withoutTags(html, " ")} ${otherWords(pathsLinkedIn(html), taught)}`,
      }));
      // VitePress indexes only its own pages, so the reference goes in as sections of one.
      return file.replaceAll("\\", "/").endsWith(SYNONYMS_PAGE) ? [...own, ...reference] : own;
    },
    // These functions are sent to the page as text, and so can use nothing outside themselves.
    options: {
      // An anchor that is a whole path is an entry of the reference, and becomes the result's address.
      extractField: (entry: Record<string, string>, field: string): string =>
        field === "id" ? entry.id!.replace(/^.*#(?=\/)/, "") : entry[field]!,
    },
    searchOptions: {
      // One letter's difference in a short word makes another word: "PSTH" is not "path".
      fuzzy: (term: string): number | false => term.length > 4 && 0.2,
      // Tuned by eye on names and the field's words. An export comes first for its own name. Otherwise the guide does,
      // though the reference's short entries would outscore it.
      boostDocument(id: string, term: string, stored?: Record<string, unknown>): number {
        if (!id.includes("/reference/")) return id.includes("/examples/") ? 0.5 : 1;
        const isType = /\/reference\/(interfaces|types)\//.test(id);
        if (term !== String(stored?.title).toLowerCase()) return isType ? 0.15 : 0.35;
        return isType || id.includes("#") ? 0.5 : 2;
      },
    },
  };
  return {
    miniSearch,
    // Highlighting is most of the cost of rendering, and the index has no use for it.
    _render: (source, page, markdown) =>
      markdown.renderer.render(markdown.parse(source, page), { ...markdown.options, highlight: null }, page),
  };
}
