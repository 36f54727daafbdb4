// Whatever it is given, a call ends in a result or a TetrodeError, and in the same one on both backends.
// TETRODE_FUZZ=100 tries 100 times as many pairs of awkward arguments.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { configure } from "tetrode";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { memoryLimit, setMemoryLimit } from "../../ts/base/memory.js";
import { watchdog } from "../support/watchdog.js";
import { CALLS, FIGURES } from "./calls.js";
import { attempt, changesOf, difference } from "./trial.js";

// On a machine this small, every huge size must be refused before any work is done.
const realLimit = memoryLimit();
beforeAll(() => {
  setMemoryLimit(2 ** 24);
  // A call whose seed is taken away must still repeat.
  vi.spyOn(Math, "random").mockReturnValue(0.5);
});
afterAll(() => {
  vi.restoreAllMocks();
  setMemoryLimit(realLimit);
  configure({ backend: "auto" });
});

const starting = watchdog();
const nameOf = (recipe, changes) => `${labelOf(recipe)} with ${changes.map(({ slot, name }) => `#${slot} ${name}`)}`;
const labelOf = (recipe) => (recipe.label ?? String(recipe)).replace(/__vi\w+\.|\s+/g, "").slice(0, 90);

async function faultOf(recipe, changes, sound, backends) {
  const outcomes = [];
  starting(nameOf(recipe, changes));
  for (const backend of backends) outcomes.push(await attempt(recipe, changes, backend));
  const [first, last] = [outcomes[0], outcomes.at(-1)];
  if (!first) return undefined;
  if (first.fault || last.fault) return first.fault || last.fault;
  if (first.code !== last.code) return `the backends gave ${first.code} and ${last.code}`;
  const [apart, moved] = [
    difference(first.contents, last.contents, 1e-6),
    difference(sound.contents, first.contents, 0),
  ];
  if (apart) return `the backends gave ${apart}`;
  // What takes only a typed array may refuse a strided one. What has lost its values must not pass as empty.
  const mayRefuse = changes.some(({ name }) => /strided|detached/.test(name));
  const mustMatch = changes.every(({ name, same }) => same || /detached/.test(name)) && !(mayRefuse && first.code);
  return mustMatch && moved ? `the result changed: ${first.code ?? moved}` : undefined;
}

/** Tries each change alone, and some seeded pairs. */
async function faultsOf(recipe, backends) {
  const sound = await attempt(recipe, [], backends[0]);
  if (!("contents" in sound)) return [`${labelOf(recipe)} is not sound: ${sound.code} ${sound.fault}`];
  const changes = await changesOf(recipe);
  const pairs = changes.length
    ? fc.sample(
        fc.tuple(fc.constantFrom(...changes), fc.constantFrom(...changes)),
        Number(process.env.TETRODE_FUZZ ?? 1) * 10,
      )
    : [];
  const faults = [];
  for (const trial of [...changes.map((change) => [change]), ...pairs]) {
    const fault = await faultOf(recipe, trial, sound, backends);
    if (fault) faults.push(`${nameOf(recipe, trial)}: ${fault}`);
  }
  return faults;
}

describe("awkward arguments", { timeout: 3_600_000 }, () => {
  it.each(Object.keys(CALLS))("do no harm to %s", async (topic) => {
    const faults = [];
    for (const recipe of CALLS[topic]) faults.push(...(await faultsOf(recipe, ["native", "wasm"])));
    expect(faults).toEqual([]);
  });

  it.skipIf(process.env.TETRODE_SERVED)("do no harm to figures", async () => {
    const faults = [];
    for (const recipe of FIGURES) faults.push(...(await faultsOf(recipe, ["wasm"])));
    expect(faults).toEqual([]);
  });

  it("reach every function, class and method of the main entry point", () => {
    const report = readFileSync("api/tetrode.api.md", "utf8");
    const names = [
      ...report.matchAll(/^(?:export (?:function|class|const) | {4}(?:static )?(?=\w+(?:<.*>)?\())(\w+)/gm),
    ];
    const called = new Set(readFileSync("test/awkward/calls.ts", "utf8").match(/\w+/g));
    const missing = names
      .map(([, name]) => name)
      .filter((name) => !called.has(name) && !/Error$|^(constructor|toString)$/.test(name));
    expect([names.length > 300, missing]).toEqual([true, []]);
  });
});
