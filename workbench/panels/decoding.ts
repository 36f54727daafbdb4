import { view } from "../state.js";
import { asOptions, binsOf, keysOf, type Panel } from "./form.js";

export const decoding: Panel = {
  title: "Decoding",
  plan(form) {
    const [population, countedIn] = form.population();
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
        binSize: form.number("Time bin (s)", binsOf(0.2, countedIn)),
        other: other ? { read: "units", key: other } : undefined,
      },
    };
  },
};
