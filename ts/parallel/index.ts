/** @module tetrode/parallel */

export type { AnalysisArguments, AnalysisName, AnalysisResult } from "./analyses.js";
export type { Executor, ExecutorFitOptions } from "./executor.js";
export { type FileData, fileData } from "./file-data.js";
export { createPool, type PoolOptions } from "./pool.js";
