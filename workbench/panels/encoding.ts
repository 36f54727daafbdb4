import type { Panel } from "./form.js";

export const encoding: Panel = {
  title: "What units encode",
  plan(form) {
    const population = form.population();
    const [first, second] = [form.feature("Feature"), form.optionalFeature("Second feature", 1)];
    const chosen = [first, second, second && form.optionalFeature("Third feature", 2)].filter(
      (own) => own !== undefined,
    );
    if (new Set(chosen.map(({ name }) => name)).size < chosen.length) throw new Error("A feature is chosen twice.");
    return {
      analysis: "encoding",
      input: {
        ...population,
        features: chosen.map(({ values, name, isAngle }) => ({
          values,
          name,
          isAngle: form.check(`${name} is an angle`, isAngle),
        })),
        binSize: form.binSize("Bin (s)", 0.05),
        functions: form.count("Splines", 12, 4),
        history: form.count("Own history (bins)", 0, 0),
      },
    };
  },
};
