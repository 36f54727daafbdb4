// What the page asks of a worker that analyses. To cancel is to end the worker, so it opens the recording for itself.
import { configure } from "tetrode";
import { modelToBlob } from "tetrode/io";
import { toSvg } from "tetrode/plot";
import { ANALYSES } from "./analyses/index.js";
import { describe } from "./analyses/used.js";
import { type Catalog, openCatalog } from "./data/catalog.js";
import { resolve } from "./data/inputs.js";
import type { Job, Outcome, Source } from "./data/types.js";
import { programOf } from "./export/program.js";
import { columnsOf } from "./export/tables.js";

/** In milliseconds. */
const PROGRESS_INTERVAL = 100;

let catalog: Catalog | undefined;

export async function analyse(source: Source, job: Job, onShare: (share: number) => void): Promise<Outcome> {
  // The page has heard the file's own warnings from its viewer.
  configure({ onWarning: () => {} });
  catalog ??= await openCatalog(source);
  const [input, code] = await resolve(catalog, job.input);

  const warnings = new Set<string>();
  configure({ onWarning: ({ message }) => void warnings.add(message) });
  let due = 0;
  const {
    used = [],
    notes,
    figures,
    tables,
    model,
  } = ANALYSES[job.analysis](input as never, ({ done, total }) => {
    if (performance.now() < due) return;
    due = performance.now() + PROGRESS_INTERVAL;
    onShare(done / total);
  });
  return {
    used: used.map(describe),
    notes,
    warnings: [...warnings],
    figures: Object.entries(figures).map(([name, figure]) => ({
      name,
      svg: toSvg(figure),
      label: figure.getAttribute("aria-label") ?? name,
    })),
    tables: Object.entries(tables).map(([name, table]) => ({ name, columns: columnsOf(table) })),
    model: model && modelToBlob(model),
    program: programOf(job.analysis, code, catalog.path),
  };
}
