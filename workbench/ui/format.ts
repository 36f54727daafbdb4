/** @param digits Significant ones. A whole number keeps all of its own. */
export const cellText = (value: number | string, digits: number): string =>
  typeof value === "number" && !Number.isInteger(value) ? String(Number(value.toPrecision(digits))) : String(value);
