import type { Panel } from "./form.js";

function strengthsIn(text: string): number[] {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  const odd = words.find((word) => !(Number(word) >= 0 && Number(word) < Infinity));
  if (words.length > 0 && odd === undefined) return words.map(Number);
  const fault = odd === undefined ? "" : `"${odd}" is not a number from 0. `;
  throw new Error(
    `${fault}Type one such as 0.001, or several with commas between for cross-validation to choose from.`,
  );
}

export const coupling: Panel = {
  title: "Coupled GLM",
  plan(form) {
    const population = form.population();
    const [binSize, window] = [form.binSize("Bin (s)", 0.01), form.count("History (bins)", 80, 1)];
    const isRaw =
      form.choice("Basis", [
        ["cosines", "raised cosines"],
        ["raw", "a weight for each bin"],
      ]) === "raw";
    const functions = isRaw ? 0 : form.count("Functions", 8, 2);
    const strengths = form.parsed("Ridge strengths", "0.001", strengthsIn);
    const testsPairs = form.check("Test the pairs", true);
    return { analysis: "coupling", input: { ...population, binSize, window, functions, strengths, testsPairs } };
  },
};
