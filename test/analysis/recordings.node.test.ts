import {
  computeCrosscorrelogram,
  computePerievent,
  computeTuningCurves,
  decodeBayes,
  IntervalSet,
  Ts,
  TsGroup,
} from "tetrode";
import { loadFile, loadNeurosuite, NWBFile } from "tetrode/io";
import { expect, it } from "vitest";
import { expectClose } from "../support/expect.js";
import { digest, oracle } from "../support/oracle.js";
import { describeRecordings, recording } from "../support/recordings.js";

const peer = await oracle("workflows");

describeRecordings("analyses of real recordings", () => {
  it("give the cross-correlograms of integer arithmetic in sleep and in wake", async () => {
    const spikes = await loadNeurosuite(recording("neurosuite/A2929-200711"));
    for (const { epoch, args, digest: expected } of peer.correlograms) {
      const found = computeCrosscorrelogram(spikes, ...args, { epochs: new IntervalSet(...epoch) });
      expectClose(digest(found.data), expected, 1e-11);
    }
  });

  it("give pynapple's responses to boundaries", async () => {
    const nwb = await loadFile(recording("nwb/zheng-2022-sub-4.nwb"), NWBFile);
    const [units, trials] = [await nwb.get("units", TsGroup), await nwb.get("encoding_table", IntervalSet)];
    const totals = peer.boundaries.map(({ category, digest: expected }) => {
      const events = new Ts(trials.groupby("stimCategory", { getGroup: category }).getInfo("boundary1_time"));
      const aligned = computePerievent(units.unit(0), events, [-0.5, 1]);
      const counts = aligned.count(0.01);
      expectClose(digest(counts.smooth(0.05, { windowSize: 0.3 }).mean({ axis: 1 }).data), expected, 1e-11);
      return aligned.toTsd().length;
    });
    expect(totals).toEqual([320, 312]);
  });

  it("give pynapple's head-direction curves, and its posteriors in wake and in REM sleep", async () => {
    const [wake, rem, angle] = await Promise.all(
      ["wake-counts", "rem-counts", "angle"].map((name) => loadFile(recording(`head-direction/${name}.npz`))),
    );
    const [expected] = peer.heading;
    const curves = computeTuningCurves(wake.divide(0.01), angle, { bins: 61, range: [[0, 2 * Math.PI]] });
    expectClose(digest(curves.data), expected.curves, 1e-11);
    expectClose(curves.idxmax("0"), expected.preferred, 1e-12);
    for (const [name, counts] of Object.entries({ wake, rem })) {
      const { probabilities } = decodeBayes(curves, counts, counts.timeSupport, 0.01);
      expectClose(digest(probabilities.data), expected[name], 1e-10);
    }
  });
});
