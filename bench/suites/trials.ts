import { decodeOverTime } from "tetrode";
import { type Row, timed } from "../row.js";

export const rows: Row[] = [
  {
    id: "decode-over-time",
    work: "two classes from 100 units in 400 trials and 40 bins, 5 folds, 200 permutations",
    target: 10,
    fixed: true,
    prepare(inputs) {
      const [counts, labels] = [inputs("counts"), inputs("labels")];
      return timed(
        () => decodeOverTime(counts, labels, { shuffle: "permute", permutations: 200, seed: 1 }),
        ({ scores, nullScores }) => [...scores.data, ...nullScores.data],
      );
    },
  },
];
