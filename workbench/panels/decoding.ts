import { settledSpan, view } from "../state.js";
import { asOptions, keysOf, type Panel } from "./form.js";

export const decoding: Panel = {
  title: "Decoding",
  isLive: true,
  plan(form) {
    const population = form.population();
    const { values, name, isAngle } = form.feature("Feature");
    const others = keysOf("units").filter((key) => key !== view.value.group);
    const other = form.choice("Decode", [["", "the second half"], ...asOptions(others)]);
    return {
      analysis: "decoding",
      input: {
        ...population,
        feature: values,
        name,
        isAngle: form.check("Angle in radians", isAngle),
        bins: form.number("Bins", 60),
        binSize: form.binSize("Time bin (s)", 0.2),
        other: other ? { read: "units", key: other } : undefined,
        range: settledSpan.value,
      },
    };
  },
};
