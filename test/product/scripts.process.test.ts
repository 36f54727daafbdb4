import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { TARGETS } from "../../scripts/platforms/targets.js";
import { installCommand } from "../../scripts/programs.js";
import { runNode, runProgram, scratchFolder } from "../support/process.js";

it.each([
  ["apt", /^ {2}sudo apt-get update && sudo apt-get install -y g\+\+ make emscripten$/m],
  ["dnf", /sudo dnf install gcc-c\+\+ make\nInstall emscripten as its makers describe/],
  ["macos", /again:\n {2}xcode-select --install\n {2}brew install emscripten$/],
  ["windows", /winget install Microsoft.VisualStudio.*Clang"\n.*Ninja\n.*emscripten$/],
  [undefined, /^Install compiler, make, emscripten as/],
])("names the command that installs missing tools with %s", (manager, expected) => {
  expect(installCommand(["compiler", "make", "emscripten"], manager)).toMatch(expected);
});

it("stops with the missing tool's name when it may not install", () => {
  const code = 'import("./scripts/tools.js").then((tools) => tools.requirePrograms("cmake"))';
  const { status, stderr } = runNode(["-e", code], { PATH: scratchFolder(), TETRODE_NO_INSTALL: "1" });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^This needs cmake/)]);
});

it("does not cross-build before `npm run build`, though npm calls prebuild then", async () => {
  const { status, stderr } = await runProgram("npm", ["run", "build"]);
  expect([status, stderr.includes("Building for")]).toEqual([0, false]);
  const asked = await runProgram("npm", ["run", "prebuild", "--", "plan9"]);
  expect(asked.stderr).toMatch(process.platform === "linux" ? /Name some of: win32/ : /on Linux alone/);
});

it("lays out a package for each platform that it builds", () => {
  expect(JSON.parse(readFileSync("package.json", "utf8")).napi.targets).toHaveLength(Object.keys(TARGETS).length);
});
