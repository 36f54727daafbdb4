// Runs the browser tests in an ordinary Firefox. They only need a page opened, whereas Playwright needs its own build.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defineBrowserProvider } from "@vitest/browser";
import { findProgram } from "../../scripts/tools.js";

const PREFERENCES = {
  "dom.max_script_run_time": 0,
  // It looks up no names, and so reaches none of its maker's services.
  "network.dns.disabled": true,
  "datareporting.policy.dataSubmissionEnabled": false,
  "termsofuse.bypassNotification": true,
};

function providerFactory() {
  let running: { child: ReturnType<typeof spawn>; profile: string } | undefined;
  return {
    name: "firefox",
    supportsParallelism: false,
    getCommandsContext: () => ({}),
    async openPage(_session, url) {
      const profile = mkdtempSync(join(tmpdir(), "tetrode-"));
      const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
      writeFileSync(join(profile, "user.js"), lines.join(""));
      const args = ["--headless", "--no-remote", "--profile", profile, url];
      running = { child: spawn(findProgram("firefox"), args, { stdio: "ignore" }), profile };
    },
    async close() {
      if (!running) return;
      const { child, profile } = running;
      running = undefined;
      if (child.kill()) await once(child, "exit");
      rmSync(profile, { recursive: true, maxRetries: 10 });
    },
  };
}

export const firefox = () => defineBrowserProvider({ name: "firefox", providerFactory });
