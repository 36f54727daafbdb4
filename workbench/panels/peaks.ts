import type { EnvelopeOptions } from "tetrode";
import { settledSpan } from "../state.js";
import type { Form, Panel } from "./form.js";

const ENVELOPES = ["peak", "rms", "analytic"];
/** Of the signal's range. */
const FIRST_PROMINENCE = 0.2;

function envelopeOf(form: Form, halfSecond: number): EnvelopeOptions | undefined {
  const method = form.optional("Envelope", ENVELOPES, "peak");
  if (method === undefined || method === "analytic") return method && { method };
  const label = "Envelope window (samples)";
  return method === "rms"
    ? { method, window: form.count(label, halfSecond, 1) }
    : { method: "peak", distance: form.amount(label, halfSecond, 1) };
}

export const peaks: Panel = {
  title: "Peaks",
  isLive: true,
  plan(form) {
    const range = settledSpan.value;
    const { values, name, samples, rate, ...limits } = form.feature("Signal", () => ({ spans: [range] }));
    // A signal may start with NaN alone, hold an infinity, or have one sample and so no rate.
    const low = Number.isFinite(limits.low) ? limits.low : 0;
    const reach = limits.high > low && limits.high < Infinity ? limits.high - low : 1;
    const halfSecond = Math.max(2, Number.isFinite(rate) ? Math.round(rate / 2) : 0);
    const height = form.number("Height", low, [low, low + reach]);
    const conditions = {
      // The limits may be of the first samples alone, so the slider's end is no condition.
      height: height === low ? undefined : height,
      prominence: form.amount("Prominence", Number((FIRST_PROMINENCE * reach).toPrecision(2)), 0, [0, reach]),
      width: form.amount("Width (samples)", 0, 0, [0, halfSecond]),
      distance: form.amount("Distance (samples)", 1, 1, [1, 4 * halfSecond]),
    };
    const envelope = envelopeOf(form, halfSecond);
    const bridges = form.check("Bridge brief NaN", true);
    return {
      analysis: "peaks",
      input: { signal: values, name, samples, epochs: form.epochs, bridges, conditions, range, envelope },
    };
  },
};
