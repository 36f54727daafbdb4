// Type-checks the source: the library, scripts and benchmarks, but not the tests.
import { requireLinters } from "./tools.js";
import { run } from "./workspace.js";

run("tsc", ["-p", "tsconfig.json"]);
// The peers are not installed for this, so calls into them go unchecked.
const mypy = `${requireLinters()}/mypy`;
run(
  mypy,
  [
    "--disallow-untyped-defs",
    "--ignore-missing-imports",
    "--no-error-summary",
    "--explicit-package-bases",
    "bench/peers",
  ],
  { MYPYPATH: "bench/peers" },
);
