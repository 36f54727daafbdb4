// A Firefox that is only told to open a page, and so runs it as it would a user's.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findProgram } from "../../scripts/tools.js";

/** Under Playwright, about one worker in 100 stalls as it starts. In a Firefox that nothing drives, none of 500 did. */
export const RETRIES_WHEN_DRIVEN = 2;

export const PREFERENCES = {
  "dom.max_script_run_time": 0,
  // Spare processes and animations only cost time here.
  "dom.ipc.processPrelaunch.enabled": false,
  "ui.prefersReducedMotion": 1,
  // It looks up no names, and so reaches none of its maker's services.
  "network.dns.disabled": true,
  "datareporting.policy.dataSubmissionEnabled": false,
  "termsofuse.bypassNotification": true,
};

export function openInFirefox(url) {
  const profile = mkdtempSync(join(tmpdir(), "tetrode-"));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const child = spawn(findProgram("firefox"), ["--headless", "--no-remote", "--profile", profile, url], {
    stdio: "ignore",
  });
  return {
    async close() {
      if (child.kill()) await once(child, "exit");
      rmSync(profile, { recursive: true, maxRetries: 10 });
    },
  };
}
