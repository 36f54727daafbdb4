// Reads a remote file by range requests (RFC 9110, section 14).
import { joinArrays } from "../../array/rows.js";
import { messageOf, TetrodeError } from "../../base/errors.js";
import { checkSize } from "../limits.js";
import { accessLimits, checkUrlAllowed } from "./access.js";
import { PIECE, type Reader } from "./reader.js";

/** The first request takes this much, which covers most headers and many whole files. */
const HEAD = 2 ** 18;
const RETRY_DELAYS = [100, 400, 1600];
/** An answer may take any time, but must not be silent for this long. */
const PATIENCE = 60_000;

interface Answer {
  status: number;
  headers: Headers;
  body: Uint8Array;
}

export function joinUrl(folder: string, name: string): string {
  const url = new URL(folder);
  url.pathname = `${url.pathname.replace(/\/$/, "")}/${name.split("/").map(encodeURIComponent).join("/")}`;
  return url.href;
}

/** An answer that is no file. */
export class StatusError extends Error {
  constructor(readonly status: number) {
    super(`the server answered ${status}.`);
  }
}

/** As many as fetch follows. */
const MOST_REDIRECTS = 20;

/** Under limits of access, redirects are followed here, so that each target is checked before it is asked. */
async function fetchAllowed(url: string, init: RequestInit): Promise<Response> {
  if (!accessLimits()) return fetch(url, init);
  for (let [target, hops] = [url, 0]; hops <= MOST_REDIRECTS; hops++) {
    checkUrlAllowed(target, hops === 0 ? "it" : "the target of its redirect");
    const response = await fetch(target, { ...init, redirect: "manual" });
    const next = response.status >= 300 && response.status < 400 && response.headers.get("location");
    if (!next) return response;
    target = new URL(next, target).href;
  }
  throw new Error("it redirects without end");
}

/** What `Content-Range` says. A page on another origin is often not allowed to see it. */
function rangeOf({ headers }: Answer): { start?: number; end?: number; total?: number } {
  const [, ...parts] = /(\d+)-(\d+)\/(\d+)?/.exec(headers.get("content-range") ?? "") ?? [];
  const [start, end, total] = parts.map((part) => (part === undefined ? undefined : Number(part)));
  return { start, end, total };
}

async function requestOnce(url: string, init: RequestInit): Promise<Answer> {
  const controller = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> =>
    setTimeout(() => controller.abort(new Error("the server went silent")), PATIENCE);
  let timer = watch();
  try {
    const { status, ok, headers, body: stream } = await fetchAllowed(url, { ...init, signal: controller.signal });
    if (!ok || !stream) return { status, headers, body: new Uint8Array(0) };
    const what = "The server does not send ranges, and the whole file";
    checkSize(what, Number(headers.get("content-length")), "array");
    const [pieces, reader] = [[] as Uint8Array[], stream.getReader()];
    let size = 0;
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      clearTimeout(timer);
      timer = watch();
      pieces.push(next.value);
      size += next.value.length;
      checkSize(what, size, "array");
    }
    return { status, headers, body: joinArrays(Uint8Array, pieces) };
  } finally {
    clearTimeout(timer);
    controller.abort(); // Frees the connection of a body that was not read.
  }
}

/** `Retry-After` in milliseconds. It is given in seconds or as a date. */
function waitAskedFor({ headers }: Answer): number {
  const text = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now()) || 0;
}

/** A browser does not tell a page whether a server is down or has not allowed it, so the advice covers both. */
function adviceOnOrigin(url: string): string {
  if (typeof location === "undefined" || new URL(url, location.href).origin === location.origin) return "";
  if (location.protocol === "https:" && /^http:\/\/(?!(localhost|127\.0\.0\.1|\[::1\])[:/])/i.test(url))
    return " A page on https cannot read from http. Use an https address, or download the file and open that.";
  return ` If the address works in a tab of its own, its server does not allow this page (CORS). Download the file and open that, or have the server send "Access-Control-Allow-Origin: ${location.origin}" and allow the header Range.`;
}

/** Tries again after faults that may pass. It always starts from `url`, since a redirect's target can expire. */
async function request(url: string, init: RequestInit): Promise<Answer> {
  for (let attempt = 0; ; attempt++) {
    let fault: string;
    let [asked, advice] = [0, ""];
    try {
      const answer = await requestOnce(url, init);
      if (answer.status < 500 && answer.status !== 408 && answer.status !== 429) return answer;
      fault = `the server answered ${answer.status}`;
      asked = waitAskedFor(answer);
    } catch (error) {
      if (error instanceof TetrodeError) throw error;
      fault = messageOf((error as Error).cause ?? error);
      if (error instanceof TypeError) advice = adviceOnOrigin(url);
    }
    const delay = RETRY_DELAYS[attempt];
    if (delay === undefined) throw new Error(`${fault}, after ${attempt + 1} tries.${advice}`);
    await new Promise((resolve) => setTimeout(resolve, Math.max(delay, Math.min(asked, PATIENCE))));
  }
}

const requestRange = (url: string, offset: number, length: number): Promise<Answer> =>
  request(url, { headers: { range: `bytes=${offset}-${offset + length - 1}` } });

function checkStatus({ status }: Answer): void {
  if (status !== 200 && status !== 206) throw new StatusError(status);
}

/** Whether the body is a range of the compressed file, of which fetch has unpacked what it could. */
function isEncoded(answer: Answer): boolean {
  const [{ headers, body }, { start = 0, end }] = [answer, rangeOf(answer)];
  const stated = end === undefined ? body.length : end - start + 1;
  return (headers.get("content-encoding") ?? "identity") !== "identity" || body.length > stated;
}

/** The size of a file whose first range has come, or undefined if the server gives none that can be trusted. */
async function sizeOf(url: string, first: Answer): Promise<number | undefined> {
  if (isEncoded(first)) return undefined;
  const { total } = rangeOf(first);
  if (total !== undefined) return total;
  // HEAD may give the length of a compressed copy, so that length counts only if the file has exactly one byte
  // from its last position on.
  const { status, headers } = await request(url, { method: "HEAD" });
  const size = status === 200 ? Number(headers.get("content-length")) : 0;
  if (!(size > 0 && size >= first.body.length)) return undefined;
  const last = await requestRange(url, size - 1, 2);
  return last.status === 206 && last.body.length === 1 ? size : undefined;
}

async function download(url: string): Promise<Answer> {
  const answer = await request(url, {});
  if (answer.status !== 200) throw new StatusError(answer.status);
  return answer;
}

const VERSION_HEADERS = ["etag", "last-modified"];

const differInVersion = (a: Answer, b: Answer): boolean =>
  VERSION_HEADERS.some(
    (name) => a.headers.has(name) && b.headers.has(name) && a.headers.get(name) !== b.headers.get(name),
  );

/** Undefined if the server has no such file. */
export async function openUrl(url: string): Promise<Reader | undefined> {
  const head = await requestRange(url, 0, HEAD);
  if (head.status === 404 || head.status === 410) return undefined;
  if (head.status !== 416) checkStatus(head); // An empty file has no first byte.
  const trusted = head.status === 206 ? await sizeOf(url, head) : head.body.length;
  const first = trusted === undefined ? await download(url) : head;
  const size = trusted ?? first.body.length;
  // The start of the file, or all of it once the server has ignored a range.
  let known = first.body;

  const readPiece = async (offset: number, into: Uint8Array): Promise<number> => {
    const answer = await requestRange(url, offset, Math.min(into.length, PIECE));
    checkStatus(answer);
    const { start = offset, total = size } = rangeOf(answer);
    if (differInVersion(first, answer) || (answer.status === 200 ? answer.body.length : total) !== size) {
      throw new Error("it has changed since it was opened.");
    }
    if (answer.status === 200) {
      known = answer.body;
      return 0;
    }
    if (start !== offset || answer.body.length === 0 || isEncoded(answer))
      throw new Error("the server sent the wrong range.");
    into.set(answer.body.subarray(0, into.length));
    return answer.body.length;
  };

  return {
    size,
    async read(offset, into) {
      for (let done = 0; done < into.length; ) {
        const held = known.subarray(offset + done, offset + into.length);
        into.set(held, done);
        done += held.length || (await readPiece(offset + done, into.subarray(done)));
      }
    },
  };
}
