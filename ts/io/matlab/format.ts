import { TsGroup } from "../../series/index.js";
import type { AnyLoaded, FileFormat } from "../file-format.js";
import { readMatResult } from "../results/mat.js";
import { NOTES } from "../results/notes.js";
import { readCellExplorer } from "./cell-explorer.js";
import { isMat, readMat } from "./load-mat.js";

const CELL_EXPLORER_FILE = /spikes\.cellinfo\.mat$/i;

export const MATLAB: FileFormat = {
  name: "MATLAB",
  file: {
    extensions: ["mat"],
    fits: ({ head }) => isMat(head),
    async read({ file, type }) {
      const isCellExplorer = type === TsGroup || CELL_EXPLORER_FILE.test(file.name);
      // Of CellExplorer's large files, only the names are read here.
      const variables = await readMat(file, false, (names) => (isCellExplorer && !names.includes(NOTES) ? [] : names));
      if (Object.hasOwn(variables, NOTES)) return readMatResult(variables) as AnyLoaded;
      return isCellExplorer ? readCellExplorer(file) : variables;
    },
  },
  claims: /\.mat$/i,
};
