// npm run bench:synapses
// Prints how well detectSynapses recovers networks whose wiring is known: the table in docs/synapses.md.
import { configure, detectSynapses } from "tetrode";
import { type Network, type Simulated, scoreWiring, toNetwork } from "../../test/support/network.js";
import { tableHead, tableLine } from "../format.js";
import { NETWORKS } from "./networks.js";
import { knownNetwork } from "./recordings.js";

const SEEDS = [1, 2, 3];

const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);

const median = (values: number[], digits: number): string =>
  values.sort((a, b) => a - b)[values.length >> 1]?.toFixed(digits) ?? "";

function lineOf(name: string, networks: readonly (Network & Partial<Pick<Simulated, "efficacy">>)[]): string {
  let warned = 0;
  configure({ onWarning: ({ code }) => (warned += Number(code === "FAST_SYNCHRONY")) });
  const ratios: number[] = [];
  const errors: number[] = [];
  const scores = networks.map(({ spikes, synapses, efficacy }) => {
    const result = detectSynapses(spikes);
    for (const [i, synapse] of synapses.entries()) {
      const pair = [synapse.sender, synapse.receiver];
      if (!(result.qValues.at(...pair) < 0.05)) continue;
      if (efficacy) ratios.push(result.efficacy.at(...pair) / efficacy[i]!);
      if ("delay" in synapse) errors.push(1000 * Math.abs(result.latency.at(...pair) - Number(synapse.delay)));
    }
    return scoreWiring(result, synapses);
  });
  return tableLine([
    name,
    `${total(scores.map(({ found }) => found))} of ${total(networks.map(({ synapses }) => synapses.length))}`,
    String(total(scores.map(({ spurious }) => spurious))),
    (total(scores.map(({ averagePrecision }) => averagePrecision)) / networks.length).toFixed(2),
    median(ratios, 2),
    median(errors, 1),
    warned > 0 ? `${warned} of ${networks.length}` : "",
  ]);
}

console.log(
  tableHead(["network", "found", "false", "average precision", "efficacy / truth", "latency error (ms)", "warns"]),
);
console.log(lineOf("Donner et al. 2024", [toNetwork(await knownNetwork())]));
for (const [name, simulate] of Object.entries(NETWORKS)) console.log(lineOf(name, SEEDS.map(simulate)));
