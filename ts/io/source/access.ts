// What a queue's worker lets its jobs read. Every path and URL is checked where it is opened, so the limit also
// holds for the files that a named file refers to, and for the targets of links and redirects.
import { FileError } from "../../base/errors.js";

export interface Access {
  /** Absolute folders. */
  readonly roots: readonly string[];
  /** Absolute URLs. Each allows itself and what lies below it. */
  readonly urls: readonly string[];
}

let limits: Access | undefined;

/** Sets the limits of this thread. Without any, everything can be read. */
export function limitAccess(access: Access | undefined): void {
  limits = access;
}

export const accessLimits = (): Access | undefined => limits;

export const notAllowed = (what: string, flag: string): FileError =>
  new FileError(`${what} is outside what this worker's ${flag} allows.`, "FILE_UNREADABLE");

/** A server may decode these before it follows "..". */
const HIDDEN_SEPARATOR = /%2f|%5c|%25|\.\.;/i;

export function checkUrlAllowed(location: string, what = "it"): void {
  if (!limits) return;
  const { origin, pathname } = new URL(location);
  const allows = (prefix: URL): boolean => {
    const folder = prefix.pathname.replace(/\/?$/, "/");
    return (
      origin === prefix.origin &&
      `${pathname}/`.startsWith(folder) &&
      (folder === "/" || !HIDDEN_SEPARATOR.test(pathname.slice(folder.length)))
    );
  };
  if (!limits.urls.some((prefix) => allows(new URL(prefix)))) throw notAllowed(what, "--allow-url");
}
