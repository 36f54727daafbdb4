import { inBrowser, onContentUpdated, type Theme, useData, useRouter, withBase } from "vitepress";
import DefaultTheme from "vitepress/theme-without-fonts";
import { Edits } from "../../examples/edits.js";
import "./style.css";

/** The path of the editor's bundle, which config.mts finds. */
declare const EDITOR_PATH: string;

/** The editor loads at the first click, or for a page with edits, so a page that is only read stays small. */
function useExamples(): void {
  const { page } = useData();
  const edits = (): Edits => new Edits(withBase(`/${page.value.relativePath}`));
  let examples: typeof import("../../examples/page.js") | undefined;
  async function load(): Promise<NonNullable<typeof examples>> {
    examples ??= await import(/* @vite-ignore */ withBase(EDITOR_PATH));
    return examples!;
  }
  document.addEventListener("click", async ({ target }) => {
    const host = (target as Element).closest("button.edit")?.closest<HTMLElement>("[data-code]");
    if (!host) return;
    const { editAndRun } = await load();
    // The reader may have left while it loaded.
    if (host.isConnected) editAndRun(host, edits());
  });
  onContentUpdated(async () => {
    examples?.closeRemoved();
    if (edits().all().length > 0) (await load()).restore(edits());
  });
}

/** Search gives its results to the router, which knows no page of the reference. */
function useReference(): void {
  useRouter().onBeforeRouteChange = (address) => {
    const isReference = address.startsWith(withBase("/reference/"));
    // A host may answer a missing page of the reference with this site's own, which must not load itself for ever.
    if (!isReference || address.startsWith(location.pathname)) return true;
    location.assign(address);
    return false;
  };
}

export default {
  extends: DefaultTheme,
  setup() {
    if (!inBrowser) return;
    useExamples();
    useReference();
  },
} satisfies Theme;
