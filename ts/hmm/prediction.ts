// The prediction of each row from the rows before it.
import { matmul } from "../array/reshape.js";

/**
 * The mean of each row over the states, by their probabilities before that row is seen. `filtered` and `means` are
 * [row, state], and `chain` has the initial probabilities and then the transitions.
 */
export function predictAhead(
  filtered: Float64Array,
  means: Float64Array,
  chain: Float64Array,
  ranges: Int32Array,
  states: number,
): Float64Array {
  const transitions = { data: chain.subarray(states), shape: [states, states] };
  const stepped = (data: Float64Array): Float64Array =>
    matmul({ data, shape: [data.length / states, states] }, transitions).data as Float64Array;
  const [ahead, predictions] = [stepped(filtered), new Float64Array(means.length / states)];
  for (let i = 0; i < ranges.length; i += 2) {
    // The chain starts at a session's first observed row, and runs on unseen after its last.
    let [belief, started] = [chain, false];
    for (let row = ranges[i]!; row < ranges[i + 1]!; row++) {
      for (let s = 0; s < states; s++) predictions[row]! += belief[s]! * means[row * states + s]!;
      const dropped = Number.isNaN(filtered[row * states]);
      if (!dropped) belief = ahead.subarray(row * states, (row + 1) * states);
      else if (started) belief = stepped(belief);
      started ||= !dropped;
    }
  }
  return predictions;
}
