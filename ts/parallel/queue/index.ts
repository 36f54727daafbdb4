/** @module tetrode/queue */

export type { Executor, ExecutorFitOptions } from "../executor.js";
export { type FileData, fileData } from "../file-data.js";
export { createQueue, type QueueOptions } from "./client.js";
export type { ConnectionOptions } from "./connection.js";
export { type QueueWorker, type QueueWorkerOptions, startWorker } from "./worker.js";
