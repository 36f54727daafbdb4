/**
 * Tells whether WASM's helpers work, without timing them. Call it before any helper starts. It uses nothing outside
 * itself, so a page can take it as text. `summoned` lists what each helper was sent. `isHelped(work)` clears their
 * stacks, which are empty between calls, and repeats the work until one of them has written there.
 */
export function watchHelpers(Worker) {
  const summoned = [];
  const send = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message, ...rest) {
    if (message?.stack) summoned.push(message);
    return send.call(this, message, ...rest);
  };
  const stacks = () =>
    summoned.map(({ memory, stack }) => new Uint8Array(memory.buffer).subarray(stack - 65536, stack));
  function isHelped(work) {
    for (const stack of stacks()) stack.fill(0);
    for (const end = Date.now() + 30_000; Date.now() < end; ) {
      work();
      if (stacks().some((stack) => stack.some(Boolean))) return true;
      if (summoned.length === 0) break;
    }
    return false;
  }
  return { summoned, isHelped };
}
