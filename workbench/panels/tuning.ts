import type { Panel } from "./form.js";

export const tuning: Panel = {
  title: "Tuning",
  plan(form) {
    const population = form.population();
    const [x, y] = [form.feature("Feature"), form.optionalFeature("Second feature", 1)];
    if (x.name === y?.name) throw new Error("The two features are the same.");
    return {
      analysis: "tuning",
      input: {
        ...population,
        x: x.values,
        y: y?.values,
        featureNames: y ? [x.name, y.name] : [x.name],
        isAngle: !y && form.check("Angle in radians", x.isAngle),
        bins: form.number("Bins", y ? 20 : 36),
        leastSeconds: form.number("Least time in a bin (s)", y ? 0.5 : 0),
        shuffles: form.number("Shuffles", 200),
        byPreference: form.check("Sort by preference", true),
      },
    };
  },
};
