/** One line of the table of levels and power: a test, and data on which the truth is known. */
export interface Case {
  /** The call, as the table shows it. */
  test: string;
  /** The data, in a few words. */
  data: string;
  /**
   * "null": there is no effect, and the test must hold its level. "misuse": there is none, and the test is shown
   * failing. "effect": there is one, and the row gives the power.
   */
  kind: "null" | "misuse" | "effect";
  /** For an effect, the least share of tests that must have p < 0.05. */
  power?: number;
  /** The p-values. A NaN is a test that was declined. */
  run(): ArrayLike<number> | Promise<ArrayLike<number>>;
}
