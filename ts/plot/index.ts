/** @module tetrode/plot */

export type { ReferenceOptions, SignificanceOptions } from "./annotations.js";
export { type ConnectivityPlotOptions, plotConnectivity } from "./connectivity.js";
export { plotCorrelogram, plotTuningCurves, type TuningPlotOptions } from "./curves.js";
export { type DecodingPlotOptions, plotDecoding } from "./decoding.js";
export { plotTimeRescaling } from "./goodness.js";
export { type HeatmapOptions, plotHeatmap } from "./heatmap.js";
export { type HistogramOptions, plotHistogram } from "./histogram.js";
export type { Band, Bands, Curves } from "./line-data.js";
export { type LinesOptions, plotLines } from "./lines.js";
export { type MarksOptions, plotMarks } from "./marks.js";
export { type Block, type Figure, toHtml, toSvg } from "./markup.js";
export * from "./models.js";
export type { FigureOptions } from "./options.js";
export { type PanelsOptions, panels } from "./panels.js";
export { type FigureFormat, figureToBlob, type SaveFigureOptions, saveFigure } from "./save/index.js";
export { plotScatter, type ScatterOptions } from "./scatter.js";
export * from "./spikes.js";
export type { TimeOptions } from "./time.js";
export * from "./trace.js";
