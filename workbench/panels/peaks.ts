import type { EnvelopeOptions } from "tetrode";
import { settledSpan } from "../state.js";
import type { Form, Panel } from "./form.js";

const ENVELOPES = ["peak", "rms", "analytic"];
/** Of the signal's range. */
const FIRST_PROMINENCE = 0.2;

function envelopeOf(form: Form, second: number): EnvelopeOptions | undefined {
  const method = form.optional("Envelope", ENVELOPES, "peak");
  if (method === undefined || method === "analytic") return method && { method };
  const samples = form.number("Envelope window (samples)", second);
  return method === "rms" ? { method, window: samples } : { method: "peak", distance: samples };
}

export const peaks: Panel = {
  title: "Peaks",
  isLive: true,
  plan(form) {
    const range = settledSpan.value;
    const { values, name, low, high, rate } = form.feature("Signal", () => ({ spans: [range] }));
    const [reach, second] = [high - low || 1, Math.max(2, Math.round(rate / 2))];
    const rounded = (value: number): number => Number(value.toPrecision(2));
    const height = form.number("Height", low, [low, high]);
    const conditions = {
      // The limits may be of the first samples alone, so the slider's end is no condition.
      height: height === low ? undefined : height,
      prominence: form.number("Prominence", rounded(FIRST_PROMINENCE * reach), [0, reach]),
      width: form.number("Width (samples)", 0, [0, second]),
      distance: Math.round(form.number("Distance (samples)", 1, [1, 4 * second])),
    };
    const envelope = envelopeOf(form, second);
    return { analysis: "peaks", input: { signal: values, name, epochs: form.epochs, conditions, range, envelope } };
  },
};
