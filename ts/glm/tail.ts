// The upper tail of a weighted sum of χ² variables, which a χ² and an F are cases of.
//
// It is the inverse Laplace transform of the moment generating function over s, by the trapezoidal rule on a hyperbola
// through the saddle point. The terms then hardly cancel, so a tail of 1e-200 has as many digits as one of 0.5.

/** A weight, and its χ² variable's degrees of freedom. */
export type ChiSquare = readonly [weight: number, degrees: number];

/** Chosen: the rule's error falls exponentially with the step, and at this one is below 1e-9. */
const STEP = 0.08;
const MOST_STEPS = 1000;
const BISECTIONS = 200;

/** Chosen: how far the hyperbola leans to the side on which the integrand dies away. */
const LEAN = 0.4;

/**
 * The probability that the sum exceeds `statistic`. With finite `residualDegrees`, the sum is first divided by an
 * independent χ² over those, as for an estimated scale.
 */
export function chiSquareTail(statistic: number, sum: readonly ChiSquare[], residualDegrees = Infinity): number {
  const largest = Math.max(...sum.map(([weight]) => weight));
  const t = statistic / largest;
  if (!(t >= 0 && largest > 0 && residualDegrees > 0)) return Number.NaN;
  if (t < Number.EPSILON ** 2 || t === Infinity) return Number(t < 1);
  const known = residualDegrees === Infinity;
  // The denominator is one more term, of negative weight.
  const terms = sum.map(([weight, degrees]): ChiSquare => [weight / largest, degrees]);
  const [mean, degreesAbove] = terms.reduce(
    ([a, b], [weight, degrees]) => [a + weight * degrees, b + degrees] as const,
    [0, 0] as ChiSquare,
  );
  if (!known) terms.push([-t / residualDegrees, residualDegrees]);
  const shift = known ? t : 0;

  // Left of the pole at 0, the integral is minus the lower tail.
  const upper = t >= mean;
  let [low, high] = upper ? [0, 0.5] : [known ? -(degreesAbove + 2) / t : -residualDegrees / (2 * t), 0];
  let saddle = 0;
  for (let i = 0; i < BISECTIONS && high - low > 1e-4 * Math.min(Math.abs(saddle), 0.5 - saddle); i++) {
    saddle = (low + high) / 2;
    const slope = terms.reduce(
      (total, [weight, degrees]) => total + (weight * degrees) / (1 - 2 * weight * saddle),
      -shift - 1 / saddle,
    );
    if (slope > 0) high = saddle;
    else low = saddle;
  }
  const width =
    terms.reduce(
      (total, [weight, degrees]) => total + 2 * degrees * (weight / (1 - 2 * weight * saddle)) ** 2,
      saddle ** -2,
    ) ** -0.5;
  const lean = residualDegrees >= degreesAbove ? LEAN : -LEAN;

  let integral = 0;
  for (let step = 0; step < MOST_STEPS; step++) {
    const [cosh, sinh] = [Math.cosh(step * STEP), Math.sinh(step * STEP)];
    const [real, imag] = [saddle + width * lean * (cosh - 1), width * sinh];
    let size = -shift * real + Math.log((width * Math.hypot(lean * sinh, cosh)) / Math.hypot(real, imag));
    let angle = -shift * imag + Math.atan2(cosh, lean * sinh) - Math.atan2(imag, real);
    for (const [weight, degrees] of terms) {
      const [a, b] = [-2 * weight * real, -2 * weight * imag];
      size -=
        (degrees / 2) * (Math.abs(a) < 0.5 ? Math.log1p(a * (2 + a) + b * b) / 2 : Math.log(Math.hypot(1 + a, b)));
      angle -= (degrees / 2) * Math.atan2(b, 1 + a);
    }
    integral += Math.exp(size) * Math.sin(angle) * (step === 0 ? 0.5 : 1);
    if (Math.exp(size) <= Number.EPSILON * Math.abs(integral)) break;
  }
  return Math.min(1, Math.max(0, (integral * STEP) / Math.PI + (upper ? 0 : 1)));
}
