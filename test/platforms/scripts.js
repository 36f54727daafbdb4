// The build scripts' shared parts, under Windows' Node.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { addonOf } from "../../scripts/platforms/targets.js";
import { outputOf, publish } from "../../scripts/workspace.js";

assert.equal(process.platform, "win32");
assert.match(outputOf("tsc", ["--version"]), /^Version \d/);
assert.match(outputOf("npm", ["--version"]), /^\d+\./);

const code = 'import("./scripts/tools.js").then((tools) => tools.requirePrograms("compiler", "cmake"))';
const { status, stderr } = spawnSync(process.execPath, ["-e", code], { encoding: "utf8" });
assert.equal(status, 1);
assert.match(stderr, /winget install Microsoft.VisualStudio.*\n.*winget install Kitware.CMake/);

// A loaded addon can be replaced, and its host need not be called node.exe.
copyFileSync(addonOf("win32-x64-msvc"), "build/loaded.node");
copyFileSync(process.execPath, "build/other-host.exe");
assert.match(outputOf("build\\other-host.exe", ["-p", "require('./build/loaded.node').simdLevels"]), /baseline/);
rmSync("build/other-host.exe");
createRequire(import.meta.url)("../../build/loaded.node");
writeFileSync("build/next.txt", "next");
publish("build/next.txt", "build/loaded.node");
assert.equal(readFileSync("build/loaded.node", "utf8"), "next");
console.log("The scripts start npm and tsc, name Windows' installers, and replace a loaded addon.");
