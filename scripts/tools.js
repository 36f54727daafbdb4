// Installs the programs that npm cannot.
import { rmSync } from "node:fs";
import { attempt, run, stop, whenStale, which } from "./workspace.js";

/**
 * Tries to install Debian packages without asking for a password.
 * @param {string[]} packages
 * @returns {boolean}
 */
function aptInstall(packages) {
  const root = process.getuid?.() === 0;
  if (!which("apt-get") || !(root || which("sudo"))) return false;
  /** @type {(...args: string[]) => boolean} */
  const apt = (...args) => {
    const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", ...args];
    return root ? attempt("env", command) : attempt("sudo", ["-n", "env", ...command]);
  };
  console.error(`Installing ${packages.join(", ")}...`);
  apt("update"); // One unreachable source fails this, and need not stop the install.
  return apt("install", "-y", "--no-install-recommends", ...packages);
}

/**
 * @param {string[]} packages
 * @returns {void}
 */
function installOrExplain(packages) {
  if (aptInstall(packages)) return;
  const names = packages.join(" ");
  stop(`Could not install ${names}. On Debian or Ubuntu, run this and try again:
  sudo apt-get update && sudo apt-get install -y ${names}`);
}

/**
 * Makes sure that programs are on the PATH.
 * @param {Record<string, string>} packageOf The Debian package of each program.
 * @returns {void}
 */
export function requirePrograms(packageOf) {
  const missing = Object.entries(packageOf).filter(([program]) => !which(program));
  if (missing.length > 0) installOrExplain(missing.map(([, name]) => name));
}

/**
 * Makes sure that `.venv/<name>` holds the packages of a requirements file.
 * @param {string} name
 * @param {string} requirements
 * @returns {string} The folder of its programs.
 */
export function requireVenv(name, requirements) {
  const folder = `.venv/${name}`;
  whenStale({ name: `${name}-venv`, inputs: [requirements], output: `${folder}/bin/python` }, () => {
    const python = process.env.PYTHON ?? "python3";
    if (!process.env.PYTHON) requirePrograms({ python3: "python3" });
    if (!attempt(python, ["-m", "venv", folder])) {
      installOrExplain(["python3-venv"]);
      rmSync(folder, { recursive: true, force: true });
      run(python, ["-m", "venv", folder]);
    }
    run(`${folder}/bin/python`, ["-m", "pip", "install", "--quiet", "-r", requirements]);
  });
  return `${folder}/bin`;
}

/** @returns {string} The folder of clang-tidy, clang-format, Ruff and mypy. */
export function requireLinters() {
  return requireVenv("lint", "scripts/lint-requirements.txt");
}

/** @returns {string} The folder of the programs that come with SciPy, pynapple and the other peers. */
export function requirePeers() {
  return requireVenv("peers", "test/oracle/requirements.txt");
}
