import { invalid } from "../base/check.js";
import { FileError } from "../base/errors.js";
import { describe } from "../base/format.js";
import type { ClassifierGLM, ClassifierPopulationGLM, GridSearchCV, Pipeline } from "../models.js";
import type { TsGroup } from "../series/index.js";
import type { NWBFile } from "./nwb/nwb-file.js";
import type { Recording } from "./recording/recording.js";

/** A class that a loader is to check for, such as `Tsd`. */
export interface ClassOf<T> {
  /** What is loaded must inherit from this. */
  readonly prototype: T;
  /** What an error calls the class. */
  readonly name: string;
}

/** The instances of such a class. A generic class's prototype would leave its parameter untyped. */
export type InstanceOf<Class> = Class extends typeof TsGroup
  ? TsGroup
  : Class extends typeof NWBFile
    ? NWBFile
    : Class extends typeof Recording
      ? Recording
      : Class extends typeof Pipeline
        ? Pipeline
        : Class extends typeof GridSearchCV
          ? GridSearchCV
          : Class extends typeof ClassifierGLM
            ? ClassifierGLM
            : Class extends typeof ClassifierPopulationGLM
              ? ClassifierPopulationGLM
              : Class extends ClassOf<infer T>
                ? T
                : never;

/** Checks the class now, and gives a function that checks what is then loaded. */
export function expectClass(type: ClassOf<unknown> | undefined): <T>(name: string, value: T) => T {
  if (type !== undefined && typeof type !== "function") throw invalid("type", "a class such as Tsd", type);
  return (name, value) => {
    if (
      type === undefined ||
      Object.prototype.isPrototypeOf.call((type as ClassOf<unknown>).prototype ?? {}, value as object)
    )
      return value;
    throw new FileError(
      `${name} holds ${describe(value)}, not the ${(type as ClassOf<unknown>).name} asked for.`,
      "FILE_WRONG_TYPE",
    );
  };
}
