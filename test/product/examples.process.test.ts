// The figures that the real recordings must give come from SciPy, pynapple and a plain Newton fit.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { runNode, scratchFolder } from "../support/process.js";
import { describeRecordings, recording } from "../support/recordings.js";

function run(name, figures, path?) {
  const folder = scratchFolder();
  const args = [
    "--import",
    pathToFileURL("node_modules/tsx/dist/loader.mjs").href,
    resolve(`examples/${name}.ts`),
    ...(path ? [recording(path)] : []),
  ];
  const { status, stdout, stderr } = runNode(args, {}, folder);
  expect([status, stderr]).toEqual([0, ""]);
  const page = readFileSync(join(folder, `${name}.html`), "utf8");
  expect([page.match(/<svg/g).length, /NaN|undefined/.test(page)]).toEqual([figures, false]);
  return stdout;
}

const numbersAfter = (text, words) =>
  new RegExp(`${words}[^\\d-]*([-\\d., ]*\\d)`).exec(text)[1].split(", ").map(Number);

function expectAgreement(text) {
  const scores = numbersAfter(text, "by empty bases");
  expect(numbersAfter(text, "by masks")).toEqual(scores);
  return scores;
}

it("finds the 75 beats of a simulated minute", () => expect(run("peaks", 5)).toContain("75 with prominence 1"));
it("starts quickly on a simulation", () => expect(run("quick-start", 3)).toContain("8 units"));

it("finds a simulated boundary cell", () => {
  const [, none, hard] = /has (\d+) spikes.*and (\d+)/.exec(run("boundary-cells", 1));
  // The bump adds 30 trials × 20 Hz × 0.2 s = 120 spikes, and the difference has an SD of 24.
  expect(Math.abs(hard - none - 120)).toBeLessThan(3 * 24);
});

it("models a simulated head-direction network", () =>
  expect(run("head-direction", 8)).toMatch(
    /30000 × 80, and coef splits into 10 × 8 × 10.*of 90 pairs, one neuron predicts/s,
  ));

it("recovers a network of 200 neurons", () => {
  const [connected, recovered, unconnected, spurious] = /Of (\d+) conn.*?(\d+)[\s\S]*Of (\d+) unc.*?(\d+)/
    .exec(run("network", 2))
    .slice(1);
  expect([recovered / connected > 0.95, spurious / unconnected < 0.05]).toEqual([true, true]);
});

it("explains a simulated place cell better with its position than without", () => {
  const [position, speed, both] = expectAgreement(run("place-cells", 6));
  expect(position).toBeGreaterThan(speed);
  expect(both).toBeGreaterThan(speed);
});

it("decodes simulated fluorescence far better than chance, which is π / 2", () => {
  expect(numbersAfter(run("calcium", 5), "correlation").filter((error) => error < 0.4)).toHaveLength(5);
});

it("recovers a receptive field and its filter", () => {
  const text = run("receptive-field", 2);
  expect(numbersAfter(text, "the average is")[0]).toBeGreaterThan(0.95);
  expect(numbersAfter(text, "recovered to")[0]).toBeLessThan(0.2);
});

it("finds a simulated animal's two strategies", () => expect(run("choices", 3)).toContain("prefer 2 states"));

describeRecordings("the examples on recordings", () => {
  it("peaks", () =>
    expect(run("peaks", 5, "ecg/ecg.npy")).toMatch(
      /14778 maxima, 507 with[\s\S]*49, 691; prominences 1.495, 2.3; widths 36.93773946, 39.32723577/,
    ));
  it("quick-start", () =>
    expect(run("quick-start", 3, "neurosuite/A2929-200711")).toMatch(
      /15 units.*8764 spikes, the first at 0.00845[\s\S]*7.30358, 5.73269.*1.32338[\s\S]*4.84667, 8.06333.*0.26167/,
    ));
  it("boundary-cells", () =>
    expect(run("boundary-cells", 1, "nwb/zheng-2022-sub-4.nwb")).toMatch(
      /7.0009 Hz, and 90 trials[\s\S]*320 spikes.*312/,
    ));
  it("head-direction", () =>
    expect(run("head-direction", 8, "head-direction")).toMatch(
      /212078 × 152.*19 × 8 × 19[\s\S]*0.0216336779.*0.2593717006.*0.2437853175/,
    ));
  it("place-cells", () => expect(expectAgreement(run("place-cells", 6, "linear-track"))).toHaveLength(3));
  it("calcium", () => expect(run("calcium", 5, "calcium")).toContain("in 20 cells"));
});
