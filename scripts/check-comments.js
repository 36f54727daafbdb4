// node scripts/check-comments.js [FOLDER...]
// Lists what the public API's comments leave unsaid, in all of ts/ or in some of its folders.
import { relative, sep } from "node:path";
import ts from "typescript";
import { stop } from "./workspace.js";

const ENTRY_POINTS = ["index", "io/index", "parallel/index", "parallel/queue/index", "plot/index"];

const config = ts.parseJsonConfigFileContent(
  ts.readConfigFile("tsconfig.build.json", ts.sys.readFile).config,
  ts.sys,
  ".",
);
const program = ts.createProgram(
  ENTRY_POINTS.map((name) => `ts/${name}.ts`),
  config.options,
);
const checker = program.getTypeChecker();
/** @type {Set<string>} */
const gaps = new Set();
/** @type {Set<ts.Symbol>} */
const seen = new Set();

/** @type {(node: ts.Node) => string} */
const fileOf = (node) => relative(".", node.getSourceFile().fileName).replaceAll(sep, "/");

/** @type {(node: ts.Node, gap: string) => void} */
function report(node, gap) {
  gaps.add(`${fileOf(node)}:${node.getSourceFile().getLineAndCharacterOfPosition(node.getStart()).line + 1} ${gap}`);
}

/** @type {(node: ts.Declaration) => boolean} */
const isPublic = (node) =>
  fileOf(node).startsWith("ts/") &&
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
  !/^[#[]/.test(ts.getNameOfDeclaration(node)?.getText() ?? "") &&
  !ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "internal");

/** @type {(node: ts.Node) => boolean} */
const hasSummary = (node) => ts.getJSDocCommentsAndTags(node).some((doc) => ts.isJSDoc(doc) && doc.comment);

/**
 * Each field of an options object or of a result has a line.
 * @param {ts.TypeNode | undefined} type
 * @returns {void}
 */
function checkFields(type) {
  if (!type) return;
  const whole = checker.getNonNullableType(checker.getTypeFromTypeNode(type));
  for (const part of whole.isUnion() ? whole.types : [whole])
    if (!part.isClass() && !(part.symbol?.flags & ts.SymbolFlags.Class))
      for (const field of part.getProperties()) {
        const own = field.declarations?.filter((node) => ts.isPropertySignature(node) && isPublic(node)) ?? [];
        if (own[0] && !own.some(hasSummary)) report(own[0], `the field ${field.name} has no line`);
      }
}

/**
 * Overloads share the comment of the first, and an override that of what it overrides.
 * @param {string} name
 * @param {ts.SignatureDeclaration[]} signatures
 * @returns {void}
 */
function checkCall(name, signatures) {
  const [first] = signatures;
  if (!first) return;
  for (const { parameters, type } of signatures.filter(
    (own) => signatures.length === 1 || !("body" in own && own.body),
  )) {
    checkFields(type);
    for (const parameter of parameters) checkFields(parameter.type);
  }
  if (ts.getCombinedModifierFlags(first) & ts.ModifierFlags.Override || name === "toString") return;
  const isConstructor = ts.isConstructorDeclaration(first);
  if (!isConstructor && !hasSummary(first)) report(first, `${name} has no summary`);
  for (const parameter of first.parameters)
    if (parameter.name.getText() !== "options" && ts.getJSDocParameterTags(parameter).length === 0)
      report(first, `${name} has no @param ${parameter.name.getText()}`);
  if (!isConstructor && !/^(Promise<)?void>?$/.test(first.type?.getText() ?? "") && !ts.getJSDocReturnTag(first))
    report(first, `${name} has no @returns`);
}

/** @type {(symbol: ts.Symbol) => void} */
function check(exported) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  const [first, ...others] = symbol.declarations ?? [];
  if (seen.has(symbol) || !first || !isPublic(first)) return;
  seen.add(symbol);
  const calls = [first, ...others].filter((node) => ts.isFunctionLike(node) && !ts.isAccessor(node));
  const isValue =
    symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Variable | ts.SymbolFlags.Property | ts.SymbolFlags.Accessor);
  if (calls.length > 0) checkCall(symbol.name, /** @type {ts.SignatureDeclaration[]} */ (calls));
  else if (isValue && symbol.getDocumentationComment(checker).length === 0 && !ts.isParameter(first))
    report(first, `${symbol.name} has no summary`);
  if (!(symbol.flags & ts.SymbolFlags.Class)) return;
  const members = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)].flatMap((type) =>
    type.getProperties(),
  );
  for (const member of members) check(member);
  const constructors = symbol.members?.get(ts.InternalSymbolName.Constructor)?.declarations?.filter(isPublic);
  checkCall(`new ${symbol.name}`, /** @type {ts.SignatureDeclaration[]} */ (constructors ?? []));
}

for (const file of program.getRootFileNames().map(program.getSourceFile)) {
  const module = file && checker.getSymbolAtLocation(file);
  for (const symbol of checker.getExportsOfModule(module ?? stop("An entry point is missing."))) check(symbol);
}
const folders = process.argv.slice(2);
const found = [...gaps].filter((gap) => folders.length === 0 || folders.some((folder) => gap.startsWith(folder)));
if (found.length > 0)
  stop(`${found.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).join("\n")}\n${found.length} gaps.`);
