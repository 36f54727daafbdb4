import { IntervalSet, replayTest, TsdFrame, TsGroup } from "tetrode";
import { loadFile } from "tetrode/io";
import { expect, it } from "vitest";
import { describeRecordings, recording } from "../support/recordings.js";
import { dealt, restAfter, slid } from "../support/replay.js";

describeRecordings("replayTest on a rat's rest", () => {
  it("passes about 5% of bursts with the wrong curves, or with each unit's spikes slid", async () => {
    const xy = await loadFile(recording("linear-track/position.csv"), TsdFrame);
    const position = xy.restrict(new IntervalSet(4424, 5300)).binAverage(0.05).dropna({ updateTimeSupport: false });
    const rest = restAfter(position.matmul([0.8, 0.6]), await loadFile(recording("linear-track/spikes.npz"), TsGroup));
    for (const change of [dealt, slid]) {
      const tested = [1, 2, 3]
        .flatMap((seed) => {
          const { curves, spikes, bursts } = change(rest, seed);
          return [...replayTest(curves, spikes, bursts, { shuffles: 99, seed }).pValues];
        })
        .filter(Number.isFinite);
      const share = tested.filter((p) => p <= 0.05).length / tested.length;
      expect([tested.length > 500, share > 0.01, share < 0.075]).toEqual([true, true, true]);
    }
  });
});
