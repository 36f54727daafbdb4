// Seeded damage to files.
const EDGES = [0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];
const NUMERALS = ["0", "1", "-1", "2", "0.5", "1e9", "2147483648", "99999999999999999999", "1e999", ""];

export const pick = (random, items) => items[Math.floor(random.uniform() * items.length)];

/** One to three edits: a bit, a byte, a number in binary or in text, a cut, or a copied stretch. */
export function mutateBytes(random, original) {
  const below = (count) => Math.floor(random.uniform() * count);
  let bytes = Buffer.from(original);
  const splice = (at, removed, added) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
  for (let edits = pick(random, [1, 1, 2, 3]); edits > 0 && bytes.length > 0; edits--) {
    // Headers are at the start, and a ZIP archive's directory at the end.
    const near = below(Math.min(bytes.length, 160));
    const at = pick(random, [below(bytes.length), below(bytes.length), near, bytes.length - 1 - near]);
    const width = pick(random, [1, 2, 4]);
    const numeral = pick(random, [...bytes.toString("latin1").matchAll(/\d+/g)]) ?? { 0: "", index: at };
    const from = below(bytes.length);
    bytes = pick(random, [
      () => splice(at, 1, Uint8Array.of(bytes[at] ^ (1 << below(8)))),
      () => splice(at, 1, Uint8Array.of(below(256))),
      () => splice(at, 1, Uint8Array.of(bytes[from])),
      () => splice(at, width, new Uint8Array(Uint32Array.of(pick(random, EDGES)).buffer, 0, width)),
      () => splice(numeral.index, numeral[0].length, Buffer.from(pick(random, NUMERALS))),
      () => splice(at, pick(random, [1, 8, bytes.length]), new Uint8Array(0)),
      () => splice(at, pick(random, [0, 8]), bytes.subarray(from, from + 8)),
    ])();
  }
  return new Uint8Array(bytes);
}

/** The JSON with one of its values removed, or replaced by another of its own or by something odd. */
export function mutateJson(random, text) {
  const root = { json: JSON.parse(text) };
  const placesIn = (node) =>
    Object.entries(node).flatMap(([key, value]) => [
      [node, key],
      ...(value && typeof value === "object" ? placesIn(value) : []),
    ]);
  const places = placesIn(root);
  const [[node, key], [other, otherKey]] = [pick(random, places), pick(random, places)];
  const odd = pick(random, [undefined, null, true, -1, 0, 1, 0.5, 3, 1e9, 1e300, "", "__proto__", [], {}]);
  node[key] = random.uniform() < 0.5 ? odd : structuredClone(other[otherKey]);
  return JSON.stringify(root.json) ?? "";
}
