// On WASM, long outputs leave the heap in pieces or take the place of their input. Short ones do neither.
import { butter, envelope, NDArray, sosfilt, sosfiltfilt } from "tetrode";
import { expect, it } from "vitest";
import { noise, vector } from "../support/draw.js";
import { expectClose } from "../support/expect.js";

it.each([
  ["sosfilt", sosfilt],
  ["sosfiltfilt", sosfiltfilt],
])("%s gives many channels what it gives each alone, and leaves its input as it was", (_, filter) => {
  const [rows, channels, sos] = [900, 19, butter(4, 0.2)];
  const x = noise(rows * channels);
  const given = x.slice();
  const { data } = filter(sos, new NDArray(given, [rows, channels]), { axis: 0 });
  expect(given).toEqual(x);
  for (let channel = 0; channel < channels; channel++) {
    const column = (values) => vector(rows, (row) => values[row * channels + channel]);
    expectClose(column(data), filter(sos, column(x)));
  }
});

it("draws a peak envelope across many pieces", () => {
  // The maxima lie on one parabola and the minima on another, which a not-a-knot spline reproduces.
  const [length, period] = [70001, 14];
  const height = (i) => 1 + (i / length) ** 2;
  const x = vector(length, (i) => (i % period === 3 ? height(i) : i % period === 10 ? -height(i) : 0));
  const { upper, lower } = envelope(x, { method: "peak", distance: period });
  const within = (first) => (i) => Math.min(Math.max(i, first), first + length - 1 - period);
  expectClose(upper, vector(length, within(3)).map(height), 1e-12);
  expectClose(
    lower,
    vector(length, (i) => -height(within(10)(i))),
    1e-12,
  );
});

it.each([Int16Array, Uint32Array, Float32Array, Float64Array])(
  "filters whole strips of %o with more sections than one sweep takes",
  (Type) => {
    const [rows, channels, sos] = [101, 17, butter(11, 0.3)];
    const x = Type.from(noise(rows * channels), (value) => 1000 * value);
    const { data } = sosfiltfilt(sos, new NDArray(x, [rows, channels]), { axis: 0 });
    for (let channel = 0; channel < channels; channel++) {
      const column = (values) => vector(rows, (row) => values[row * channels + channel]);
      expectClose(column(data), sosfiltfilt(sos, column(x)));
    }
  },
);
