// The phases of checking a package: names, then declarations, then bodies, then the rules about the whole.

import { latestLanguageVersion } from "../sdk/release.ts";
import { type File, NodeKind } from "../syntax/ast.ts";
import type { Func } from "../types/entities.ts";
import type { Initializer } from "./api.ts";
import type { Bodies } from "./bodies.ts";
import type { Checker } from "./checker.ts";
import { attachMethods, collectDeclarations } from "./collect.ts";
import { checkContainment, checkInstantiationCycles, checkInterfaceCycles } from "./cycles.ts";
import { checkDeclarationCycles } from "./declaration-cycles.ts";
import { checkInitializer, resolveOnDemand } from "./declarations.ts";
import { applyDirectives, checkBodyPresence } from "./directives.ts";
import { checkFunctionForm } from "./functions.ts";
import { checkImportClashes, declareImports, reportUnusedImports } from "./imports.ts";
import { orderInitializers } from "./initialization.ts";
import type { FileScope } from "./scope.ts";
import { checkMethodNames } from "./type-declarations.ts";
import { checkTypeSizes } from "./unsafe.ts";

export function checkFiles(checker: Checker, allScopes: readonly FileScope[], bodies: Bodies): Initializer[] {
  checker.pkg.name = allScopes[0].file.packageName;
  const scopes = allScopes.filter(({ file }) => checkPackageClause(checker, file));
  for (const scope of scopes) {
    declareImports(checker, scope);
    collectDeclarations(checker, scope);
  }
  for (const scope of scopes) checkImportClashes(checker, scope);
  attachMethods(checker);

  // Types come first, so that one that contains itself is found before any expression measures or compares it.
  for (const named of [...checker.namedTypes]) {
    checkContainment(checker, named);
    checkMethodNames(checker, named);
  }
  checker.runDelayed();
  for (const declared of checker.declared.values()) {
    const { entity, declaration } = declared;
    resolveOnDemand(checker, declared);
    if (declaration.kind === NodeKind.VariableDeclaration) checkInitializer(checker, declared, declaration);
    else if (declaration.kind === NodeKind.FunctionDeclaration) checkFunctionForm(checker, entity as Func, declaration);
    checker.runDelayed();
  }
  for (const checkPendingBody of checker.pendingBodies) checkPendingBody();
  bodies.checkAll(true);
  // Directives are a part of the declarations that decide whether a body is unchanged.
  const before = checker.diagnostics.length;
  for (const { file } of scopes) applyDirectives(checker, file);
  const directiveErrors = checker.diagnostics.length - before;
  bodies.checkAll(false);

  checkDeclarationCycles(checker);
  const initializers = orderInitializers(checker);
  const { skipBodies, hasBlankSummaries } = checker.options;
  if (!skipBodies && !hasBlankSummaries) for (const scope of scopes) reportUnusedImports(checker, scope);
  if (checker.diagnostics.length === directiveErrors) checkWellTypedPackage(checker);
  return initializers;
}

function checkPackageClause(checker: Checker, { packageName, packageNamePosition, languageVersion }: File): boolean {
  const { pkg } = checker;
  const newest = Math.min(checker.sdkVersion, latestLanguageVersion);
  if (languageVersion > newest) {
    checker.error(
      packageNamePosition,
      `file requires newer Go version go1.${languageVersion} (this compiler knows go1.${newest})`,
    );
  }
  if (packageName === "_") checker.error(packageNamePosition, "invalid package name _");
  if (packageName !== pkg.name)
    checker.error(packageNamePosition, `package ${packageName}; expected package ${pkg.name}`);
  return packageName === pkg.name;
}

/** The checks that would only add noise to other errors, or that need all types to be valid. */
function checkWellTypedPackage(checker: Checker): void {
  checkInstantiationCycles(checker);
  checkInterfaceCycles(checker);
  checkTypeSizes(checker);
  for (const { entity, declaration } of checker.declared.values()) {
    if (declaration.kind === NodeKind.FunctionDeclaration) checkBodyPresence(checker, entity as Func, declaration);
  }
}
