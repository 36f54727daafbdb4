import { checkChoice, checkOptions, invalid } from "../../base/check.js";
import { Configurable } from "../../base/configurable.js";
import { FileError } from "../../base/errors.js";
import type { Basis, TransformerBasis } from "../../basis/index.js";
import type { GLM, PopulationGLM } from "../../glm/index.js";
import type { AnyEstimator, GridSearchCV, Pipeline } from "../../selection/index.js";
import { type ClassOf, expectClass, type InstanceOf } from "../expect-class.js";
import { Npz } from "../numpy/npz.js";
import { nameOf, type Source, withSource } from "../source/source.js";
import { checkLocalPath, writeFile } from "../source/target.js";
import { MANIFEST, readModel, writeModel } from "./format.js";
import { isUnreadable, NEMOS_CLASS, readNemos } from "./nemos.js";
import { writeNemos } from "./nemos-write.js";

/** What `loadModel` is typed to give, unless it is told the class. */
export type SavedModel = GLM | PopulationGLM | Basis | TransformerBasis | Pipeline | GridSearchCV;

/** The same with the classifiers, the GLM-HMM and the GAMs. */
export type AnySavedModel = SavedModel | AnyEstimator | GridSearchCV<AnyEstimator>;

export interface SaveModelOptions {
  /** "nemos" writes a fitted `GLM` or `PopulationGLM` for NeMoS's `load_model`. Default: "tetrode". */
  format?: "tetrode" | "nemos";
}

function encodeModel(caller: string, model: AnySavedModel, options: SaveModelOptions): Uint8Array[] {
  checkOptions(caller, options, ["format"]);
  if (checkChoice("format", options.format ?? "tetrode", ["tetrode", "nemos"]) === "nemos") return writeNemos(model);
  if (model instanceof Configurable) return writeModel(model);
  throw invalid("model", "a model, basis, pipeline or search", model);
}

/**
 * The bytes that `saveModel` would write, for a download or an upload.
 *
 * @param model A model, basis, pipeline or search.
 * @returns An NPZ archive, which `loadModel` reads.
 */
export function modelToBlob(model: AnySavedModel): Blob;
export function modelToBlob(model: AnySavedModel, options?: SaveModelOptions): Blob;
export function modelToBlob(model: AnySavedModel, given: SaveModelOptions | number = {}): Blob {
  // `models.map(modelToBlob)` passes each one's position here.
  const options = typeof given === "number" ? {} : given;
  return new Blob(encodeModel("modelToBlob", model, options) as Uint8Array<ArrayBuffer>[], { type: "application/zip" });
}

/**
 * Saves settings and weights in a versioned NPZ file that holds no code, so one with a function of your own in it
 * is refused. If anything fails, a file that was there before is left whole.
 *
 * @param path A local path, as text or a `URL` object. A file that is there is replaced.
 * @param model A model, basis, pipeline or search.
 */
export async function saveModel(
  path: string | URL,
  model: AnySavedModel,
  options: SaveModelOptions = {},
): Promise<void> {
  await writeFile(checkLocalPath(path), encodeModel("saveModel", model, options));
}

/**
 * Loads what `saveModel` wrote, or a model from NeMoS's `save_params`. A class checks and narrows the type.
 *
 * @param source The file's path or URL, a `Blob`, or its bytes.
 * @returns A new model, basis, pipeline or search, with the settings and any weights that were saved.
 */
export function loadModel(source: Source): Promise<SavedModel>;
export function loadModel<C extends ClassOf<AnySavedModel>>(source: Source, Class: C): Promise<InstanceOf<C>>;
export async function loadModel(source: Source, Class?: ClassOf<AnySavedModel>): Promise<unknown> {
  const check = expectClass(Class);
  const model = await withSource(source, async (file) => {
    const npz = await Npz.read(file, isUnreadable);
    if (npz.has(MANIFEST)) return readModel(npz);
    if (npz.has(NEMOS_CLASS)) return readNemos(npz);
    throw new FileError("it is not a model of Tetrode's or NeMoS's. For data, use loadFile.", "FILE_WRONG_TYPE");
  });
  return check(nameOf(source), model);
}
