// node scripts/oracle.js [TOPIC...]
// Records the peers' answers under test/oracle/, for all topics or for those named.
import { requirePeers } from "./tools.js";
import { run } from "./workspace.js";

run(`${requirePeers()}/python`, ["test/oracle/record.py", ...process.argv.slice(2)], {
  TETRODE_DATA: process.env.TETRODE_DATA ?? "../shared/data",
});
