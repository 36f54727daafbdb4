import { buffersOf } from "./messages.js";
import { execute, type Order } from "./tasks.js";
import type { Posted } from "./threads-browser.js";

const post = (message: Posted, transfer: ArrayBuffer[] = []): void => self.postMessage(message, { transfer });

self.onmessage = async ({ data: order }: MessageEvent<Order>) => {
  const reply = await execute(order, (share) => post({ id: order.id, share }));
  post(reply, buffersOf(reply));
};

// A message that came while the imports awaited the WASM would have been lost.
post("ready");
