// Resolves a file's imports, and reports those that clash or go unused.

import { decodeRune, isExported, isPrintable, quote, replacementCharacter, runeWidth } from "../base/text.ts";
import type { Import } from "../syntax/ast.ts";
import { codePointName } from "../syntax/scan-literals.ts";
import { type Package, PackageName } from "../types/entities.ts";
import { none } from "../types/types.ts";
import { unsafePackage } from "../types/universe.ts";
import type { Checker } from "./checker.ts";
import { type FileScope, reportRedeclared } from "./scope.ts";

function pathProblem(path: string): string | null {
  if (path === "") return "invalid import path (empty string)";
  for (let offset = 0; offset < path.length; ) {
    const rune = decodeRune(path, offset);
    if (!isPrintable(rune) || rune === replacementCharacter || " !\"#$%&'()*,:;<=>?[\\]^{|}`".includes(path[offset])) {
      return `invalid import path (invalid character ${codePointName(rune < 0 ? replacementCharacter : rune)})`;
    }
    offset += runeWidth(rune);
  }
  if (path.startsWith("/")) return "import path cannot be absolute path";
  const clean = path.replace(/\/(\.?\/)+/g, "/").replace(/\/$/, "");
  return clean === path || path.startsWith(".")
    ? null
    : `non-canonical import path ${quote(path)} (should be ${quote(clean)})`;
}

function findPackage(checker: Checker, { path, pathPosition }: Import): Package | null {
  if (path === "unsafe") return unsafePackage;
  if (path === "C" && checker.options.skipBodies) {
    checker.hasSilentErrors = true;
    return null;
  }
  const found = pathProblem(path) ?? checker.options.importer(path);
  if (typeof found !== "string") return found;
  checker.error(pathPosition, found);
  return null;
}

export function declareImports(checker: Checker, scope: FileScope): void {
  for (const declaration of scope.file.imports) {
    const imported = findPackage(checker, declaration);
    declaration.package = imported;
    const name =
      declaration.localName ?? imported?.name ?? declaration.path.slice(declaration.path.lastIndexOf("/") + 1);
    const entity = new PackageName(name, checker.pkg, declaration.position, imported);
    const other = scope.imports.get(name);
    if (name === "init") {
      checker.error(entity.position, "cannot import package as init - init must be a func");
    } else if (name === ".") {
      scope.dotImports.push(entity);
      scope.isIncomplete ||= imported === null;
    } else if (other !== undefined) {
      reportRedeclared(checker, entity.position, `${name} redeclared in this block`, other);
    } else if (name !== "_" && name !== "") {
      scope.imports.set(name, entity);
    }
  }
}

/** No name may be declared in both a file's block and the package's. */
export function checkImportClashes(checker: Checker, scope: FileScope): void {
  const visible = new Map<string, PackageName>(scope.imports);
  for (const dotImport of scope.dotImports) {
    for (const name of dotImport.imported?.names() ?? none) {
      if (!isExported(name)) continue;
      if (visible.has(name)) checker.error(dotImport.position, `${name} redeclared in this block`);
      else visible.set(name, dotImport);
    }
  }
  for (const [name, entity] of visible) {
    const declared = checker.pkg.scope.get(name);
    if (declared === undefined) continue;
    const source =
      entity.imported === null ? "a package" : `package ${entity.imported.name} (${quote(entity.imported.path)})`;
    const message = `${name} already declared through ${entity.name === "." ? "dot-" : ""}import of ${source}`;
    reportRedeclared(checker, declared.position, message, { name, position: entity.position });
  }
}

export function reportUnusedImports(checker: Checker, scope: FileScope): void {
  for (const { name, imported, used, position } of [...scope.imports.values(), ...scope.dotImports]) {
    if (used || imported === null) continue;
    const isPlain = name === "." || imported.path === name || imported.path.endsWith(`/${name}`);
    checker.error(position, `${quote(imported.path)} imported ${isPlain ? "" : `as ${name} `}and not used`);
  }
}
