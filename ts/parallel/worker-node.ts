import { parentPort } from "node:worker_threads";
import { move, transferableSymbol, valueSymbol } from "piscina";
import { buffersOf } from "./messages.js";
import { execute, type Order } from "./tasks.js";
import type { News } from "./threads.js";

export default async function work(order: Order): Promise<unknown> {
  const reply = await execute(order, (share) => parentPort!.postMessage({ id: order.id, share } satisfies News));
  return move({ [transferableSymbol]: buffersOf(reply), [valueSymbol]: reply } as never);
}
