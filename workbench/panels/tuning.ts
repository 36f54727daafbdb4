import type { Panel } from "./form.js";

/** Chosen: the table of rates has a row for each unit and bin, and a browser holds so many. */
const MOST_RATES = 4e6;

export const tuning: Panel = {
  title: "Tuning",
  plan(form) {
    const population = form.population();
    const [x, y] = [form.feature("Feature"), form.optionalFeature("Second feature", 1)];
    const features = (y ? [x, y] : [x]).map(({ values, name, isAngle }, isSecond) => ({
      values,
      name,
      isAngle: form.check(isSecond ? "Second is an angle" : "Angle in radians", isAngle),
      smooth: form.amount(isSecond ? "Smooth second, SD" : "Smooth, SD", 0, 0),
    }));
    const bins = form.count("Bins", y ? 20 : 36, 1);
    const leastSeconds = form.amount("Least time in a bin (s)", y ? 0.5 : 0, 0);
    form.forAnyFeature();
    const [shuffles, byPreference] = [form.count("Shuffles", 200, 0), form.check("Sort by preference", true)];
    if (x.name === y?.name) throw new Error("The two features are the same. Choose another signal or column for one.");
    const mostBins = Math.floor((MOST_RATES / population.units.length) ** (1 / features.length));
    if (bins > mostBins) throw new Error(`That is too many rates. Take at most ${mostBins} bins, or fewer units.`);
    return { analysis: "tuning", input: { ...population, features, bins, leastSeconds, shuffles, byPreference } };
  },
};
