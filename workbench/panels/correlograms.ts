import { NotReady, type Panel } from "./form.js";

/** They make 4,950 pairs, and a table of half a million rows. */
const MOST_UNITS_PAIRED = 100;

export const correlograms: Panel = {
  title: "Correlograms",
  isLive: true,
  plan(form) {
    const population = form.population();
    const betweenUnits =
      form.choice("Of", [
        ["units", "each unit"],
        ["pairs", "each pair"],
      ]) === "pairs";
    const [binSize, window] = [form.binSize("Bin (s)", 0.005), form.number("Window (± s)", 0.2)];
    const norm = form.check("Divide by the mean rate", true);
    const { length } = population.units;
    if (betweenUnits && (length < 2 || length > MOST_UNITS_PAIRED))
      throw new NotReady(`Select 2 to ${MOST_UNITS_PAIRED} units.`);
    return { analysis: "correlograms", input: { ...population, betweenUnits, binSize, window, norm } };
  },
};
