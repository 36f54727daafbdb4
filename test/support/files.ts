const urls = import.meta.glob("../oracle/files/*", { query: "?inline", import: "default" });

/** The bytes of a file that the peers wrote. */
export async function peerFile(name) {
  const response = await fetch(await urls[`../oracle/files/${name}`]());
  return new Uint8Array(await response.arrayBuffer());
}
