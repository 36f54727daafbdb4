// Runs every @example in the source, and checks each line of the form `expression; // => value`.
import * as tetrode from "tetrode";
import { expect, it, onTestFinished } from "vitest";

const sources = import.meta.glob("../ts/**/*.ts", { query: "?raw", import: "default", eager: true });

const plain = (value) => (ArrayBuffer.isView(value) ? [...value] : value);

for (const [file, source] of Object.entries(sources)) {
  for (const [, comment] of source.matchAll(/@example\n([\s\S]*?)\*\//g)) {
    const code = comment.replace(/^\s*\* ?/gm, "");
    it(`${file.slice(3)}: ${code.split("\n")[0]}`, () => {
      const { threads } = tetrode.backend();
      onTestFinished(() => tetrode.configure({ threads }));
      expect.hasAssertions();
      const check = (actual, expected) => expect(plain(actual)).toEqual(expected);
      const body = code.replace(/^(.*);\s*\/\/ => (.*)$/gm, "check($1, $2);");
      new Function("check", ...Object.keys(tetrode), body)(check, ...Object.values(tetrode));
    });
  }
}
