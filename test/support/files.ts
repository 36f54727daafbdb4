import { strFromU8, strToU8, unzipSync } from "fflate";

const urls = import.meta.glob("../oracle/files/*", { query: "?inline", import: "default" });

/** The bytes of a file that the peers wrote. */
export async function peerFile(name) {
  const response = await fetch(await urls[`../oracle/files/${name}`]());
  return new Uint8Array(await response.arrayBuffer());
}

/** Files by path, as a browser's folder picker gives them. */
export const picked = (contents, root = "folder") =>
  Object.entries(contents).map(([path, bytes]) =>
    Object.defineProperty(new File([bytes], path.split("/").at(-1)), "webkitRelativePath", {
      value: `${root}/${path}`,
    }),
  );

/** Those of an archive's files that lie in a folder, by their paths from there. */
export const within = (contents, folder) =>
  Object.fromEntries(
    Object.entries(contents).flatMap(([path, bytes]) =>
      path.startsWith(`${folder}/`) ? [[path.slice(folder.length + 1), bytes]] : [],
    ),
  );

/** The bytes with some text replaced. */
export const edited = (bytes, from, to) => strToU8(strFromU8(bytes, true).replace(from, to), true);

/** The files in one of the peers' archives, by name. */
export const peerArchive = async (name) => unzipSync(await peerFile(name));
