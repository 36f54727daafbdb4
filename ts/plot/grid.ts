// Shares out the room of a figure of several: where each cell's body is, so that axes line up and text fits.
import type { Recipe } from "./figure.js";
import type { Room } from "./options.js";
import type { Size } from "./panel.js";
import { isGrid, type Plan, planOf, type Sheet } from "./sheet.js";
import { bySide, type Sides } from "./svg.js";

export interface Place {
  row: number;
  /** The first column, and the one after the last. */
  start: number;
  end: number;
}

/** @internal */
export interface Member extends Recipe, Place {
  /** The room that its letter takes. */
  letter: Size;
}

export interface Settled {
  plan: Plan;
  insets: Sides;
  body: Size;
  /** The height that the row has for the body, which small maps and circles may not fill. */
  rowHeight: number;
}

/** Chosen: a body's height over its column's width, and its bounds over the font's size. */
const BODY = { shape: 0.56, least: 8, most: 17 };

/** Chosen: a small panel's height over its width, and its bounds over the font's size. */
const SMALL = { shape: 0.7, least: 3, most: 17 };

/** Chosen: how much higher than their shape small panels become, to fill a row. */
const MOST_STRETCH = 1.15;

/** Chosen: over the font's size, the least height of each of a figure's stacked panels, and about what margins add. */
const [LEAST_STACKED, USUAL_MARGINS] = [5.5, 3.5];

const within = ({ least, most }: typeof BODY, size: number, length: number): number =>
  Math.max(least * size, Math.min(most * size, length));

/** Gives the figures that share an edge the greatest of their insets there. Small panels keep all their width. */
function aligned(plans: readonly Plan[], members: readonly Member[], sheets: readonly Sheet[]): Sides[] {
  const shares = { left: "start", right: "end", top: "row", bottom: "row" } as const;
  return members.map((member, own) =>
    bySide((side) => {
      const sharing = plans.filter((_, i) => members[i]![shares[side]] === member[shares[side]]);
      return Math.max(
        ...(side === "right" && sheets[own]!.panels.length > 1 && isGrid(sheets[own]!) ? [plans[own]!] : sharing).map(
          ({ insets }) => insets[side],
        ),
      );
    }),
  );
}

/**
 * @internal Ticks, the breaks in labels and the columns of small panels depend on the frames' sizes, and those on the
 * text. So the widths are found first, then the heights, and then the text is fitted to both.
 *
 * @param height Of all the rows, without the gaps between them. Default: what they need.
 */
export function settle(members: readonly Member[], columnWidth: number, height?: number): Settled[] {
  const { size } = members[0]!.room.font;
  const usual = within(BODY, size, BODY.shape * columnWidth);
  const leaders = members.flatMap(({ start }, i) => (start === 0 ? [i] : []));

  const round = (sheets: readonly Sheet[], before?: readonly Settled[]): Settled[] => {
    const plans = members.map(({ title, room, letter }, i) => {
      if (!before)
        return planOf(sheets[i]!, title, room, {
          letter,
          area: { height: (sheets[i]!.panels.length / (sheets[i]!.columns ?? 1)) * (usual + USUAL_MARGINS * size) },
        });
      const {
        plan: { margins },
        body,
      } = before[i]!;
      const area = {
        width: Math.max(1, body.width) + margins.left + margins.right,
        height: Math.max(1, body.height) + margins.top + margins.bottom,
      };
      return planOf(sheets[i]!, title, room, { letter, area });
    });
    const insets = aligned(plans, members, sheets);
    const widths = members.map(({ room }, i) => room.width - insets[i]!.left - insets[i]!.right);
    const frameWidth = (i: number): number => plans[i]!.frameIn({ width: widths[i]!, height: usual }).width;
    const needs = sheets.map((sheet, i) => {
      const small = (sheet.shape ?? SMALL.shape) * frameWidth(i);
      const own = plans[i]!.heightFor(isGrid(sheet) ? within(SMALL, size, small) : LEAST_STACKED * size);
      return Math.max(isGrid(sheet) ? 0 : usual, own, sheet.leastHeight ?? 0);
    });
    const rows = leaders.map((_, row) => Math.max(...needs.filter((_, i) => members[i]!.row === row)));
    const text = leaders.reduce((sum, i) => sum + insets[i]!.top + insets[i]!.bottom, 0);
    const stretch = height === undefined ? 1 : (height - text) / rows.reduce((sum, row) => sum + row);
    return members.map(({ row }, i) => {
      const [plan, { shape, panels }, rowHeight] = [plans[i]!, sheets[i]!, stretch * rows[row]!];
      const most =
        shape && panels.length > 1
          ? Math.max(needs[i]!, plan.heightFor(MOST_STRETCH * shape * frameWidth(i)))
          : Infinity;
      return { plan, insets: insets[i]!, rowHeight, body: { width: widths[i]!, height: Math.min(rowHeight, most) } };
    });
  };

  const guessed = members.map(({ sheetFor, room }) => sheetFor(room));
  const first = round(guessed);
  const sheets = members.map(({ sheetFor, room }, i) => {
    const { plan, body } = first[i]!;
    const narrower: Room = { ...room, width: Math.max(1, body.width + plan.insets.left + plan.insets.right) };
    return isGrid(guessed[i]!) ? sheetFor(narrower) : guessed[i]!;
  });
  return round(sheets, round(sheets, first));
}
