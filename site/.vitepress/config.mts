import { readFileSync } from "node:fs";
import { defineConfig, type MarkdownRenderer } from "vitepress";
import { blocksIn, runsInPage } from "../examples/blocks.js";

/** The README's table of pages is the one list of them: a row in bold starts a section. */
function sidebar(): { text: string; items: { text: string; link: string }[] }[] {
  const sections: ReturnType<typeof sidebar> = [];
  for (const [, section, text = "", link] of readFileSync("README.md", "utf8").matchAll(
    /^\| (?:\*\*(.*)\*\*|\[(.*?)\]\((\S+)\.md\)) \|/gm,
  )) {
    if (section) sections.push({ text: section, items: [] });
    else sections.at(-1)?.items.push({ text, link: `/${link}` });
  }
  return sections;
}

function extend({ renderer: { rules } }: MarkdownRenderer): void {
  const { fence, link_open: link } = rules;
  rules.fence = (tokens, index, options, page, renderer) => {
    const [{ content }, html] = [tokens[index]!, fence!(tokens, index, options, page, renderer)];
    const block = page.path && blocksIn(readFileSync(page.path, "utf8")).find(({ code }) => code === content);
    if (!block || !runsInPage(block)) return html;
    return `<div class="example">${html}<button type="button" data-block="${encodeURIComponent(JSON.stringify(block))}">Edit and run</button></div>`;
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
  base: process.env.TETRODE_SITE_BASE ?? "/",
  srcDir: "../build/site-pages",
  outDir: "../build/site",
  cacheDir: "../build/site-cache",
  head: [["link", { rel: "icon", href: "data:," }]],
  markdown: { config: extend, attrs: { disable: true } },
  themeConfig: {
    search: { provider: "local" },
    sidebar: sidebar(),
    nav: [
      { text: "Tutorial", link: "/docs/tutorial" },
      { text: "API reference", link: "/reference/index.html", target: "_self" },
      { text: "Workbench", link: "/workbench/index.html", target: "_self" },
    ],
  },
  vite: { build: { target: "es2022", chunkSizeWarningLimit: 1000 }, worker: { format: "es" } },
});
