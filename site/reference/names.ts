// The public names, and the guide's links to their reference.

export interface Name {
  name: string;
  isMethod: boolean;
  /** Some option or field has the same name. */
  isAlsoField: boolean;
  /** An export's entry point, or the classes that have a method. */
  owners: string[];
  summary: string;
  /** From the reference's folder. A method's has an anchor. */
  path: string;
}

/** build.js writes it. */
export const NAMES_FILE = "build/site-names.json";

const LINK = /<a class="reference" href="[^"]*?\/reference\/([^"]*)"/g;

/** The paths in the reference to which some HTML links, once for each link. */
export const pathsLinkedIn = (html: string): string[] => [...html.matchAll(LINK)].map(([, path]) => path!);

/** The names that a block of code imports from the library. */
export const importsOf = (code: string): string[] =>
  [...code.matchAll(/^import (?:type )?\{([^}]*)\} from "tetrode[/"]/gm)].flatMap(([, list]) =>
    list!.split(",").flatMap((item) => /^\s*(?:type )?(\w+)/.exec(item)?.[1] ?? []),
  );

/**
 * The name that a piece of code in a sentence stands for, as in `findPeaks(x)` or `signal.binAverage`, if that is sure.
 * @param imported What the page's examples import. A plain word such as `backend` may otherwise be an option or a method.
 */
export function nameIn(code: string, names: readonly Name[], imported: readonly string[]): Name | undefined {
  const [, owner, word = "", call] = /^(?:new |await )?(\w*\.)?(\w+)(\(.*\))?$/.exec(code) ?? [];
  const found = names.filter(({ name }) => name === word);
  const isPlain = word === word.toLowerCase();
  const exported = owner ? undefined : found.find(({ isMethod }) => !isMethod);
  const isOnly = found.length === 1 && (call !== undefined || !found[0]!.isAlsoField);
  if (exported) return !isPlain || isOnly || imported.includes(word) ? exported : undefined;
  return !isPlain && isOnly && found[0]!.isMethod ? found[0] : undefined;
}

/** `target` keeps the site's router from taking the link for one of its own. */
export const linkTo = ({ path }: Name, html: string, base: string): string =>
  `<a class="reference" href="${base}reference/${path}" target="_self">${html}</a>`;
