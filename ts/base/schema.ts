// Tests of the shape of loaded values, which pass through no constructor.
import { isRecord } from "./check.js";

export type Test = (value: unknown) => boolean;

export const isNumber: Test = (value) => typeof value === "number";
export const isText: Test = (value) => typeof value === "string";
export const isLabel: Test = (value) => isText(value) || isNumber(value);
export const isFlag: Test = (value) => typeof value === "boolean";
export const isCount: Test = (value) => Number.isInteger(value) && (value as number) >= 0;

export function maybe(test: Test): Test {
  return (value) => value === undefined || test(value);
}

export function vector(length: number): Test {
  return (value) => value instanceof Float64Array && value.length === length;
}

export function list(length: number | undefined, item: Test): Test {
  return (value) => Array.isArray(value) && value.length === (length ?? value.length) && value.every(item);
}

export function record(fields: Record<string, Test>): Test {
  return (value) => isRecord(value) && Object.entries(fields).every(([name, test]) => test(value[name]));
}
