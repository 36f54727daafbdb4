// An analysis is one function of plain settings and the library's objects. A worker calls it, and an exported program
// is its source text with one call, so the two cannot disagree. Hence these files import nothing of the app but each other.
import { correlograms } from "./correlograms.js";
import { coupling } from "./coupling.js";
import { decoding } from "./decoding.js";
import { encoding } from "./encoding.js";
import { peaks } from "./peaks.js";
import { perievent } from "./perievent.js";
import { tuning } from "./tuning.js";

export const ANALYSES = { correlograms, coupling, decoding, encoding, peaks, perievent, tuning };
