// What `saveFigure` needs of `tetrode/io`, in a module that it can load late.
export { extensionOf } from "../../io/source/source.js";
export { checkLocalPath, writeFile } from "../../io/source/target.js";
