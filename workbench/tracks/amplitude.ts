// The words of a signal's scale.

const SYMBOLS: [name: RegExp, symbol: string][] = [
  [/^(n\.?\/?a\.?|none|unknown)$/i, ""],
  [/^volts?$/i, "V"],
  [/^(uV|microvolts?)$/i, "µV"],
  [/^millivolts?$/i, "mV"],
  [/^amp(ere)?s?$/i, "A"],
  [/^met(er|re)s?$/i, "m"],
  [/^radians?$/i, "rad"],
];
/** Files give these without a prefix, and recordings are far below one of them. */
const PREFIXED = ["V", "A"];
const PREFIXES = ["", "m", "µ", "n", "p"];
const ROUND_STEPS = [5, 2, 1];
/** The most of a trace's height that its bar takes. */
const LONGEST_BAR = 0.8;
/** The limits are written to about a hundredth of the range. */
const RANGE_DIGITS = 2;
const MOST_DIGITS = 15;

export interface Amplitude {
  /** The least and the greatest value, in the bar's unit. */
  limits: [low: string, high: string];
  /** A round length in the signal's own unit, or 0 for a flat trace. */
  bar: number;
  /** That length with its unit, or the value of a flat trace. */
  text: string;
}

const written = (value: number): string => String(Number(value.toPrecision(MOST_DIGITS))).replace(/^-/, "−");

export function amplitudeOf(low: number, high: number, unit = ""): Amplitude {
  const symbol = SYMBOLS.find(([name]) => name.test(unit))?.[1] ?? unit;
  const reach = LONGEST_BAR * (high - low) || Math.abs(high) || 1;
  const power = Math.floor(Math.log10(reach));
  const thousands = PREFIXED.includes(symbol) ? Math.max(0, Math.min(PREFIXES.length - 1, Math.ceil(-power / 3))) : 0;
  const bar = (ROUND_STEPS.find((step) => step * 10 ** power <= reach) ?? 1) * 10 ** power;
  const grain = 10 ** (power - RANGE_DIGITS);
  const shown = (value: number): string => written(Math.round(value / grain) * grain * 1000 ** thousands);
  return {
    limits: [shown(low), shown(high)],
    bar: high > low ? bar : 0,
    text: `${shown(high > low ? bar : high)} ${PREFIXES[thousands]}${symbol}`.trim(),
  };
}
