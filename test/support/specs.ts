// Builds our objects from the lists that test/oracle/specs.py builds NeMoS's from.
import * as tetrode from "tetrode";

export const library = { ...tetrode };

export function toBasis([name, args, options]) {
  if (name === "add" || name === "multiply") return toBasis(args[0])[name](toBasis(args[1]));
  return new library[name](...args, options);
}

export function toModel({ dispersion, mask, ...options }, single = false) {
  if (dispersion) options.observationModel = new tetrode.NegativeBinomialObservations({ scale: dispersion });
  if (mask) options.regularizer = new tetrode.GroupLasso({ mask });
  return new (single ? tetrode.GLM : tetrode.PopulationGLM)(options);
}
