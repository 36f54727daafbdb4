// The little complex arithmetic that designing a filter takes.

/** A pole or zero. */
export interface Root {
  re: number;
  im: number;
}

export const root = (re: number, im = 0): Root => ({ re, im });
export const plus = (a: Root, b: Root): Root => root(a.re + b.re, a.im + b.im);
export const scaled = (a: Root, factor: number): Root => root(a.re * factor, a.im * factor);
export const minus = (a: Root, b: Root): Root => plus(a, scaled(b, -1));
export const times = (a: Root, b: Root): Root => root(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const conjugate = (a: Root): Root => root(a.re, -a.im);
export const magnitude = (a: Root): number => Math.hypot(a.re, a.im);
export const over = (a: Root, b: Root): Root => scaled(times(a, conjugate(b)), 1 / (b.re ** 2 + b.im ** 2));

/** One of the two square roots. That of a real number is exactly real or exactly imaginary. */
export function squareRoot(a: Root): Root {
  const large = Math.sqrt((magnitude(a) + Math.abs(a.re)) / 2);
  const small = large === 0 ? 0 : a.im / (2 * large);
  return a.re >= 0 ? root(large, small) : root(small, large);
}
