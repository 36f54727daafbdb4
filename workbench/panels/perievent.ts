import { view } from "../state.js";
import { asOptions, details, keysOf, NotReady, type Panel } from "./form.js";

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
    return {
      analysis: "perievent",
      input: {
        ...population,
        trials: { read: "trials", key },
        align: form.choice("Align to", asOptions(timeColumns)),
        split: form.optional("Split by", columns),
        window: [form.number("From (s)", -0.5), form.number("To (s)", 1)],
        binSize: form.binSize("Bin (s)", 0.01),
        smooth: form.number("Smooth, SD (s)", 0.05),
      },
    };
  },
};
