// Tracks on one time axis, and the gestures that move it.
import { type Signal, useSignal } from "@preact/signals";
import { scaleLinear } from "d3-scale";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Span } from "../data/types.js";
import { clocks, span, view } from "../state.js";
import { EpochControls, Shading } from "./epoch.js";
import { addEpoch, KEYS, pan, showAll, step, trialsInView, zoom } from "./navigation.js";
import { TrackRow } from "./track.js";

const PIXELS_PER_TICK = 110;
/** The wheel's pixels that zoom by a factor of e, and those in one of its lines. */
const WHEEL_PIXELS = 400;
const LINE_PIXELS = 30;

function Axis({ width }: { width: number }): JSX.Element {
  const [scale, count] = [scaleLinear(span.value, [0, width]), width / PIXELS_PER_TICK];
  const format = scale.tickFormat(count, "f");
  return (
    <div class="axis">
      {scale.ticks(count).map((time) => (
        <small key={time} style={{ translate: `${scale(time)}px` }}>
          {format(time)}
        </small>
      ))}
    </div>
  );
}

/** Lies over the tracks' pictures, and takes the pointer and the keys. */
function Surface({ width, isDrawing }: { width: Signal<number>; isDrawing: Signal<boolean> }): JSX.Element {
  const [surface, drawing, held] = [useRef<HTMLDivElement>(null), useSignal<Span>(), useRef<number>(undefined)];
  useEffect(() => {
    const observer = new ResizeObserver(() => {
      width.value = surface.current?.clientWidth ?? 0;
    });
    observer.observe(surface.current!);
    return () => observer.disconnect();
  }, []);
  const shareOf = ({ clientX }: MouseEvent): number =>
    (clientX - surface.current!.getBoundingClientRect().left) / width.value;
  const timeOf = (event: MouseEvent): number => span.value[0] + shareOf(event) * (span.value[1] - span.value[0]);

  function onWheel(event: WheelEvent): void {
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan((unit * event.deltaX) / width.value);
    else zoom(Math.exp((unit * event.deltaY) / WHEEL_PIXELS), shareOf(event));
  }
  function onPointerDown(event: PointerEvent): void {
    if (event.button !== 0) return;
    surface.current!.setPointerCapture(event.pointerId);
    if (event.shiftKey || isDrawing.value) drawing.value = [timeOf(event), timeOf(event)];
    else held.current = event.clientX;
  }
  function onPointerMove(event: PointerEvent): void {
    if (drawing.value) drawing.value = [drawing.value[0], timeOf(event)];
    if (held.current === undefined) return;
    pan((held.current - event.clientX) / width.value);
    held.current = event.clientX;
  }
  function onRelease({ type }: PointerEvent): void {
    if (drawing.value && type === "pointerup") addEpoch(drawing.value);
    [drawing.value, held.current, isDrawing.value] = [undefined, undefined, false];
  }
  function onKeyDown(event: KeyboardEvent): void {
    const act = event.ctrlKey || event.metaKey || event.altKey ? undefined : KEYS[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }
  const handlers = {
    onWheel,
    onPointerDown,
    onPointerMove,
    onPointerUp: onRelease,
    onPointerCancel: onRelease,
    onKeyDown,
    tabIndex: 0,
  };
  return (
    <div
      ref={surface}
      class={isDrawing.value ? "surface drawing" : "surface"}
      role="application"
      aria-label="Timeline"
      aria-describedby="keys"
      {...handlers}
    >
      <Shading drawing={drawing.value} />
      <Axis width={width.value} />
    </div>
  );
}

/** Names the tracks that "Show all" leaves out. */
function OtherClocks(): JSX.Element {
  const seconds = (time: number): string => Math.round(time).toLocaleString("en");
  return (
    <>
      {clocks.value.slice(1).map((clock) => (
        <p key={clock.keys[0]} class="warning">
          The times of {clock.keys.join(", ")} start at {seconds(clock.span[0])} s, far from the other tracks', and may
          be on another clock. <b>Show all</b> leaves them out.{" "}
          <button type="button" class="link" onClick={() => showAll(clock)}>
            Go there
          </button>
        </p>
      ))}
    </>
  );
}

export function Timeline(): JSX.Element {
  const [width, isDrawing] = [useSignal(0), useSignal(false)];
  const { tracks, trials } = view.value;
  return (
    <section class="timeline">
      <div class="toolbar">
        <button type="button" onClick={() => showAll()}>
          Show all
        </button>
        {trials !== undefined && (
          <button type="button" onClick={() => step(-1)}>
            Previous trial
          </button>
        )}
        {trials !== undefined && (
          <button type="button" onClick={() => step(1)}>
            Next trial
          </button>
        )}
        <span class="counter" role="status" aria-label="Trials in view">
          {trialsInView}
        </span>
        <EpochControls>
          <button
            type="button"
            aria-pressed={isDrawing.value}
            onClick={() => {
              isDrawing.value = !isDrawing.value;
            }}
          >
            Draw
          </button>
        </EpochControls>
      </div>
      <OtherClocks />
      <div class="tracks">
        {tracks.map((track) => (
          <TrackRow key={`${track.kind} ${track.key}`} track={track} width={width.value} />
        ))}
        {tracks.length === 0 && <p class="faint">Choose something from the contents.</p>}
        <small class="unit">Time (s)</small>
        <Surface width={width} isDrawing={isDrawing} />
      </div>
      <small id="keys" class="faint">
        Wheel or <kbd>+</kbd> <kbd>-</kbd> zooms · drag or <kbd>←</kbd> <kbd>→</kbd> pans · <kbd>n</kbd> <kbd>p</kbd>{" "}
        step through trials · Shift-drag or <kbd>e</kbd> makes an epoch
      </small>
    </section>
  );
}
