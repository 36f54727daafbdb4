import { readdirSync, readFileSync } from "node:fs";
import { defineConfig, type MarkdownRenderer } from "vitepress";
import { blocksIn, runsInPage } from "../examples/blocks.js";
import { importsOf, linkTo, NAMES_FILE, type Name, nameIn } from "../reference/names.js";
import { SYNONYMS_PAGE, searchOptions } from "../search.js";

const BASE = process.env.TETRODE_SITE_BASE ?? "/";
const NAMES: Name[] = JSON.parse(readFileSync(NAMES_FILE, "utf8"));
const EDITOR = readdirSync("build/site-pages/public/editor").find((name) => name.endsWith(".js"));

/** A table of seven columns or more, which needs the room of the page's outline. */
const WIDE_TABLE = /^(\| :?-+:? ){7,}\|$/m;

/** The README's table of pages is the one list of them: a row in bold starts a section. */
function sidebar(): { text: string; items: { text: string; link: string }[] }[] {
  const sections: ReturnType<typeof sidebar> = [];
  for (const [, section, text = "", link] of readFileSync("README.md", "utf8").matchAll(
    /^\| (?:\*\*(.*)\*\*|\[(.*?)\]\((\S+)\.md\)) \|/gm,
  )) {
    if (section) sections.push({ text: section, items: [] });
    else sections.at(-1)?.items.push({ text, link: `/${link}` });
  }
  sections[0]?.items.push({ text: "Other words", link: `/${SYNONYMS_PAGE}` });
  return sections;
}

const sourceOf = ({ path }: { path?: string }): string => (path ? readFileSync(path, "utf8") : "");

/** Links to the reference of all that a block imports. */
function namesBelow(code: string): string {
  const imported = importsOf(code);
  const links = imported.flatMap((word) => {
    const name = nameIn(word, NAMES, imported);
    return name ? linkTo(name, word, BASE) : [];
  });
  return links.length > 0 ? `<span class="names">${links.join(", ")}</span>` : "";
}

function extend({ renderer: { rules } }: MarkdownRenderer): void {
  const { fence, code_inline: inline, link_open: link } = rules;
  rules.fence = (tokens, index, options, page, renderer) => {
    const [{ content }, html] = [tokens[index]!, fence!(tokens, index, options, page, renderer)];
    const block = blocksIn(sourceOf(page)).find(({ code }) => code === content);
    const names = namesBelow(content);
    if (!block || !runsInPage(block))
      return names ? `<div class="example">${html}<div class="actions">${names}</div></div>` : html;
    const data = `data-code="${encodeURIComponent(content.trimEnd())}"${block.before ? " data-continues" : ""}`;
    const button = `<button type="button" class="edit">Edit and run</button>`;
    return `<div class="example" ${data}>${html}<div class="actions">${button}${names}</div></div>`;
  };
  rules.code_inline = (tokens, index, options, page, renderer) => {
    const html = inline!(tokens, index, options, page, renderer);
    const isInLink = tokens.slice(0, index).findLast(({ type }) => type.startsWith("link_"))?.type === "link_open";
    page.imported ??= importsOf(sourceOf(page));
    const name = isInLink ? undefined : nameIn(tokens[index]!.content, NAMES, page.imported);
    return name ? linkTo(name, html, BASE) : html;
  };
  // Files of the repository that are not Markdown have pages of their own, which build.ts writes.
  rules.link_open = (tokens, index, ...rest) => {
    const href = tokens[index]!.attrGet("href") ?? "";
    tokens[index]!.attrSet(
      "href",
      href
        .replace(/(examples\/[\w-]+)\.ts$/, "$1.md")
        .replace(/(^|\/)examples$/, "$1examples/")
        .replace(/^LICENSE$/, "LICENSE.md"),
    );
    return link!(tokens, index, ...rest);
  };
}

export default defineConfig({
  title: "Tetrode",
  description: "Systems-neuroscience analysis for TypeScript",
  base: BASE,
  srcDir: "../build/site-pages",
  outDir: "../build/site",
  cacheDir: "../build/site-cache",
  head: [["link", { rel: "icon", href: "data:," }]],
  markdown: { config: extend, attrs: { disable: true } },
  transformPageData({ frontmatter, filePath }, { siteConfig }) {
    if (WIDE_TABLE.test(sourceOf({ path: `${siteConfig.srcDir}/${filePath}` }))) frontmatter.aside = false;
  },
  themeConfig: {
    search: { provider: "local", options: searchOptions(NAMES, readFileSync(SYNONYMS_PAGE, "utf8"), BASE) },
    sidebar: sidebar(),
    nav: [
      { text: "Tutorial", link: "/docs/tutorial" },
      { text: "API reference", link: "/reference/index.html", target: "_self" },
      { text: "Workbench", link: "/workbench/index.html", target: "_self" },
    ],
  },
  vite: {
    define: { EDITOR_PATH: JSON.stringify(`/editor/${EDITOR}`) },
    build: { target: "es2022", chunkSizeWarningLimit: 1000 },
    // The server's bundle runs once, to render the pages, so its size is of no account.
    plugins: [
      { name: "keep-all", config: (_, { isSsrBuild }) => ({ build: { rollupOptions: { treeshake: !isSsrBuild } } }) },
    ],
  },
});
