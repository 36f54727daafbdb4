// node scripts/prebuilds.js FOLDER
// Packs a release: a package for each tetrode.PLATFORM.node under the folder, and the main package, which lists those
// as optional dependencies and holds no addon itself. It needs `npm run build` first.
import { copyFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { filesUnder, run, stop } from "./workspace.js";

const addons = filesUnder(process.argv[2] ?? stop("Name the folder of addons.")).filter((file) =>
  /tetrode\.[\w-]+\.node$/.test(file),
);
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("npm", { recursive: true, force: true });
// It is large, and only a release needs it.
run("npx", ["--yes", "--package", "@napi-rs/cli@3.10.12", "napi", "create-npm-dirs"]);

const platforms = addons.map((addon) => {
  const platform = basename(addon).split(".")[1];
  copyFileSync(addon, `npm/${platform}/${basename(addon)}`);
  return platform;
});
for (const path of ["dist", "binaries/tetrode.wasm", "binaries/hdf5-filters", "README.md", "LICENSE"])
  cpSync(path, `npm/main/${path}`, { recursive: true });
const optionalDependencies = Object.fromEntries(platforms.map((platform) => [`tetrode-${platform}`, manifest.version]));
writeFileSync(
  "npm/main/package.json",
  JSON.stringify({ ...manifest, scripts: undefined, optionalDependencies }, null, 2),
);
run("npm", ["pack", "--silent", ...["main", ...platforms].map((folder) => `./npm/${folder}`)]);
