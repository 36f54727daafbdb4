// A rendered page of the guide, cut at its headings.

export interface Section {
  anchor: string;
  /** The page's title, and the headings down to the section's own, as HTML without tags. */
  titles: string[];
  html: string;
}

const HEADING = /<h(\d) id="([^"]*)"[^>]*>(.*?)<a class="header-anchor".*?<\/h\1>/g;

export const withoutTags = (html: string, between = ""): string => html.replace(/<[^>]*>/g, between);

export function sectionsOf(page: string): Section[] {
  const headings = [...page.matchAll(HEADING)];
  let titles: string[] = [];
  return headings.map(({ 0: whole, 1: level, 2: anchor = "", 3: title = "", index }, i) => {
    titles = [...titles.slice(0, Number(level) - 1), withoutTags(title).trim()];
    return { anchor, titles, html: page.slice(index + whole.length, headings[i + 1]?.index) };
  });
}
