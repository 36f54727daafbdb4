// A coupled GLM, fitted in a worker.
import { couplingFilters, Pipeline, PopulationGLM, RaisedCosineLogConv } from "tetrode";
import { modelToBlob } from "tetrode/io";
import { createPool } from "tetrode/parallel";
import { plotCoupling } from "tetrode/plot";
import { button, byId, download, figureWidth, input, on, say } from "./page.js";
import type { Recording } from "./recording.js";

const pool = createPool({ workers: 1 });
const basis = new RaisedCosineLogConv(5, 40);

let recording: Recording | undefined;
let running: AbortController | undefined;
let fitted: Pipeline | undefined;

function refresh(status: string): void {
  say("fit-status", status);
  button("fit").disabled = running !== undefined || !(recording?.spikes ?? recording?.counts);
  button("cancel").disabled = !running;
  button("save-model").disabled = !fitted;
  input("bin-size").disabled = !recording?.spikes;
  Object.assign(byId("progress"), { hidden: !running, value: 0 });
}

export function showModel(next: Recording): void {
  running?.abort();
  [recording, running, fitted] = [next, undefined, undefined];
  byId("coupling").replaceChildren();
  refresh((next.spikes ?? next.counts) ? "" : "A fit needs spikes or counts.");
}

on("fit", "click", async () => {
  const binSize = recording?.spikes && input("bin-size").valueAsNumber;
  const counts = recording?.spikes?.count(binSize) ?? recording?.counts;
  if (!counts) return;
  const model = new PopulationGLM({ regularizer: "Ridge", regularizerStrength: input("strength").valueAsNumber });
  const pipeline = new Pipeline([
    ["history", basis.toTransformer().setInputShape([counts.shape[1]])],
    ["glm", model],
  ]);
  const controller = new AbortController();
  running = controller;
  refresh("Fitting…");
  let status = "Cancelled.";
  try {
    const result = await pool.fit(pipeline, counts, counts, {
      signal: controller.signal,
      onProgress: ({ done, total }) => Object.assign(byId("progress"), { value: done / total }),
    });
    const { coef, fitInfo } = result.model;
    fitted = result;
    byId("coupling").replaceChildren(
      plotCoupling(couplingFilters(basis, coef), { labels: counts.columns, binSize, width: figureWidth() }),
    );
    status = `${fitInfo.neurons.filter(({ converged }) => converged).length} of ${fitInfo.neurons.length} neurons converged, on ${fitInfo.rowsUsed} bins.`;
  } catch (error) {
    if (controller.signal.aborted) return;
    status = "The fit failed.";
    throw error;
  } finally {
    if (running === controller) {
      running = undefined;
      refresh(status);
    }
  }
});
on("cancel", "click", () => running?.abort());
on("save-model", "click", () => fitted && download("model.npz", modelToBlob(fitted)));
