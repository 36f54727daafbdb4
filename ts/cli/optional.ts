import { BackendError } from "../base/errors.js";

/** Loads a part of Tetrode that needs optional packages, and says how to install them if they are missing. */
export async function importOptional<T>(load: () => Promise<T>, packages: string): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new BackendError(`Packages are missing. Run: npm install ${packages}`);
  }
}
