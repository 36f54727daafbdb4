import { backend } from "../backend/select.js";
import { ArgumentError } from "../base/errors.js";
import { importOptional } from "./optional.js";

export interface WorkerFlags {
  redis?: string;
  name: string;
  workers?: number;
  threads?: number;
  stallTimeout?: number;
  root?: string[];
  allowUrl?: string[];
}

/** Serves a queue. The first interrupt lets the running jobs finish, and a second ends them. */
export async function workerCommand({ redis: connection, ...options }: WorkerFlags): Promise<void> {
  if (connection === undefined)
    throw new ArgumentError("Name the server with --redis or TETRODE_REDIS, as in redis://localhost:6379.");
  const { startWorker } = await importOptional(() => import("../parallel/queue/index.js"), "bullmq ioredis");
  const worker = await startWorker({ connection, ...options });
  const signals = ["SIGINT", "SIGTERM"];
  await new Promise<void>((resolve) => {
    const stop = (): void => {
      for (const signal of signals) process.off(signal, stop);
      resolve();
    };
    for (const signal of signals) process.on(signal, stop);
    console.log(`Serving "${options.name}", ${worker.workers} at a time, on the ${backend().name} backend.`);
  });
  await worker.close();
}
