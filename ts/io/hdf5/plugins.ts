import { files } from "#files";
import { FileError, messageOf } from "../../base/errors.js";
import { FILTER_PLUGINS } from "../hdf5-filters.js";
import type { Library } from "./runtime.js";

const installed = new Set<number>();

/** Puts a filter's plugin where the library looks for it, if there is one. For any other, HDF5's error names it. */
export async function installFilter(library: Library, id: number): Promise<void> {
  const url = FILTER_PLUGINS.get(id);
  if (!url || installed.has(id)) return;
  const plugin = await files.readOwn(url()).catch((cause) => {
    throw new FileError(`the decoder of HDF5 filter ${id} is missing: ${messageOf(cause)}`, "FILE_UNREADABLE", {
      cause,
    });
  });
  const [folder] = library.get_plugin_search_paths();
  (library.FS as unknown as { mkdirTree(path: string): void }).mkdirTree(folder!);
  library.FS.writeFile(`${folder}/libH5Z${id}.so`, plugin);
  installed.add(id);
}
