// The two ways in which NWB is stored.
import { FileError } from "../../base/errors.js";
import type { FileFormat } from "../file-format.js";
import { hierarchyOf } from "../hdf5/direct/hierarchy.js";
import { isHdf5 } from "../hdf5/runtime.js";
import { extensionOf } from "../source/source.js";
import { ZarrStore } from "../zarr/store.js";
import { isNwb } from "./catalog.js";
import { NWBFile } from "./nwb-file.js";
import { ZarrHierarchy } from "./on-zarr.js";

export async function readZarrGroup(name: string, store: ZarrStore): Promise<NWBFile> {
  const root = await store.node("");
  if (!root) throw new FileError("there is no Zarr group there.");
  if (root.attributes.nwb_version === undefined)
    throw new FileError("it is Zarr, but not NWB. loadZarr opens its arrays.", "FILE_WRONG_TYPE");
  return NWBFile.open(name, (work) => work(new ZarrHierarchy(store)));
}

export const NWB: FileFormat = {
  name: "NWB",
  file: {
    extensions: ["nwb"],
    fits: async ({ head, file, extension, type }) =>
      isHdf5(head) && (extension === "nwb" || type === NWBFile || (await hierarchyOf(file)(isNwb))),
    read: ({ file }) => NWBFile.open(file.name, hierarchyOf(file)),
  },
};

export const NWB_ON_ZARR: FileFormat = {
  name: "Zarr",
  folder: {
    fits: async (tree) => extensionOf(tree.name) === "zarr" || (await ZarrStore.inFolder(tree).node("")) !== undefined,
    read: (tree) => readZarrGroup(tree.name, ZarrStore.inFolder(tree)),
    urls: /\.zarr\/?$|\.nwb\/$/,
  },
};
