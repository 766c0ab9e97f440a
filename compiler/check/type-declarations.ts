// Declarations of defined types, aliases and type parameters.

import type { FieldSyntax, Name, TypeDeclaration } from "../syntax/ast.ts";
import { TypeName } from "../types/entities.ts";
import { fieldIndex } from "../types/lookup.ts";
import { isInterface } from "../types/predicates.ts";
import { Interface, invalidType, Named, none, type Type, TypeKind, TypeParameter, underlying } from "../types/types.ts";
import { type Checker, type Declared, isBroken } from "./checker.ts";
import { checkContainment, reportResolutionCycle } from "./cycles.ts";
import { checkInterfaceElement } from "./interfaces.ts";
import { declareLocal, define, reportRedeclared } from "./scope.ts";
import { checkType } from "./type-expressions.ts";

export function newTypeParameters(checker: Checker, list: readonly FieldSyntax[], first = 0): readonly TypeParameter[] {
  if (list.length === 0) return none;
  return list.map(
    ({ name }, index) => new TypeParameter((name as Name).name, first + index, checker.pkg, (name as Name).position),
  );
}

/** Brings a type parameter into scope under a name, which a method's receiver may choose anew. */
export function bindTypeParameter(checker: Checker, name: Name, parameter: TypeParameter): void {
  const entity = new TypeName(name.name, checker.pkg, name.position, parameter);
  define(name, entity);
  declareLocal(checker, entity);
}

/** Brings type parameters into scope, and checks their constraints. */
export function declareTypeParameters(
  checker: Checker,
  list: readonly FieldSyntax[],
  parameters = newTypeParameters(checker, list),
): readonly TypeParameter[] {
  if (list.length === 0) return none;
  checker.requireVersion(list[0].name as Name, 18, "type parameter");
  for (const [index, { name }] of list.entries()) bindTypeParameter(checker, name as Name, parameters[index]);
  list.forEach(({ typeExpression }, index) => {
    const parameter = parameters[index];
    let constraint = checkInterfaceElement(checker, typeExpression);
    if (constraint.kind === TypeKind.TypeParameter) {
      checker.error(typeExpression, "cannot use a type parameter as constraint");
      constraint = invalidType;
    }
    parameter.constraint = constraint;
    checker.later(() => {
      if (!isInterface(constraint) && !isBroken(constraint))
        parameter.constraint = new Interface(none, [constraint], true);
    });
  });
  return parameters;
}

/** `enter` runs the resolution of the underlying type in the declaration's scope. */
function createNamed(
  checker: Checker,
  entity: TypeName,
  declaration: TypeDeclaration,
  implicit: readonly TypeParameter[],
  enter: (action: () => Type) => Type,
): Named {
  const own = newTypeParameters(checker, declaration.typeParameters);
  let isStarted = false;
  const named: Named = new Named(entity, {
    typeParameters: () => (implicit.length === 0 ? own : [...implicit, ...own]),
    methods: () => none,
    underlying: () => {
      if (isStarted) {
        reportResolutionCycle(checker, entity);
        return invalidType;
      }
      isStarted = true;
      return enter(() => {
        declareTypeParameters(checker, declaration.typeParameters, own);
        const type = checkType(checker, declaration.typeExpression);
        if (type.kind === TypeKind.Named && !isBroken(type)) checker.definedFrom.set(named, type);
        if (type.kind !== TypeKind.TypeParameter) return underlying(type);
        checker.error(declaration.typeExpression, "cannot use a type parameter as RHS in type declaration");
        return invalidType;
      });
    },
  });
  named.implicitCount = implicit.length;
  named.ordinal = declaration.ordinal;
  entity.type = named;
  checker.namedTypes.push(named);
  return named;
}

export function createGlobalType(checker: Checker, declared: Declared): void {
  createNamed(checker, declared.entity as TypeName, declared.declaration as TypeDeclaration, none, (action) =>
    checker.resolve(declared, action),
  );
}

export function checkAlias(checker: Checker, entity: TypeName, declaration: TypeDeclaration): void {
  const isGeneric = declaration.typeParameters.length > 0;
  checker.requireVersion(declaration.position, isGeneric ? 23 : 9, isGeneric ? "generic type alias" : "type alias");
  entity.aliasTypeParameters = declareTypeParameters(checker, declaration.typeParameters);
  const type = checkType(checker, declaration.typeExpression);
  if (type.kind === TypeKind.TypeParameter && entity.aliasTypeParameters.includes(type)) {
    checker.error(declaration.typeExpression, "cannot use type parameter declared in alias declaration as RHS");
  } else {
    entity.type = type;
  }
}

export function checkLocalType(checker: Checker, declaration: TypeDeclaration): void {
  const context = checker.context;
  const entity = new TypeName(declaration.name.name, checker.pkg, declaration.position);
  const enter = <Result>(action: () => Result): Result => {
    checker.resolving.push(entity);
    const result = checker.within(context, action);
    checker.resolving.pop();
    return result;
  };
  entity.isAlias = declaration.isAlias;
  define(declaration.name, entity);
  declareLocal(checker, entity);
  if (declaration.isAlias) {
    enter(() => checkAlias(checker, entity, declaration));
  } else {
    const named = createNamed(checker, entity, declaration, context.typeParameters, enter);
    if (context.func !== null) {
      context.func.localTypes ??= [];
      context.func.localTypes.push(named);
    }
    checkContainment(checker, named);
  }
  checker.runDelayed();
}

/** A struct may not have a field and a method of one name. */
export function checkMethodNames(checker: Checker, type: Named): void {
  const structure = type.underlying;
  if (structure.kind !== TypeKind.Struct) return;
  for (const { name, position } of type.methods) {
    const index = fieldIndex(structure, name, checker.pkg);
    if (index >= 0)
      reportRedeclared(checker, position, `field and method with the same name ${name}`, structure.fields[index]);
  }
}
