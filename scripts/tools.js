// Installs the programs that npm cannot, or says how to.
import { spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { entryOf, installCommand, packageManager } from "./programs.js";
import { attempt, isWindows, run, stop, whenStale, which } from "./workspace.js";

/**
 * Tries to install Debian packages without asking for a password.
 * @param {string[]} packages
 * @returns {boolean}
 */
function aptInstall(packages) {
  const root = process.getuid?.() === 0;
  if (process.env.TETRODE_NO_INSTALL || !(root || (which("sudo") && attempt("sudo", ["-n", "true"])))) return false;
  /** @type {(...args: string[]) => boolean} */
  const apt = (...args) => {
    const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", ...args];
    return root ? attempt("env", command) : attempt("sudo", ["-n", "env", ...command]);
  };
  console.error(
    `Installing the system packages ${packages.join(", ")} with apt-get. TETRODE_NO_INSTALL=1 forbids this.`,
  );
  apt("update"); // One unreachable source fails this, and need not stop the install.
  return apt("install", "-y", "--no-install-recommends", ...packages);
}

/**
 * @param {import("./programs.js").Program[]} programs
 * @returns {void}
 */
function installOrExplain(programs) {
  const manager = packageManager();
  const packages = programs.map((name) => entryOf(name).apt);
  if (manager === "apt" && packages.every(Boolean) && aptInstall(packages.join(" ").split(" "))) return;
  stop(`This needs ${programs.join(", ")}. ${installCommand(programs, manager)}`);
}

/**
 * Where a program is: in the variable that may name it, on the PATH, or where its installer puts it.
 * @param {import("./programs.js").Program} name
 * @returns {string | undefined}
 */
export function findProgram(name) {
  const { variable, commands = [name], places = [] } = entryOf(name);
  return (variable && process.env[variable]) || commands.map(which).find(Boolean) || places.find(existsSync);
}

/**
 * Makes sure that programs are installed.
 * @param {...import("./programs.js").Program} names
 * @returns {void}
 */
export function requirePrograms(...names) {
  const missing = names.filter((name) => !findProgram(name));
  if (missing.length > 0) installOrExplain(missing);
}

/** @returns {string} Clang, with the libraries of its sanitizers. */
export function requireSanitizers() {
  const clang = findProgram("clang");
  const probe = ["-fsanitize=address,undefined", "-x", "c++", "-", "-o", devNull];
  if (!clang || spawnSync(clang, probe, { input: "int main() {}" }).status !== 0) installOrExplain(["clang"]);
  return String(findProgram("clang"));
}

/** @type {(name: string) => string} The folder of the programs in `.venv/<name>`. */
export const venvPrograms = (name) => join(".venv", name, isWindows ? "Scripts" : "bin");

/**
 * Makes sure that `.venv/<name>` holds the packages of a requirements file.
 * @param {string} name
 * @param {string} requirements
 * @returns {string} The folder of its programs.
 */
export function requireVenv(name, requirements) {
  const [folder, programs] = [`.venv/${name}`, venvPrograms(name)];
  whenStale({ name: `${name}-venv`, inputs: [requirements], output: programs }, () => {
    requirePrograms("python");
    const python = String(findProgram("python"));
    if (!attempt(python, ["-m", "venv", folder])) {
      installOrExplain(["venv"]);
      rmSync(folder, { recursive: true, force: true });
      run(python, ["-m", "venv", folder]);
    }
    run(join(programs, "python"), ["-m", "pip", "install", "--quiet", "-r", requirements]);
  });
  return programs;
}

/** @returns {string} The folder of clang-tidy, clang-format, Ruff and mypy. */
export function requireLinters() {
  return requireVenv("lint", "scripts/lint-requirements.txt");
}

/** @returns {string} The folder of the programs that come with SciPy, pynapple and the other peers. */
export function requirePeers() {
  return requireVenv("peers", "test/oracle/requirements.txt");
}
