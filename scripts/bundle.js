// Two bundles of the modules that tsc has written to dist/. Both stay two folders deep, as the modules that
// look for binaries/ are.
import { build } from "rolldown";

/** Messages name the class of what they were given. */
const CLASS_NAMES = { class: true, function: false };

await build([
  // Node would spend most of a short program's time on loading the modules one by one. The entry points share
  // their chunks, so there is still one copy of each class.
  {
    input: {
      index: "dist/index.js",
      io: "dist/io/index.js",
      parallel: "dist/parallel/index.js",
      queue: "dist/parallel/queue/index.js",
      plot: "dist/plot/index.js",
      worker: "dist/parallel/worker-node.js",
      cli: "dist/cli/main.js",
    },
    platform: "node",
    external: (id, importer, isResolved) => importer !== undefined && !isResolved && !/^[.#]/.test(id),
    output: { dir: "dist/node", comments: false },
  },
  // For pages without a bundler, which cannot resolve the package's "#" imports.
  {
    input: "dist/index.js",
    platform: "browser",
    output: {
      file: "dist/browser/tetrode.js",
      minify: { compress: { keepNames: CLASS_NAMES }, mangle: { keepNames: CLASS_NAMES } },
    },
  },
]);
