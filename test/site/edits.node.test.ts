import { expect, it } from "vitest";
import { Edits } from "../../site/examples/edits.js";

const KEY = "tetrode-edits:/a.md";
const [ONE, TWIN, OTHER] = [
  { original: "1;", repeat: 0 },
  { original: "1;", repeat: 1 },
  { original: "2;", repeat: 0 },
];

function visits(stored?: string) {
  const items = new Map(stored === undefined ? [] : [[KEY, stored]]);
  const store = {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
  return { items, visit: (page = "/a.md") => new Edits(page, () => store) };
}

it("keeps each example's last edit, by its page and its text, until it is the original again", () => {
  const { items, visit } = visits();
  const [tab, otherTab] = [visit(), visit()];
  tab.keep(ONE, "first");
  otherTab.keep(TWIN, "");
  tab.keep(ONE, "second");
  tab.keep(OTHER, OTHER.original);
  expect(visit().all()).toEqual([
    { ...TWIN, code: "" },
    { ...ONE, code: "second" },
  ]);
  expect(visit("/b.md").all()).toEqual([]);
  for (const example of [ONE, TWIN]) tab.keep(example, example.original);
  expect(items.size).toBe(0);
});

it("reads version 1", () => {
  const { visit } = visits('{"version":1,"edits":[{"original":"1;","repeat":0,"code":"3;"}]}');
  expect(visit().all()).toEqual([{ ...ONE, code: "3;" }]);
});

it("neither reads nor overwrites a later version", () => {
  const stored = '{"version":2,"edits":[{"original":"1;","repeat":0,"code":"3;"}]}';
  const { items, visit } = visits(stored);
  expect([visit().all(), visit().keep(ONE, "4;"), items.get(KEY)]).toEqual([[], false, stored]);
});

it.each(["{", "null", "3", '{"version":1}', '{"version":1,"edits":[null,{"code":1}]}'])(
  "starts anew from %s",
  (stored) => {
    const edits = visits(stored).visit();
    expect([edits.all(), edits.keep(ONE, "4;"), edits.all()]).toEqual([[], true, [{ ...ONE, code: "4;" }]]);
  },
);

it("says when storage is forbidden", () => {
  const edits = new Edits("/a.md", () => {
    throw new Error("forbidden");
  });
  expect([edits.all(), edits.keep(ONE, "4;")]).toEqual([[], false]);
});
