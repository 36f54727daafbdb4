// What the page asks of the worker that holds the open recording.
import { transfer } from "comlink";
import { configure } from "tetrode";
import { type Catalog, openCatalog } from "./data/catalog.js";
import { DESCRIBE } from "./data/details.js";
import { readEpoch } from "./data/inputs.js";
import type { Columns, Details, Entry, Epoch, Source, Span } from "./data/types.js";
import { toCsv, toNpz } from "./export/tables.js";
import { drawEvents } from "./tracks/events.js";
import { drawIntervals } from "./tracks/intervals.js";
import { drawRaster } from "./tracks/raster.js";
import { drawSignal } from "./tracks/signal.js";
import { drawSpectrogram } from "./tracks/spectrogram.js";
import type { Draw, Drawn, Request, TrackKind } from "./tracks/track.js";

const TRACKS: Record<TrackKind, Draw> = {
  raster: drawRaster,
  signal: drawSignal,
  spectrogram: drawSpectrogram,
  intervals: drawIntervals,
  events: drawEvents,
};

let catalog: Catalog;

export async function open(
  source: Source,
  onWarning: (message: string) => void,
): Promise<{ name: string; entries: Entry[] }> {
  // A spectrogram warns of each short stretch that it meets, which its picture shows as a gap.
  configure({ onWarning: ({ code, message }) => void (code === "EPOCH_TOO_SHORT" || onWarning(message)) });
  catalog = await openCatalog(source, onWarning);
  const entries = catalog.items.map(({ key, kind, about, file, isSecondary }) => ({
    key,
    kind,
    about,
    file,
    isSecondary,
  }));
  return { name: catalog.name, entries };
}

export const describe = (kind: keyof Details, key: string): Promise<Details[keyof Details]> =>
  DESCRIBE[kind](catalog, key);

export async function spansOf(epoch: Epoch): Promise<Span[]> {
  const [{ start, end }] = await readEpoch(catalog, epoch);
  return Array.from(start, (from, i) => [from, end[i]!]);
}

export async function draw(request: Request): Promise<Drawn & { bitmap: ImageBitmap }> {
  const canvas = new OffscreenCanvas(request.width, request.height);
  const drawn = await TRACKS[request.kind](canvas.getContext("2d", { willReadFrequently: true })!, request, catalog);
  const bitmap = canvas.transferToImageBitmap();
  return transfer({ ...drawn, bitmap }, [bitmap]);
}

export const fileOf = async (columns: Columns, format: "csv" | "npz"): Promise<Blob> =>
  format === "csv" ? toCsv(columns) : toNpz(columns);
