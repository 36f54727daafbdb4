// The programs that the scripts need, where each system keeps them, and how each system gets them.
import { isWindows, which } from "./workspace.js";

/** @typedef {"apt" | "dnf" | "apk" | "macos" | "windows"} Manager */

/**
 * Under apt, dnf and apk are package names, and under macos and windows whole commands.
 * @typedef {object} Entry
 * @property {string} [apt]
 * @property {string} [dnf]
 * @property {string} [apk]
 * @property {string} [macos]
 * @property {string} [windows]
 * @property {string} [variable] An environment variable that may give its path.
 * @property {string[]} [commands] Its names on the PATH, if not its key.
 * @property {string[]} [places] Where an installer puts it, off the PATH.
 */

const XCODE = "xcode-select --install";
const VISUAL_STUDIO = [
  'winget install Microsoft.VisualStudio.2022.BuildTools --override "--passive --includeRecommended',
  "--add Microsoft.VisualStudio.Workload.VCTools",
  '--add Microsoft.VisualStudio.ComponentGroup.NativeDesktop.Llvm.Clang"',
].join(" ");
const PROGRAM_FOLDERS = [process.env.ProgramFiles, process.env["ProgramFiles(x86)"]].filter(Boolean);

/** @type {(...paths: string[]) => string[]} */
const inProgramFiles = (...paths) => paths.flatMap((path) => PROGRAM_FOLDERS.map((folder) => `${folder}/${path}`));

/** @satisfies {Record<string, Entry>} */
const PROGRAMS = {
  compiler: {
    apt: "g++",
    dnf: "gcc-c++",
    apk: "g++",
    macos: XCODE,
    windows: VISUAL_STUDIO,
    // MSVC has no vector types, so Windows needs Visual Studio's Clang.
    commands: [isWindows ? "clang-cl" : "c++"],
    places: inProgramFiles(
      ...["18", "2022"].flatMap((release) =>
        ["BuildTools", "Community", "Professional", "Enterprise"].map(
          (edition) => `Microsoft Visual Studio/${release}/${edition}/VC/Tools/Llvm/x64/bin/clang-cl.exe`,
        ),
      ),
    ),
  },
  // With its sanitizers' libraries, which Debian packs apart.
  clang: {
    apt: "clang libclang-rt-dev",
    dnf: "clang compiler-rt",
    apk: "clang compiler-rt",
    macos: XCODE,
    commands: ["clang++"],
  },
  cmake: {
    apt: "cmake",
    dnf: "cmake",
    apk: "cmake",
    macos: "brew install cmake",
    windows: "winget install Kitware.CMake",
  },
  make: {
    apt: "make",
    dnf: "make",
    apk: "make",
    macos: XCODE,
    windows: "winget install Ninja-build.Ninja",
    commands: [isWindows ? "ninja" : "make"],
  },
  emscripten: {
    apt: "emscripten",
    macos: "brew install emscripten",
    windows: "choco install emscripten",
    commands: ["emcmake"],
  },
  python: {
    apt: "python3",
    dnf: "python3",
    apk: "python3",
    macos: XCODE,
    windows: "winget install Python.Python.3.12",
    variable: "PYTHON",
    // On Windows, "python3" is a link to the store.
    commands: isWindows ? ["py", "python"] : ["python3"],
  },
  venv: { apt: "python3-venv" },
  chromium: {
    apt: "chromium",
    dnf: "chromium",
    apk: "chromium",
    macos: "brew install --cask google-chrome",
    windows: "winget install Google.Chrome",
    variable: "CHROMIUM",
    commands: ["chromium", "chromium-browser", "google-chrome"],
    places: [
      "/Applications/Chromium.app/Contents/MacOS/Chromium",
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      ...inProgramFiles("Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"),
    ],
  },
  firefox: {
    apt: "firefox-esr",
    dnf: "firefox",
    apk: "firefox",
    macos: "brew install --cask firefox",
    windows: "winget install Mozilla.Firefox",
    variable: "FIREFOX",
    commands: ["firefox", "firefox-esr"],
    places: ["/Applications/Firefox.app/Contents/MacOS/firefox", ...inProgramFiles("Mozilla Firefox/firefox.exe")],
  },
  "redis-server": { apt: "redis-server", dnf: "redis", apk: "redis", macos: "brew install redis" },

  // For other platforms' builds and tests, which run on Debian.
  "aarch64-linux-gnu-g++": { apt: "g++-aarch64-linux-gnu" },
  "qemu-aarch64": { apt: "qemu-user" },
  "arm64 libraries": { apt: "libstdc++6-arm64-cross", places: ["/usr/aarch64-linux-gnu/lib/libstdc++.so.6"] },
  wine: { apt: "wine wine64" },
  "llvm-objdump": { apt: "llvm" },
  micromamba: {},
};

/** @typedef {keyof typeof PROGRAMS} Program */

/** @type {(name: Program) => Entry} */
export const entryOf = (name) => PROGRAMS[name];

/** @type {Partial<Record<Manager, string>>} What comes before the names of packages. */
const INSTALLERS = {
  apt: "sudo apt-get update && sudo apt-get install -y",
  dnf: "sudo dnf install",
  apk: "sudo apk add",
};

/** @returns {Manager | undefined} */
export function packageManager() {
  if (isWindows) return "windows";
  if (process.platform === "darwin") return "macos";
  return which("apt-get") ? "apt" : which("dnf") ? "dnf" : which("apk") ? "apk" : undefined;
}

/**
 * @param {Program[]} programs
 * @param {Manager | undefined} manager
 * @returns {string} What to tell a user who lacks the programs.
 */
export function installCommand(programs, manager) {
  const ways = programs.map((name) => manager && entryOf(name)[manager]);
  const known = [...new Set(ways.filter(Boolean))];
  const installer = manager && INSTALLERS[manager];
  const commands = installer && known.length > 0 ? [`${installer} ${known.join(" ")}`] : known;
  const others = programs.filter((_, i) => !ways[i]);
  return [
    ...(commands.length > 0 ? ["Run this, open a new terminal, and try again:", ...commands.map((c) => `  ${c}`)] : []),
    ...(others.length > 0 ? [`Install ${others.join(", ")} as its makers describe, and put it on the PATH.`] : []),
  ].join("\n");
}
