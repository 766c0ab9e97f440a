// The bodies of a package's functions. One that is known to be unchanged is not parsed or checked unless its code is
// asked for: a summary stands in for what it contributes to the rules about the whole package.

import { type FunctionDeclaration, NodeKind } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Func } from "../types/entities.ts";
import type { Checker, Declared } from "./checker.ts";
import { checkFunctionBody } from "./functions.ts";
import { Context, type FileScope } from "./scope.ts";

export interface BodySummary {
  /** The names that it takes from outside itself. Those of other packages are written `qualifier.Name`. */
  readonly names: readonly string[];
  /** The declarations that order it among the initialisers, as `declarationName` gives them. */
  readonly dependencies: readonly string[];
}

/** `Type.method` for a method. */
export function declarationName(entity: Entity): string {
  return entity.kind === EntityKind.Func && entity.receiver !== null
    ? `${entity.receiver.entity.name}.${entity.name}`
    : entity.name;
}

export class Bodies {
  private readonly unchecked = new Set<Func>();

  constructor(private readonly checker: Checker) {}

  /** Generic bodies are a part of their declarations, so they are checked apart from the others, and always. */
  checkAll(areGeneric: boolean): void {
    const { checker } = this;
    const { unchangedBody } = checker.options;
    const byName = new Map(
      [...(unchangedBody === undefined ? [] : checker.declared.values())].map((declared) => [
        declarationName(declared.entity),
        declared,
      ]),
    );
    for (const declared of checker.declared.values()) {
      const { entity, declaration } = declared;
      if (declaration.kind !== NodeKind.FunctionDeclaration || (declaration.mentions !== null) !== areGeneric) continue;
      const func = entity as Func;
      const summary = areGeneric || checker.diagnostics.length > 0 ? null : (unchangedBody?.(func, this) ?? null);
      if (summary === null) this.check(declared);
      else {
        this.unchecked.add(func);
        for (const name of summary.names) {
          markUsed(declared.scope, name);
          // A constant can start to measure a variable, and so to order initialisers, with the same fingerprint.
          const named = byName.get(name);
          if (named?.entity.kind === EntityKind.Constant && named.dependencies !== null) declared.dependOn(named);
        }
        for (const name of summary.dependencies) declared.dependOn(byName.get(name) as Declared);
      }
    }
  }

  /** Makes sure that the function has a checked body. */
  complete(func: Func): void {
    if (!this.unchecked.delete(func)) return;
    this.check(this.declaredOf(func));
    const [problem] = this.checker.diagnostics;
    if (problem !== undefined) throw new Error(`a body that was taken as unchanged does not check: ${problem.message}`);
  }

  /** What one of a summary's names means now. */
  resolve(func: Func, name: string): Entity | null {
    const { scope } = this.declaredOf(func);
    const dot = name.indexOf(".");
    return dot < 0
      ? scope.peekGlobal(name)
      : (scope.imports.get(name.slice(0, dot))?.imported?.lookup(name.slice(dot + 1)) ?? null);
  }

  /** For a body that was checked with `recordsNames`. */
  summaryOf(func: Func): BodySummary {
    const { dependencies, declaration } = this.declaredOf(func);
    return {
      names: [...((declaration as FunctionDeclaration).outerNames ?? [])],
      dependencies: [...(dependencies ?? [])].map(({ entity }) => declarationName(entity)),
    };
  }

  private declaredOf(func: Func): Declared {
    return this.checker.declared.get(func) as Declared;
  }

  private check(declared: Declared): void {
    const { checker } = this;
    const declaration = declared.declaration as FunctionDeclaration;
    const errors = declaration.parseDeferredBody?.() ?? [];
    if (checker.options.recordsNames) declaration.outerNames = new Set();
    if (checker.options.recordsMentions) declaration.mentions ??= new Set();
    checker.diagnostics.push(...errors);
    if (errors.length === 0)
      checkFunctionBody(
        checker,
        declared.entity as Func,
        declaration,
        new Context(declared.scope, declared, { count: 0 }),
      );
  }
}

function markUsed(scope: FileScope, name: string): void {
  const qualifier = scope.imports.get(name);
  if (qualifier !== undefined) qualifier.used = true;
  else if (scope.dotImports.length > 0) scope.findGlobal(name);
}
