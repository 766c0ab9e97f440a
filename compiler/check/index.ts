// The front end's entry points: parse and check a package, or one imported generic function.

import { enterPhase, Phase } from "../base/phases.ts";
import type { Diagnostic, FileSet } from "../base/positions.ts";
import { latestLanguageVersion } from "../sdk/release.ts";
import { type File, NodeKind } from "../syntax/ast.ts";
import { parseFile } from "../syntax/parse.ts";
import { BodyParsing } from "../syntax/parser.ts";
import { EntityKind, type Func, type Package, PackageName } from "../types/entities.ts";
import { none } from "../types/types.ts";
import { unsafePackage } from "../types/universe.ts";
import type { CheckedPackage, CheckOptions, ImportedFunctionSource, SourceInput } from "./api.ts";
import { Bodies } from "./bodies.ts";
import { Checker } from "./checker.ts";
import { checkFunctionBody } from "./functions.ts";
import { checkFiles } from "./package.ts";
import { Context, define, FileScope } from "./scope.ts";

export type * from "./api.ts";

/** A //go:build line can lower a file's version, but only to the release that gave such lines that meaning. */
const lowestFileVersion = 21;

export function checkPackage(sources: readonly SourceInput[], options: CheckOptions): CheckedPackage {
  const {
    pkg,
    fileSet,
    skipBodies = false,
    languageVersion = Math.min(fileSet.sdkVersion, latestLanguageVersion),
  } = options;
  enterPhase(Phase.Parse);
  const files: File[] = [];
  const syntaxErrors: Diagnostic[] = [];
  let firstTypeOrdinal = 1;
  let areWhole = true;
  for (const { name, bytes } of sources) {
    const { file, isWhole, errors, nextTypeOrdinal } = parseFile(fileSet.add(name, bytes), {
      bodies: skipBodies ? BodyParsing.Never : options.unchangedBody ? BodyParsing.OnDemand : BodyParsing.Now,
      isFragment: false,
      firstTypeOrdinal,
    });
    file.languageVersion = file.buildVersion === 0 ? languageVersion : Math.max(file.buildVersion, lowestFileVersion);
    files.push(file);
    areWhole &&= isWhole;
    syntaxErrors.push(...errors);
    firstTypeOrdinal = nextTypeOrdinal;
  }
  enterPhase(Phase.Check);
  const scopes = files.map((file) => new FileScope(file, pkg));
  const checker = new Checker(options, scopes[0]);
  const bodies = new Bodies(checker);
  const empty = {
    bodies,
    functions: none,
    initFunctions: none,
    variables: none,
    initializers: none,
    imports: none,
    namedTypes: none,
    linkerDirectives: none,
  };
  if (!areWhole || files.length === 0) {
    return { ...empty, pkg, fileSet, files, initializerVariableCount: 0, diagnostics: tidy(fileSet, syntaxErrors) };
  }
  checker.diagnostics.push(...syntaxErrors);
  const initializers = checkFiles(checker, scopes, bodies);
  const entities = [...checker.declared.keys()].filter(({ name }) => name !== "_");
  const functions = entities.filter((entity) => entity.kind === EntityKind.Func);
  const isInit = (func: Func): boolean => func.name === "init" && func.receiver === null;
  const imports = new Set(files.flatMap((file) => file.imports.map((declaration) => declaration.package)));
  return {
    pkg,
    fileSet,
    files,
    functions: functions.filter((func) => !isInit(func)),
    initFunctions: functions.filter(isInit),
    variables: entities.filter((entity) => entity.kind === EntityKind.Variable),
    initializers,
    initializerVariableCount: checker.initializerNumbering.count,
    imports: [...imports].filter((imported): imported is Package => imported !== null && imported !== unsafePackage),
    namedTypes: checker.namedTypes,
    linkerDirectives: checker.linkerDirectives,
    bodies,
    diagnostics: tidy(fileSet, checker.diagnostics),
  };
}

/** Checks the body in the scope of its home package, and sets `func.declaration`. `func` must be its own origin. */
export function checkImportedFunction(func: Func, source: ImportedFunctionSource, fileSet: FileSet): Diagnostic[] {
  const pkg = func.pkg as Package;
  const fragment = fileSet.add(source.fileName, source.text, source.line, source.column);
  fragment.hasRecordedNames = true;
  const { file, errors } = parseFile(fragment, {
    bodies: BodyParsing.Now,
    isFragment: true,
    firstTypeOrdinal: source.firstTypeOrdinal,
  });
  const declaration = file.declarations.at(0);
  if (errors.length > 0) return tidy(fileSet, errors);
  if (
    declaration?.kind !== NodeKind.FunctionDeclaration ||
    declaration.typeParameters.length !== func.type.typeParameters.length
  ) {
    return [
      { position: fragment.base, message: `the export data of ${pkg.path} does not hold the source of ${func.name}` },
    ];
  }
  file.packageName = pkg.name;
  file.languageVersion = source.languageVersion;
  const scope = new FileScope(file, pkg);
  for (const [name, imported] of source.imports) scope.imports.set(name, new PackageName(name, pkg, 0, imported));
  for (const imported of source.dotImports) scope.dotImports.push(new PackageName(".", pkg, 0, imported));
  const checker = new Checker({ pkg, fileSet, importer: (path) => `cannot import ${path} here` }, scope);
  define(declaration.name, func);
  func.declaration = declaration;
  checkFunctionBody(checker, func, declaration, new Context(scope, null, { count: 0 }));
  return tidy(fileSet, checker.diagnostics);
}

/** Sorts diagnostics, and drops those that repeat a message on one line. */
function tidy(fileSet: FileSet, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const seen = new Set<string>();
  return diagnostics
    .toSorted((left, right) => left.position - right.position)
    .filter(({ position, message }) => {
      const { file, line } = fileSet.place(position);
      const key = `${file}:${line}:${message}`;
      return !seen.has(key) && seen.add(key);
    });
}
