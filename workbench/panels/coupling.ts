import type { Panel } from "./form.js";

export const coupling: Panel = {
  title: "Coupled GLM",
  plan(form) {
    const population = form.population();
    const [binSize, window] = [form.binSize("Bin (s)", 0.01), form.number("History (bins)", 80)];
    const isRaw =
      form.choice("Basis", [
        ["cosines", "raised cosines"],
        ["raw", "a weight for each bin"],
      ]) === "raw";
    const functions = isRaw ? 0 : form.number("Functions", 8);
    const strengths = form
      .text("Ridge strengths", "0.001")
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(Number);
    if (strengths.length === 0 || !strengths.every((strength) => strength >= 0 && strength < Infinity))
      throw new Error(
        "Ridge strengths must be numbers from 0, with commas between. Cross-validation chooses among several.",
      );
    const testsPairs = form.check("Test the pairs", true);
    return { analysis: "coupling", input: { ...population, binSize, window, functions, strengths, testsPairs } };
  },
};
