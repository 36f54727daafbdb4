import * as tetrode from "tetrode";
import * as parallel from "tetrode/parallel";
import * as plot from "tetrode/plot";
import { expect, onTestFinished } from "vitest";

const AsyncFunction = (async () => {}).constructor;

export const blocksIn = (page) => [...page.matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code]) => code);

/** Runs code with the library's exports in scope. It must check at least one value. */
export async function runExample(code, scope = {}) {
  const { threads } = tetrode.backend();
  onTestFinished(() => tetrode.configure({ threads }));
  expect.hasAssertions();
  const check = (actual, expected) => expect(ArrayBuffer.isView(actual) ? [...actual] : actual).toEqual(expected);
  const body = code.replace(/^import .*$/gm, "").replace(/^(.*);\s*\/\/ => (.*)$/gm, "check($1, $2);");
  const names = { check, ...tetrode, ...parallel, ...plot, ...scope };
  await new AsyncFunction(...Object.keys(names), `{${body}\n}`)(...Object.values(names));
}
