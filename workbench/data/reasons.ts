// The library's errors name the option that cures them. On the page, the cure is a field of "Read as…".
import { messageOf } from "../message.js";

const RATE = "set its rate under Read as…";

const CURES: [advice: RegExp, cure: string][] = [
  // The library takes a picked file for a folder of that name, with only itself in it.
  [/^Cannot load (.+)\/\1:/, "Cannot load $1:"],
  [/^(Cannot load (.+\.meta): there is no .+) in \2\.$/, "$1 with it. Open a folder that has both."],
  [/ does not describe itself.*/, " holds raw samples. Set their rate and channels under Read as…"],
  [/loadBinaryFile opens raw samples\./, "If it holds raw 16-bit samples, set their rate and channels under Read as…"],
  [/Pass \{ timeColumn \}, or the sampling rate.*/, `Name a column "time", or ${RATE}`],
  [/Pass \{ fs \} to loadSuite2p\./, `To open it, ${RATE}`],
  [/For events, pass .*/, "Choose events under Read as…"],
  [/(is known as the (\w+)\.) Pass \{.*/, '$1 Name a column "$2", or choose what the table holds under Read as…'],
  [/(could be the \w+\.) Pass \{.*/, "$1 Rename one of them."],
];

/** Why something does not open, in the words of the screen. */
export const reasonOf = (cause: unknown): string =>
  CURES.reduce((text, [advice, cure]) => text.replace(advice, cure), messageOf(cause));
