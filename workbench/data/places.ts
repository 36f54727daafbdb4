// A file or a folder, wherever it is.
import { RemoteFile } from "./remote-file.js";
import type { Listed, Source } from "./types.js";

export interface Place {
  name: string;
  /** What the library's loaders take. */
  source: string | File | File[];
  /** Its path in an exported program. */
  code: string;
  /** Of a folder that can be listed. */
  children?: () => Place[];
}

/** `files` have their paths from this place, and a file's own is empty. */
function placeOf(name: string, files: Listed[], below: string): Place {
  const code = below ? `path + ${JSON.stringify(below)}` : "path";
  if (files[0]?.path === "") return { name, source: files[0].file, code };
  const inFolder = ({ path, file }: Listed): File =>
    Object.defineProperty(file, "webkitRelativePath", { value: `${name}/${path}`, configurable: true });
  const names = [...new Set(files.map(({ path }) => path.split("/")[0]!))]
    .filter((child) => !child.startsWith("."))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return {
    name,
    code,
    get source() {
      return files.map(inFolder);
    },
    children: () => names.map((child) => placeOf(child, under(child, files), `${below}/${child}`)),
  };
}

const under = (name: string, files: Listed[]): Listed[] =>
  files.flatMap(({ path, file }) =>
    `${path}/`.startsWith(`${name}/`) ? [{ path: path.slice(name.length + 1), file }] : [],
  );

/** A URL that ends in a slash may list its folder as JSON, as `tetrode open` does. */
async function listingAt(url: string): Promise<Listed[] | undefined> {
  if (!url.endsWith("/")) return undefined;
  const listing: unknown = await fetch(url)
    .then((response) => response.json())
    .catch(() => undefined);
  if (!Array.isArray(listing) || !listing.every((item) => typeof item?.path === "string" && item.size >= 0))
    return undefined;
  return listing.map(({ path, size }: { path: string; size: number }) => ({
    path,
    file: new RemoteFile(url + path.split("/").map(encodeURIComponent).join("/"), path.split("/").at(-1)!, size),
  }));
}

/** The place to open, and the path that a program would start from. */
export async function locate(source: Exclude<Source, { kind: "simulation" }>): Promise<{ place: Place; path: string }> {
  let [place, path]: [Place, string] = source.kind === "url" ? await locateUrl(source.url) : locateFiles(source.files);
  for (const step of source.within?.split("/") ?? []) {
    const child: Place | undefined = place.children?.().find(({ name }) => name === step);
    if (!child) throw new Error(`${place.name} has no ${step}.`);
    place = child;
  }
  return { place, path };
}

async function locateUrl(url: string): Promise<[Place, string]> {
  const { pathname, origin } = new URL(url);
  const name = decodeURIComponent(pathname.split("/").findLast(Boolean) ?? url);
  const files = await listingAt(url);
  // What `tetrode open` serves is on this machine, and outlasts its address.
  const isLocal = origin === location.origin && pathname.startsWith("/local-");
  return [files ? placeOf(name, files, "") : { name, source: url, code: "path" }, files || isLocal ? name : url];
}

function locateFiles(files: Listed[]): [Place, string] {
  const [root = "", ...others] = new Set(files.map(({ path }) => path.split("/")[0]));
  return others.length > 0
    ? [placeOf(`${files.length} files`, files, ""), "."]
    : [placeOf(root, under(root, files), ""), root];
}
