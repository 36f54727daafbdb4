/** @module tetrode/plot */

export { type ConnectivityPlotOptions, plotConnectivity } from "./connectivity.js";
export { plotCorrelogram, plotTuningCurves, type TuningPlotOptions } from "./curves.js";
export { type DecodingPlotOptions, plotDecoding } from "./decoding.js";
export type { FigureOptions } from "./figure.js";
export { plotTimeRescaling } from "./goodness.js";
export { type Block, type Figure, toHtml, toSvg } from "./markup.js";
export * from "./models.js";
export * from "./spikes.js";
export type { TimeOptions } from "./time.js";
export * from "./trace.js";
