// Tells the user's gestures apart: a click, a key, a drag, a turn of the wheel, or all that is typed into one field.

/** In milliseconds. The wheel says nothing of where a turn ends, so a pause this long does. */
const WHEEL_PAUSE = 500;

/** A field or a slider, which changes many times on its way to one value. */
const isGradual = (target: EventTarget | null): boolean =>
  target instanceof HTMLInputElement && !["checkbox", "radio", "file"].includes(target.type);

/** Calls `onStart` before the page handles a gesture's first event. It gives a function that ends the present gesture. */
export function watchGestures(onStart: () => void): () => void {
  let going: EventTarget | "wheel" | null = null;
  let lastTurn = 0;
  const start = (by: typeof going = null): void => {
    going = by;
    onStart();
  };
  const listen = <Type extends keyof WindowEventMap>(type: Type, act: (event: WindowEventMap[Type]) => unknown): void =>
    addEventListener(type, act, { capture: true, passive: true });

  listen("pointerdown", () => start());
  // A screen reader clicks without a pointer or a key.
  listen("click", ({ detail }) => detail === 0 && start());
  listen("keydown", ({ repeat, key, target }) => !repeat && (key === "Enter" || !isGradual(target)) && start());
  listen("input", ({ target }) => (going !== target || !isGradual(target)) && start(target));
  listen("wheel", ({ timeStamp }) => {
    if (going !== "wheel" || timeStamp - lastTurn > WHEEL_PAUSE) start("wheel");
    lastTurn = timeStamp;
  });
  return () => {
    going = null;
  };
}
