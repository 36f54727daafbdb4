// node site/reference/build.js FOLDER NAMES.json
// Writes TypeDoc's reference to a folder, and the list of its names, by which the guide links to it and search finds it.
import { writeFileSync } from "node:fs";
import { Application, Comment, ReflectionKind, RendererEvent } from "typedoc";

/** @import { DeclarationReflection, ProjectReflection, Router } from "typedoc" */
/** @import { Name } from "./names.js" */

const [folder = "", namesFile = ""] = process.argv.slice(2);

/** @type {(declaration: DeclarationReflection) => string} */
function summaryOf({ comment, signatures }) {
  const summary = comment?.summary ?? signatures?.[0]?.comment?.summary ?? [];
  return Comment.combineDisplayParts(summary.map(({ text }) => ({ kind: "text", text })));
}

/**
 * Each export, and each method of a class. A method that several classes inherit is listed once.
 * @param {ProjectReflection} project
 * @param {Router} router
 * @returns {Name[]}
 */
function namesIn(project, router) {
  const fields = project.getReflectionsByKind(ReflectionKind.Property | ReflectionKind.Accessor);
  const fieldNames = new Set(fields.map(({ name }) => name));
  /** @type {(declaration: DeclarationReflection, isMethod: boolean) => Name} */
  const nameOf = (declaration, isMethod) => ({
    name: declaration.name,
    isMethod,
    isAlsoField: fieldNames.has(declaration.name),
    owners: [declaration.parent?.name ?? ""],
    summary: summaryOf(declaration),
    path: router.getFullUrl(declaration),
  });
  const exported = (project.children ?? [])
    .flatMap(({ children }) => children ?? [])
    .filter((declaration) => router.hasOwnDocument(declaration));
  const classes = exported.filter((declaration) => declaration.kindOf(ReflectionKind.Class));
  /** @type {Map<string, Name>} */
  const methods = new Map();
  for (const declaration of classes.flatMap((owner) => owner.getChildrenByKind(ReflectionKind.Method))) {
    const method = nameOf(declaration, true);
    const key = `${method.name} ${method.summary}`;
    if (methods.has(key)) methods.get(key)?.owners.push(...method.owners);
    else methods.set(key, method);
  }
  return [...exported.map((declaration) => nameOf(declaration, false)), ...methods.values()];
}

const app = await Application.bootstrapWithPlugins({
  navigationLinks: { Guide: process.env.TETRODE_SITE_BASE ?? "/" },
  // An inherited example is on the page of every heir, and highlighting is the slowest part of writing a page.
  markdownItLoader({ options }) {
    const [{ highlight }, known] = [options, new Map()];
    /** @type {(code: string, language: string, attributes: string) => string} */
    options.highlight = (code, language, attributes) => {
      const key = `${language} ${code}`;
      if (!known.has(key)) known.set(key, highlight?.(code, language, attributes));
      return known.get(key);
    };
  },
});
app.renderer.on(RendererEvent.END, ({ project }) => {
  if (app.renderer.router) writeFileSync(namesFile, JSON.stringify(namesIn(project, app.renderer.router)));
});
const project = await app.convert();
if (project) {
  app.validate(project);
  await app.generateDocs(project, folder);
}
if (!project || app.logger.hasErrors() || app.logger.hasWarnings()) process.exitCode = 1;
