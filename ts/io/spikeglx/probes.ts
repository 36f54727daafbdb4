// What differs between Neuropixels probes. The figures are those of Bill Karsh's ProbeTable, version 1.8.
import { FileError } from "../../base/errors.js";
import { warn } from "../../base/warnings.js";
import type { Meta } from "./meta.js";

/** By imDatPrb_type, the probes whose gain cannot be set. Newer files state it as imChan0apGain. */
const FIXED_GAINS = new Map([
  [21, { gain: 80, maxInt: 8192 }],
  [24, { gain: 80, maxInt: 8192 }],
  ...[2003, 2013, 2020, 3010, 3020, 3022].map((type) => [type, { gain: 100, maxInt: 2048 }] as const),
]);

/** The 10 bits of Neuropixels 1.0 and its kin. */
const SELECTABLE_MAX_INT = 512;

/** Where the readout table has each band's gain: in a channel's entry, or in the header of type 1110. */
const GAIN_FIELD = { AP: 3, LF: 4 };
const FIELDS_WITH_GAINS = 6;

/** Volts for each bit of a readout channel. NaN if the probe is not known. */
export function probeConversion(meta: Meta): (band: "AP" | "LF", channel: number) => number {
  const range = meta.positive("imAiRangeMax");
  const fixed = FIXED_GAINS.get(meta.number("imDatPrb_type", 0));
  const { header = [], rows = [] } = meta.has("imroTbl") && !fixed ? meta.table("imroTbl") : {};
  // Phase 3A has no type, and no field for the filter.
  const byChannel = rows[0]?.length === FIELDS_WITH_GAINS || (rows.length > 0 && !meta.has("imDatPrb_type"));
  if (!byChannel && header.length !== FIELDS_WITH_GAINS) {
    const gain = meta.number("imChan0apGain", fixed?.gain ?? Number.NaN);
    return () => range / meta.number("imMaxInt", fixed?.maxInt ?? Number.NaN) / gain;
  }
  const entries = new Map(rows.map((row) => [Number(row[0]), row]));
  return (band, channel) => {
    const gain = Number((byChannel ? entries.get(channel) : header)?.[GAIN_FIELD[band]]);
    if (gain > 0) return range / meta.positive("imMaxInt", SELECTABLE_MAX_INT) / gain;
    throw new FileError(`its imroTbl has no ${band} gain for channel ${channel}.`);
  };
}

/** In micrometres. `left` is the first column's distance from the shank's edge, in even rows and in odd ones. */
interface Grid {
  parts: RegExp;
  across: number;
  along: number;
  left: readonly [number, number];
  shankPitch?: number;
}

/** By imDatPrb_pn, for files from before 2023, which give rows and columns and not distances. */
const GRIDS: readonly Grid[] = [
  { parts: /^(NP100[01]|NP101[0-4]|PRB_1_[24]_0480_.*)$/, across: 32, along: 20, left: [27, 11] },
  { parts: /^NP101[5-7]$/, across: 32, along: 20, left: [27, 27] },
  { parts: /^NP10[23][01]$/, across: 87, along: 20, left: [27, 11] },
  { parts: /^NP10[23]2$/, across: 103, along: 20, left: [11, 11] },
  { parts: /^NP1100$/, across: 6, along: 6, left: [14, 14] },
  { parts: /^NP1110$/, across: 6, along: 6, left: [15.5, 15.5] },
  { parts: /^NP1300$/, across: 48, along: 20, left: [11, 11] },
  { parts: /^(NP200[034]|NP201[034]|PRB2_[14]_2_0640_0)$/, across: 32, along: 15, left: [27, 27], shankPitch: 250 },
];

/** Phase 3A states no part, and has this one's layout. */
const FIRST_PART = "NP1000";

/**
 * For each saved neural channel its `shank`, and `x` and `y` in micrometres from the first shank's left edge and from
 * the lowest row. `used` is false for a reference, and for a channel that was switched off.
 */
export function sitesOf(meta: Meta, count: number, name: string): Record<string, unknown[]> {
  const tag = ["snsGeomMap", "snsShankMap"].find((candidate) => meta.has(candidate));
  if (tag === undefined) return {};
  const { header, rows } = meta.table(tag);
  const sites = rows.map((row) => row.map(Number)) as [shank: number, across: number, along: number, used: number][];
  const part = meta.has("imDatPrb_pn") ? meta.text("imDatPrb_pn") : FIRST_PART;
  const grid: Grid | undefined =
    tag === "snsGeomMap"
      ? { parts: /./, across: 1, along: 1, left: [0, 0], shankPitch: Number(header[2]) }
      : GRIDS.find(({ parts }) => parts.test(part));
  const isWhole = sites.length === count && sites.every((site) => site.length === 4 && site.every(Number.isFinite));
  if (!isWhole || !grid) {
    const why = isWhole
      ? `the layout of the probe ${part} is not known`
      : `its ${tag} does not fit its ${count} channels`;
    warn("METADATA_DROPPED", `The channels of ${name} have no positions: ${why}.`);
    return {};
  }
  const { across, along, left, shankPitch = 0 } = grid;
  return {
    shank: sites.map(([shank]) => shank),
    x: sites.map(([shank, column, row]) => shank * shankPitch + left[row % 2 === 0 ? 0 : 1] + column * across),
    y: sites.map(([, , row]) => row * along),
    used: sites.map(([, , , used]) => used === 1),
  };
}
