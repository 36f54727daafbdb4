// The browser's Back and Forward go through views, with one step for each gesture that changed something.
import { effect } from "@preact/signals";
import { fragmentOf, readAddress, signalsOf } from "./address.js";
import type { Source } from "./data/types.js";
import { watchGestures } from "./gestures.js";
import { open, opened, restore, type Scene, span, view, warnings } from "./state.js";

interface Step {
  source: Source;
  scene: Scene;
}

/** In milliseconds. Browsers refuse an address that changes with every frame. */
const WRITING_DELAY = 200;

/** By the name that each has as its state in the browser's history. Dropped files fit in no address, so they stay here. */
const steps = new Map<string, Step>();
/** The present step's name. There is none between a move through the history and its view. */
let here: string | undefined;
/** The source that the last move through the history asked for. */
let awaited: Source | undefined;
let isNewGesture = false;
let timer: ReturnType<typeof setTimeout> | undefined;

function write(how: "pushState" | "replaceState"): void {
  clearTimeout(timer);
  const { source, scene } = steps.get(here!)!;
  history[how](here, "", location.pathname + location.search + fragmentOf(source, scene));
}

function record(step: Step): void {
  const last = here === undefined ? undefined : steps.get(here);
  const isSameSource = step.source === last?.source;
  if (isSameSource && !isNewGesture) {
    steps.set(here!, step);
    clearTimeout(timer);
    timer = setTimeout(write, WRITING_DELAY, "replaceState");
    return;
  }
  if (isSameSource && JSON.stringify(step.scene) === JSON.stringify(last.scene)) return;
  // The step that is left may still be waiting for its address.
  if (last) write("replaceState");
  const hasArrived = !last && step.source === awaited;
  // The history outlasts a reload, and the names from before one must not be met again.
  here = hasArrived && steps.has(history.state) ? (history.state as string) : `${performance.timeOrigin} ${steps.size}`;
  steps.set(here, step);
  [awaited, isNewGesture] = [undefined, false];
  write(hasArrived ? "replaceState" : "pushState");
}

/** Whether two sources that have addresses are read alike. */
const isAlike = (a: Source, b: Source, scene: Scene): boolean =>
  a.kind === "url" && fragmentOf(a, scene) === fragmentOf(b, scene);

/** Shows the step that the browser is at. The recording is opened only if it is another. */
async function arrive(): Promise<void> {
  clearTimeout(timer);
  here = undefined;
  const { source, scene, isDamaged } = {
    isDamaged: false,
    ...(steps.get(history.state) ?? readAddress(location.href)),
  };
  const present = opened.value?.source;
  if (scene && present && (source === present || isAlike(source, present, scene))) {
    awaited = present;
    return restore(scene);
  }
  awaited = scene && !steps.has(history.state) ? { ...source, signals: signalsOf(scene.view) } : source;
  await open(awaited, scene);
  if (isDamaged)
    warnings.value = [
      ...warnings.value,
      "The view in the address is damaged, or from a later version, and was left out.",
    ];
}

export function followHistory(): void {
  const endGesture = watchGestures(() => {
    isNewGesture = true;
  });
  // This also fires when the fragment is edited by hand.
  addEventListener("popstate", () => {
    endGesture();
    void arrive();
  });
  void arrive();
  effect(() => {
    const source = opened.value?.source;
    if (source) record({ source, scene: { view: view.value, span: span.value } });
  });
}
