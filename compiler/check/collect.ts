// Makes an entity for each package-level name, and attaches methods to their types. Nothing is resolved here.

import { type FieldSyntax, type FunctionDeclaration, type Name, NodeKind } from "../syntax/ast.ts";
import { receiverBase } from "../syntax/parse-declarations.ts";
import { EntityKind, Func, NamedConstant, TypeName, Variable } from "../types/entities.ts";
import { type Named, TypeKind } from "../types/types.ts";
import { type Checker, Declared } from "./checker.ts";
import { checkDeclarationArity, resolveOnDemand } from "./declarations.ts";
import { resolveSignature } from "./functions.ts";
import { define, type FileScope, reportRedeclared } from "./scope.ts";
import { createGlobalType } from "./type-declarations.ts";

export function collectDeclarations(checker: Checker, scope: FileScope): void {
  for (const declaration of scope.file.declarations) {
    switch (declaration.kind) {
      case NodeKind.ConstantDeclaration:
        checkDeclarationArity(checker, declaration);
        declaration.names.forEach((name, index) => {
          const entity = new NamedConstant(name.name, checker.pkg, name.position);
          declareGlobal(checker, name, new Declared(entity, declaration, index, scope));
        });
        break;
      case NodeKind.VariableDeclaration: {
        checkDeclarationArity(checker, declaration);
        const group = declaration.names.map((name, index) =>
          declareGlobal(
            checker,
            name,
            new Declared(new Variable(name.name, checker.pkg, name.position), declaration, index, scope),
          ),
        );
        if (declaration.values.length === 1 && group.length > 1) for (const declared of group) declared.group = group;
        break;
      }
      case NodeKind.TypeDeclaration: {
        const entity = new TypeName(declaration.name.name, checker.pkg, declaration.position);
        const declared = declareGlobal(checker, declaration.name, new Declared(entity, declaration, 0, scope));
        entity.isAlias = declaration.isAlias;
        if (!declaration.isAlias) createGlobalType(checker, declared);
        break;
      }
      case NodeKind.FunctionDeclaration:
        collectFunction(checker, declaration, scope);
        break;
    }
  }
}

function declareGlobal(checker: Checker, name: Name, declared: Declared): Declared {
  const { entity } = declared;
  checker.declared.set(entity, declared);
  define(name, entity);
  const other = checker.pkg.scope.get(name.name);
  const isReserved = name.name === "init" || (name.name === "main" && checker.pkg.name === "main");
  if (isReserved && entity.kind !== EntityKind.Func) checker.error(name, `cannot declare ${name.name} - must be func`);
  else if (other !== undefined)
    reportRedeclared(checker, name.position, `${name.name} redeclared in this block`, other);
  else if (name.name !== "_" && name.name !== "init") checker.pkg.scope.set(name.name, entity);
  return declared;
}

function collectFunction(checker: Checker, declaration: FunctionDeclaration, scope: FileScope): void {
  const { name } = declaration;
  const func: Func = new Func(name.name, checker.pkg, name.position, () => resolveSignature(checker, declared));
  const declared: Declared = new Declared(func, declaration, 0, scope);
  func.declaration = declaration;
  if (declaration.receiverSyntax === null) {
    declareGlobal(checker, name, declared);
  } else {
    checker.declared.set(func, declared);
    define(name, func);
  }
}

/** Follows a receiver's type through aliases to a type that this package defines. The signature reports any misuse. */
function attachMethod(checker: Checker, func: Func, receiver: FieldSyntax): void {
  const base = receiverBase(receiver);
  const name = base.kind === NodeKind.Index ? base.operand : base;
  const entity = name.kind === NodeKind.Name ? checker.pkg.scope.get(name.name) : undefined;
  if (entity?.kind !== EntityKind.TypeName) return;
  if (entity.isAlias) resolveOnDemand(checker, checker.declared.get(entity) as Declared);
  let type = entity.type;
  func.pointerReceiver = base !== receiver.typeExpression;
  func.receiverName = receiver.name?.name ?? "";
  if (type.kind === TypeKind.Pointer && !func.pointerReceiver) {
    func.pointerReceiver = true;
    type = type.element;
  }
  if (type.kind === TypeKind.Named && type.entity.pkg === checker.pkg && type.origin === type) func.receiver = type;
}

export function attachMethods(checker: Checker): void {
  const methods = new Map<Named, Map<string, Func>>();
  for (const { entity, declaration } of checker.declared.values()) {
    if (entity.kind !== EntityKind.Func || declaration.kind !== NodeKind.FunctionDeclaration) continue;
    if (declaration.receiverSyntax !== null) attachMethod(checker, entity, declaration.receiverSyntax);
    if (entity.receiver === null || entity.name === "_") continue;
    const byName = methods.get(entity.receiver) ?? new Map<string, Func>();
    methods.set(entity.receiver, byName);
    const other = byName.get(entity.name);
    if (other === undefined) {
      byName.set(entity.name, entity);
    } else {
      const where = checker.fileSet.describe(other.position);
      checker.error(
        entity.position,
        `method ${entity.receiver.entity.name}.${entity.name} already declared at ${where}`,
      );
    }
  }
  for (const [type, byName] of methods) type.loadedMethods = [...byName.values()];
}
