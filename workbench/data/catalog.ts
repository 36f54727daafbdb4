// Opens a source, and lists what it holds.
import { simulateHeadDirection } from "tetrode";
import { signalAsStored } from "./as-stored.js";
import { fileItems } from "./files.js";
import { folderItems } from "./folders.js";
import { type Item, itemsOf, literal } from "./items.js";
import { locate } from "./places.js";
import { readingOf } from "./readings.js";
import { reasonOf } from "./reasons.js";
import type { Source } from "./types.js";

export interface Catalog {
  name: string;
  /** What an exported program opens. */
  path?: string;
  items: Item[];
  /** Takes what the user should know of an entry, beside the library's own warnings. */
  warn?: (message: string) => void;
}

function simulation(): Catalog {
  const options = { neurons: 12, seed: 1 };
  const [{ spikes, angle }, code] = [simulateHeadDirection(options), `simulateHeadDirection(${literal(options)})`];
  const facingWest = angle.subtract(Math.PI).abs().threshold(1, { method: "below" }).timeSupport.dropShortIntervals(1);
  const items = [
    itemsOf("units", spikes, `${code}.spikes`),
    itemsOf("heading", angle, `${code}.angle`),
    itemsOf(
      "facing west",
      facingWest,
      `${code}.angle.subtract(Math.PI).abs().threshold(1, { method: "below" }).timeSupport.dropShortIntervals(1)`,
    ),
  ];
  return { name: "Simulated head-direction cells", items: items.flatMap((own) => own ?? []) };
}

export async function openCatalog(source: Source, warn?: Catalog["warn"]): Promise<Catalog> {
  if (source.kind === "simulation") return simulation();
  const { place, path } = await locate(source);
  const listing = place.folder ? folderItems(place, source) : fileItems(place, readingOf(source, place.path), true);
  const items = await listing.catch((cause) => {
    throw new Error(reasonOf(cause), { cause });
  });
  for (const key of source.signals ?? []) {
    if (items.some((item) => item.kind === "signal" && item.key === key)) continue;
    // If that fails too, the track or the panel says that there is no such signal.
    items.push(...(await signalAsStored(place, source, key).catch(() => [])));
  }
  if (items.length === 0) throw new Error(`${place.name} holds no units, signals or trials.`);
  return { name: place.name, path, items, warn };
}

export function itemOf<Kind extends Item["kind"]>(
  { name, items }: Catalog,
  kind: Kind,
  key: string,
): Item & { kind: Kind } {
  const item = items.find((own): own is Item & { kind: Kind } => own.kind === kind && own.key === key);
  if (!item) throw new Error(`${name} has no ${kind} called ${key}.`);
  return item;
}
