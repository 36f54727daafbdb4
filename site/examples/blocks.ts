// The code blocks of a page of the manual.

export interface Block {
  code: string;
  /** The blocks that run before it, on a page that is one program. */
  before: string;
  /** The output that the page gives for it, in a `text` block. */
  output?: string;
  /** The path of the picture that it makes, from the page. */
  picture?: string;
}

const ONE_PROGRAM = "<!-- one program -->";
const BLOCK = /^```ts\n([\s\S]*?)^```\n(?:\n```text\n([\s\S]*?)^```\n)?(?:\n!\[.*\]\((\S*pictures\/\S+)\))?/gm;

export function blocksIn(page: string): Block[] {
  const found = [...page.matchAll(BLOCK)];
  return found.map(([, code = "", output, picture], i) => {
    const earlier = page.includes(ONE_PROGRAM) ? found.slice(0, i) : [];
    return { code, output, picture, before: earlier.map(([, own]) => own).join("") };
  });
}

/** A page has no files and no threads. There, `writeFile` shows the figure that it is given. */
const IN_A_PAGE = ["tetrode", "tetrode/plot", "node:fs/promises"];

export const runsInPage = ({ before, code }: Block): boolean =>
  !(before + code).includes("saveFigure") &&
  [...(before + code).matchAll(/^import [^;]* from "(.*)";/gm)].every(([, name]) => IN_A_PAGE.includes(name!));
