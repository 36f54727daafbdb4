export { loadFile, type SavedClass } from "./load-file.js";
export { loadNpy } from "./load-npy.js";
export type { Saved } from "./pynapple-read.js";
export type { Source } from "./source.js";
