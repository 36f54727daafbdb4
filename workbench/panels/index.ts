import { correlograms } from "./correlograms.js";
import { coupling } from "./coupling.js";
import { decoding } from "./decoding.js";
import { encoding } from "./encoding.js";
import type { Panel } from "./form.js";
import { peaks } from "./peaks.js";
import { perievent } from "./perievent.js";
import { tuning } from "./tuning.js";

/** In the order of their tabs. */
export const PANELS: Record<string, Panel> = { perievent, tuning, correlograms, peaks, decoding, coupling, encoding };
