import { correlograms } from "./correlograms.js";
import { coupling } from "./coupling.js";
import { decoding } from "./decoding.js";
import { encoding } from "./encoding.js";
import type { Panel } from "./form.js";
import { peaks } from "./peaks.js";
import { perievent } from "./perievent.js";
import { tuning } from "./tuning.js";

const ALL: Record<string, Panel> = { perievent, tuning, correlograms, peaks, decoding, coupling, encoding };

/** In the order of their tabs. None gives a job while one of its fields has a problem. */
export const PANELS: Record<string, Panel> = Object.fromEntries(
  Object.entries(ALL).map(([name, panel]): [string, Panel] => [name, { ...panel, plan: (form) => form.jobOf(panel) }]),
);
