// node scripts/api-report.js [--update]
// Compares the public API with the reports in api/, or rewrites them.
import { mkdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { stop } from "./workspace.js";

const update = process.argv.includes("--update");
/** @type {[string, { types?: string }][]} */
const exported = Object.entries(JSON.parse(readFileSync("package.json", "utf8")).exports);
const entries = exported.flatMap(([path, { types }]) =>
  types ? [{ name: `tetrode${path.slice(1).replace("/", "-")}`, types: resolve(types) }] : [],
);

mkdirSync("api", { recursive: true });
const configs = entries.map(({ name, types }) =>
  ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: types,
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: { compilerOptions: { module: "nodenext", strict: true, skipLibCheck: true }, files: [types] },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve("api"),
        reportTempFolder: resolve("build/api"),
        // The other entry points name the main one's classes, which its report has.
        includeForgottenExports: name === "tetrode",
      },
      messages: { extractorMessageReporting: { default: { logLevel: ExtractorLogLevel.None } } },
    },
  }),
);

const compilerState = CompilerState.create(configs[0] ?? stop("There is no entry point."), {
  additionalEntryPoints: entries.map(({ types }) => types),
});
const passed = configs.map((config) => Extractor.invoke(config, { compilerState, localBuild: update }).succeeded);
if (passed.includes(false)) stop("The public API differs from api/. If that is meant, run: npm run api -- --update");
