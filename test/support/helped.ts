/**
 * Source for a program that must know whether WASM's helpers work, without timing them. It goes before the import of
 * Tetrode, where `Worker` is the platform's. `summoned` lists what each helper was sent. `isHelped(work)` clears their
 * stacks, which are empty between calls, and repeats the work until one of them has written there.
 */
export const HELPED = `
  const summoned = [];
  const send = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message, ...rest) {
    if (message?.stack) summoned.push(message);
    return send.call(this, message, ...rest);
  };
  function isHelped(work) {
    const stacks = () => summoned.map(({ memory, stack }) => new Uint8Array(memory.buffer).subarray(stack - 65536, stack));
    for (const stack of stacks()) stack.fill(0);
    for (const end = Date.now() + 30000; Date.now() < end; ) {
      work();
      if (stacks().some((stack) => stack.some(Boolean))) return true;
      if (summoned.length === 0) break;
    }
    return false;
  }`;
