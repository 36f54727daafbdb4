// One track: its name and controls, and the canvas on which its worker's pictures go.
import { useSignal, useSignalEffect } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Span } from "../data/types.js";
import { messageOf } from "../message.js";
import { change, known, opened, span, view } from "../state.js";
import { CHANNELS_SHOWN, type Drawn, type Request, type Track } from "../tracks/track.js";
import { useProblem } from "./problem.js";
import { isDark } from "./theme.js";

/** Stretches the last picture to the present span, so that the view follows the hand at once. Nothing is painted. */
function place(canvas: HTMLCanvasElement, drawnFor: Span | undefined): void {
  const [from, to] = span.peek();
  const [left = 0, right = 0] = (drawnFor ?? []).map((time) => (time - from) / (to - from));
  canvas.style.transform = `translateX(${100 * left}%) scaleX(${right - left})`;
}

/** Asks for one picture at a time, and always for the latest wish. */
function painter(canvas: HTMLCanvasElement, onDrawn: (drawn: Drawn) => void): (request: Request) => Promise<void> {
  const { viewer } = opened.peek()!;
  const context = canvas.getContext("bitmaprenderer")!;
  let [wish, drawnFor, isAsking]: [Request | undefined, Span | undefined, boolean] = [undefined, undefined, false];
  return async (request) => {
    wish = request;
    place(canvas, drawnFor);
    if (isAsking) return;
    isAsking = true;
    while (wish && canvas.isConnected) {
      const asked: Request = wish;
      wish = undefined;
      const { bitmap, ...drawn }: Drawn & { bitmap?: ImageBitmap } = await viewer
        .ask((role) => role.draw(asked))
        .catch((error) => ({ labels: [], message: messageOf(error) }));
      context.transferFromImageBitmap(bitmap ?? null);
      drawnFor = asked.span;
      place(canvas, drawnFor);
      if (!drawn.isPartial) canvas.dataset.drawn = String(asked.span);
      onDrawn(drawn);
      if (drawn.isPartial) wish ??= asked;
    }
    isAsking = false;
  };
}

/** The chosen units, if this is the entry that the table shows. */
const unitsOf = (key: string): number[] | undefined => (key === view.value.group ? view.value.units : undefined);

/** In CSS pixels. */
function heightOf({ kind, key }: Track): number {
  if (kind === "raster")
    return Math.max(40, Math.min(210, 7 * ((unitsOf(key) ?? known("units", key)?.keys)?.length ?? 0)));
  if (kind === "signal") return Math.min(208, 20 + 56 * (known("signal", key)?.columns.length ?? 1));
  return kind === "spectrogram" ? 120 : 24;
}

/** The first channel of a track, counted from 0. */
function Channel({ track, columns }: { track: Track; columns: number }): JSX.Element {
  const { column = 0 } = track;
  const unread = useSignal<string>();
  useEffect(() => {
    unread.value = undefined;
  }, [column]);
  const [marks, reason] = useProblem(
    unread.value === undefined ? undefined : `Type 0 to ${columns - 1}. This is channel ${column}.`,
  );
  function choose({ currentTarget: { validity, value } }: { currentTarget: HTMLInputElement }): void {
    unread.value = validity.valid ? undefined : value;
    if (validity.valid)
      change({ tracks: view.value.tracks.map((own) => (own === track ? { ...own, column: Number(value) } : own)) });
  }
  return (
    <>
      <label>
        channel{" "}
        <input
          type="number"
          required
          min="0"
          max={columns - 1}
          value={unread.value ?? column}
          onInput={choose}
          {...marks}
        />
      </label>
      {reason}
    </>
  );
}

/** With several rasters on show, this chooses the one that is analysed. */
function GroupChoice({ track: { key } }: { track: Track }): JSX.Element | null {
  const { tracks, group } = view.value;
  if (tracks.every((own) => own.kind !== "raster" || own.key === group)) return null;
  return (
    <label>
      <input
        type="radio"
        name="group"
        aria-label={`Analyse ${key}`}
        checked={group === key}
        onChange={() => change({ group: key, units: undefined })}
      />{" "}
      analyse
    </label>
  );
}

function Controls({ track }: { track: Track }): JSX.Element | null {
  const { tracks, trials } = view.value;
  const { kind, key } = track;
  if (kind === "intervals" || kind === "events")
    return (
      <input
        type="radio"
        name="trials"
        aria-label={`Step through ${key}`}
        title="Step through these"
        checked={trials === key}
        onChange={() => change({ trials: key })}
      />
    );
  if (kind === "raster") return <GroupChoice track={track} />;
  const columns = known("signal", key)?.columns.length ?? 1;
  const isSpectrogram = (own: Track): boolean => own.key === key && own.kind === "spectrogram";
  const toggle = (): void =>
    change({
      tracks: tracks.some(isSpectrogram)
        ? tracks.filter((own) => !isSpectrogram(own))
        : tracks.flatMap((own) => (own === track ? [own, { ...own, kind: "spectrogram" as const }] : [own])),
    });
  return (
    <div>
      {kind === "signal" && (
        <label>
          <input type="checkbox" checked={tracks.some(isSpectrogram)} onChange={toggle} /> spectrogram
        </label>
      )}
      {columns > (kind === "signal" ? CHANNELS_SHOWN : 1) && <Channel track={track} columns={columns} />}
    </div>
  );
}

export function TrackRow({ track, width }: { track: Track; width: number }): JSX.Element {
  const [canvas, drawn] = [useRef<HTMLCanvasElement>(null), useSignal<Drawn>({ labels: [] })];
  const [height, scale] = [heightOf(track), devicePixelRatio];
  const units = unitsOf(track.key);
  const settings = useSignal<Omit<Request, "span" | "isDark">>();
  const draw = useRef<(request: Request) => Promise<void>>(undefined);
  useEffect(() => {
    draw.current ??= painter(canvas.current!, (news) => {
      if (JSON.stringify(news) !== JSON.stringify(drawn.peek())) drawn.value = news;
    });
    if (width > 0)
      settings.value = { ...track, units, scale, width: Math.round(width * scale), height: Math.round(height * scale) };
  }, [track, units, width, height, scale]);
  useSignalEffect(() => {
    if (settings.value) void draw.current?.({ ...settings.value, span: span.value, isDark: isDark.value });
  });

  const name = track.kind === "spectrogram" ? "power, top 60 dB" : track.key;
  return (
    <div class={`track ${track.kind}`} style={{ height: `${height}px` }}>
      <div class="name">
        <span title={name}>
          <bdi>{name}</bdi>
        </span>
        <Controls track={track} />
      </div>
      <div class="ticks">
        {drawn.value.labels.map(([at, text], i) => (
          <small key={i} style={{ top: `${100 * at}%` }}>
            {text}
          </small>
        ))}
      </div>
      <div class="plot">
        <canvas ref={canvas} role="img" aria-label={`${track.kind} of ${track.key}`} />
        <div class="bars">
          {drawn.value.bars?.map(([middle, length, text], i) => (
            <div key={i} style={{ top: `${100 * (middle - length / 2)}%`, height: `${100 * length}%` }}>
              <small>{text}</small>
            </div>
          ))}
        </div>
        {drawn.value.message && <p>{drawn.value.message}</p>}
      </div>
    </div>
  );
}
