// A file or a folder, wherever it is.
import { RemoteFile } from "./remote-file.js";
import type { Listed, Source, Withheld } from "./types.js";

export interface Place {
  name: string;
  /** From the origin, with slashes. The origin's own is empty. */
  path: string;
  /** What the library's loaders take. */
  source: string | File | File[];
  /** Its path in an exported program. */
  code: string;
  /** Of a folder that can be listed. */
  folder?: Contents & { children(): Place[] };
}

/** All that is below a folder, by paths from there. */
interface Contents {
  files: Listed[];
  withheld: Withheld[];
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** Things by the first step of their paths, each with the rest of its path. */
function byChild<T extends { path: string }>(things: T[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const thing of things) {
    const [name = ""] = thing.path.split("/", 1);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push({ ...thing, path: thing.path.slice(name.length + 1) });
  }
  return groups;
}

/** A file's contents are itself, under an empty path. */
function placeOf(name: string, path: string, { files, withheld }: Contents): Place {
  const code = path ? `path + ${JSON.stringify(`/${path}`)}` : "path";
  if (files[0]?.path === "") return { name, path, source: files[0].file, code };
  const inFolder = (own: Listed): File =>
    Object.defineProperty(own.file, "webkitRelativePath", { value: `${name}/${own.path}`, configurable: true });
  function children(): Place[] {
    const [groups, withheldIn] = [byChild(files), byChild(withheld)];
    const names = [...groups.keys()].filter((child) => !child.startsWith(".")).sort(byName);
    return names.map((child) =>
      placeOf(child, path ? `${path}/${child}` : child, {
        files: groups.get(child)!,
        withheld: withheldIn.get(child) ?? [],
      }),
    );
  }
  return {
    name,
    path,
    code,
    get source() {
      return files.map(inFolder);
    },
    folder: { files, withheld, children },
  };
}

type Line = { path: string; size: number } | Withheld;

const isLine = (line: Partial<Record<string, unknown>> | null): boolean =>
  typeof line?.path === "string" && (typeof line.size === "number" || typeof line.problem === "string");

/** A URL that ends in a slash may list its folder as JSON, as `tetrode open` does. */
async function listingAt(url: string): Promise<Contents | undefined> {
  if (!url.endsWith("/")) return undefined;
  const lines: Line[] | undefined = await fetch(url)
    .then((response) => response.json())
    .catch(() => undefined);
  if (!Array.isArray(lines) || !lines.every(isLine)) return undefined;
  const fileAt = (path: string, size: number): File =>
    new RemoteFile(url + path.split("/").map(encodeURIComponent).join("/"), path.split("/").at(-1)!, size);
  return {
    files: lines.flatMap((line) => ("size" in line ? [{ path: line.path, file: fileAt(line.path, line.size) }] : [])),
    withheld: lines.filter((line) => "problem" in line),
  };
}

/** The place to open, and the path that a program would start from. */
export async function locate(source: Exclude<Source, { kind: "simulation" }>): Promise<{ place: Place; path: string }> {
  let [place, path]: [Place, string] = source.kind === "url" ? await locateUrl(source.url) : locateFiles(source.files);
  for (const step of source.within?.split("/") ?? []) {
    const child: Place | undefined = place.folder?.children().find(({ name }) => name === step);
    if (!child) throw new Error(`${place.name} has no ${step}.`);
    place = child;
  }
  return { place, path };
}

async function locateUrl(url: string): Promise<[Place, string]> {
  const { pathname, origin } = new URL(url);
  const name = decodeURIComponent(pathname.split("/").findLast(Boolean) ?? url);
  const listing = await listingAt(url);
  // What `tetrode open` serves is on this machine, and outlasts its address.
  const isLocal = origin === location.origin && pathname.startsWith("/local-");
  return [
    listing ? placeOf(name, "", listing) : { name, path: "", source: url, code: "path" },
    listing || isLocal ? name : url,
  ];
}

function locateFiles(files: Listed[]): [Place, string] {
  const [[root, below] = ["", []], ...others] = byChild(files);
  return others.length > 0
    ? [placeOf(`${files.length} files`, "", { files, withheld: [] }), "."]
    : [placeOf(root, "", { files: below, withheld: [] }), root];
}
