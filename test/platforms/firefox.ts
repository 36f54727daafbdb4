// Runs the browser tests in Firefox. They only need a page opened.
import { defineBrowserProvider } from "@vitest/browser";
import { openInFirefox } from "../support/firefox.js";

function providerFactory() {
  let running: ReturnType<typeof openInFirefox> | undefined;
  return {
    name: "firefox",
    supportsParallelism: false,
    getCommandsContext: () => ({}),
    async openPage(_session, url) {
      running = openInFirefox(url);
    },
    async close() {
      const closing = running?.close();
      running = undefined;
      await closing;
    },
  };
}

export const firefox = () => defineBrowserProvider({ name: "firefox", providerFactory });
