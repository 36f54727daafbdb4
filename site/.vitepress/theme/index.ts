import type { Theme } from "vitepress";
import DefaultTheme from "vitepress/theme-without-fonts";
import "./style.css";

/** The editor loads at the first click, so a page that is only read stays small. */
async function onClick({ target }: MouseEvent): Promise<void> {
  const { block } = (target as HTMLElement).dataset;
  const host = (target as HTMLElement).parentElement;
  if (!block || !host) return;
  const { edit } = await import("../../examples/editor.js");
  edit(host, JSON.parse(decodeURIComponent(block)));
}

export default {
  extends: DefaultTheme,
  enhanceApp: () => globalThis.document?.addEventListener("click", onClick),
} satisfies Theme;
