import { activeEngine } from "./select.js";
import { bindKernels } from "./table.generated.js";

/** The functions of native/kernels/table.inc, on whichever backend is in use. */
export const kernels = bindKernels((signature, args) => activeEngine().call(signature, args));
