import { unzipSync } from "fflate";

const urls = import.meta.glob("../oracle/files/*", { query: "?inline", import: "default" });

/** The bytes of a file that the peers wrote. */
export async function peerFile(name) {
  const response = await fetch(await urls[`../oracle/files/${name}`]());
  return new Uint8Array(await response.arrayBuffer());
}

/** The files in one of the peers' archives, by name. */
export const peerArchive = async (name) => unzipSync(await peerFile(name));
