import type { Perievent } from "../analyses/perievent.js";
import type { Span } from "../data/types.js";
import { known, view } from "../state.js";
import { asOptions, details, type Form, keysOf, NotReady, type Option, type Panel } from "./form.js";

const GROUPINGS: Option[] = [
  ["auto", "automatic"],
  ["values", "values"],
  ["quartiles", "quartiles"],
] satisfies [Perievent["groups"], string][];

/** By default the test takes the part of the window that follows the event. */
function testOf(form: Form, [from, to]: Span): Perievent["test"] {
  const shuffles = form.number("Shuffles", 1000);
  if (shuffles === 0) return undefined;
  const window: Span = [
    form.number("Test from (s)", to > 0 ? Math.max(from, 0) : from),
    form.number("Test to (s)", to),
  ];
  return { window, shuffles };
}

export const perievent: Panel = {
  title: "Peri-event",
  isLive: true,
  plan(form) {
    const population = form.population();
    const keys = keysOf("trials");
    if (keys.length === 0) throw new NotReady("This needs trials or events, and the recording has none.");
    const key = form.choice(
      "Trials",
      asOptions(keys),
      keys.find((own) => own === view.value.trials),
    );
    const { timeColumns, columns } = details("trials", key);
    if (timeColumns.length === 0) throw new NotReady(`${key} has no times.`);
    const align = form.choice("Align to", asOptions(timeColumns));
    const split = form.optional("Split by", columns);
    const groups = split ? (form.choice("Group by", GROUPINGS) as Perievent["groups"]) : undefined;
    const window: Span = [form.number("From (s)", -0.5), form.number("To (s)", 1)];
    const [binSize, smooth] = [form.binSize("Bin (s)", 0.01), form.number("Smooth, SD (s)", 0.05)];
    const test = split ? testOf(form, window) : undefined;
    const isBinned = known("units", view.value.group)?.binSize !== undefined;
    const trials = { read: "trials", key } as const;
    return {
      analysis: "perievent",
      input: { ...population, isBinned, trials, align, split, groups, window, binSize, smooth, test },
    };
  },
};
