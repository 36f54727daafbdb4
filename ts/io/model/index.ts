import { invalid } from "../../base/check.js";
import { Configurable } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import type { Basis, TransformerBasis } from "../../basis/index.js";
import type { GLM, PopulationGLM } from "../../glm/index.js";
import type { GridSearchCV, Pipeline } from "../../selection/index.js";
import { type ClassOf, expectClass, type InstanceOf } from "../expect-class.js";
import { Npz } from "../numpy/npz.js";
import { nameOf, type Source, withSource } from "../source/source.js";
import { checkLocalPath, writeFile } from "../source/target.js";
import { MANIFEST, readModel, writeModel } from "./format.js";
import { isUnreadable, NEMOS_CLASS, readNemos } from "./nemos.js";

/** What `saveModel` takes, fitted or not. */
export type SavedModel = GLM | PopulationGLM | Basis | TransformerBasis | Pipeline | GridSearchCV;

function encodeModel(model: SavedModel): Uint8Array[] {
  if (model instanceof Configurable) return writeModel(model);
  throw invalid("model", "a model, basis, pipeline or search", model);
}

/** The bytes that `saveModel` would write, for a download or an upload. */
export function modelToBlob(model: SavedModel): Blob {
  return new Blob(encodeModel(model) as Uint8Array<ArrayBuffer>[], { type: "application/zip" });
}

/**
 * Saves settings and weights in a versioned NPZ file that holds no code, so one with a function of your own in it
 * is refused. If anything fails, a file that was there before is left whole.
 */
export async function saveModel(path: string | URL, model: SavedModel): Promise<void> {
  await writeFile(checkLocalPath(path), encodeModel(model));
}

/** Loads what `saveModel` wrote, or a GLM from NeMoS's `save_params`. A class checks and narrows the type. */
export function loadModel(source: Source): Promise<SavedModel>;
export function loadModel<C extends ClassOf<SavedModel>>(source: Source, Class: C): Promise<InstanceOf<C>>;
export async function loadModel(source: Source, Class?: ClassOf<SavedModel>): Promise<unknown> {
  const check = expectClass(Class);
  const model = await withSource(source, async (file) => {
    const npz = await Npz.read(file, isUnreadable);
    if (npz.has(MANIFEST)) return readModel(npz);
    if (npz.has(NEMOS_CLASS)) return readNemos(npz);
    throw new FileError("it is not a model of Tetrode's or NeMoS's. For data, use loadFile.", "FILE_WRONG_TYPE");
  });
  return check(nameOf(source), model);
}
