// What the page asks of a worker that analyses. To cancel is to end the worker, so it opens the recording for itself.
import { configure } from "tetrode";
import { modelToBlob } from "tetrode/io";
import { toSvg } from "tetrode/plot";
import { ANALYSES } from "./analyses/index.js";
import type { OnProgress, Result } from "./analyses/result.js";
import { describe } from "./analyses/used.js";
import { type Catalog, openCatalog } from "./data/catalog.js";
import { resolve } from "./data/inputs.js";
import type { Job, Outcome, Source, Span } from "./data/types.js";
import { programOf } from "./export/program.js";
import { columnsOf } from "./export/tables.js";
import { messageOf } from "./message.js";

/** In milliseconds. */
const PROGRESS_INTERVAL = 100;

let catalog: Catalog | undefined;

interface Run {
  result: Result;
  warnings: string[];
}

/** The last run that can be drawn over another part of the timeline, and its job without that part. */
let redrawable: (Run & { of: string }) | undefined;

/** A warning often holds the cause of the error that follows it, so the error takes it along. */
function listeningTo(work: () => Result, earlier: string[] = []): Run {
  const warnings = new Set(earlier);
  configure({ onWarning: ({ message }) => void warnings.add(message) });
  try {
    return { result: work(), warnings: [...warnings] };
  } catch (cause) {
    throw new Error([messageOf(cause), ...warnings].join("\nWarning: "), { cause });
  }
}

function run(job: Job, input: unknown, onShare: (share: number) => void): Run {
  const { range, ...rest } = job.input as { range?: Span };
  const of = JSON.stringify([job.analysis, rest]);
  const last = redrawable;
  if (range && last?.of === of) return listeningTo(() => last.result.redrawn!(range), last.warnings);

  let due = 0;
  const onProgress: OnProgress = ({ done, total }) => {
    if (performance.now() < due) return;
    due = performance.now() + PROGRESS_INTERVAL;
    onShare(done / total);
  };
  const ran = listeningTo(() => ANALYSES[job.analysis](input as never, onProgress));
  if (ran.result.redrawn) redrawable = { ...ran, of };
  return ran;
}

export async function analyse(source: Source, job: Job, onShare: (share: number) => void): Promise<Outcome> {
  // The page has heard the file's own warnings from its viewer.
  configure({ onWarning: () => {} });
  catalog ??= await openCatalog(source);
  const [input, code] = await resolve(catalog, job.input);
  const { result, warnings } = run(job, input, onShare);
  const { used, notes, figures, tables, model } = result;
  return {
    used: used.map(describe),
    notes,
    warnings,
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
