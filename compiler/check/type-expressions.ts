// Type expressions: names, instances and type literals, except interfaces.

import type { Position } from "../base/positions.ts";
import type { Integer } from "../constant/value.ts";
import {
  type ArrayType,
  type ChannelType,
  type Expression,
  type FunctionType,
  type Index,
  type InterfaceType,
  type MapType,
  Mode,
  type Name,
  NodeKind,
  Operator,
  type Selector,
  type SliceType,
  type StructType,
  type VariadicType,
} from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { EntityKind, type TypeName } from "../types/entities.ts";
import { hasTrait, isComparable, isUntyped, Trait } from "../types/predicates.ts";
import { instantiate, Substitution, substitute } from "../types/substitute.ts";
import { typeSetOf } from "../types/type-set.ts";
import {
  ArrayOf,
  Channel,
  Field,
  invalidType,
  MapOf,
  type Named,
  none,
  Pointer,
  Slice,
  Struct,
  type Type,
  TypeKind,
  type TypeParameter,
  underlying,
} from "../types/types.ts";
import { anyType, intType } from "../types/universe.ts";
import { type Checker, invalidate, isInvalid, setResult } from "./checker.ts";
import { checkContainment } from "./cycles.ts";
import { describe, entityKindName } from "./describe.ts";
import { applyEntity, checkByKind, checkValue, useExpressions } from "./expressions.ts";
import { checkSignature } from "./functions.ts";
import { verifyTypeArguments } from "./instantiation.ts";
import { checkInterfaceType } from "./interfaces.ts";
import { findEntity, reportRedeclared } from "./scope.ts";
import { represent } from "./untyped.ts";

/** Checks an expression that must be a type, which may be generic. */
export function checkGenericType(checker: Checker, expression: Expression): Type {
  if (expression.kind === NodeKind.Name) {
    const entity = findEntity(checker, expression.name, true);
    if (entity === null || entity.kind === EntityKind.TypeName) applyEntity(checker, expression, entity);
    else checker.reject(expression, `${expression.name} (${entityKindName(entity)}) is not a type`);
    if (entity?.kind === EntityKind.Variable || entity?.kind === EntityKind.PackageName) entity.used = true;
  } else if (expression.kind === NodeKind.Unary && expression.operator === Operator.Dereference) {
    const element = checkVariableType(checker, expression.operand);
    setResult(expression, Mode.Type, element.kind === TypeKind.Invalid ? element : new Pointer(element));
  } else if (expression.kind === NodeKind.Index) {
    checkGenericType(checker, expression.operand);
    instantiateType(checker, expression);
  } else if (expression.kind === NodeKind.Selector || expression.kind >= NodeKind.ArrayType) {
    checkByKind(checker, expression);
  } else {
    checker.reject(expression, `${expressionString(expression)} is not a type`);
    useExpressions(checker, [expression]);
    invalidate(expression);
  }
  if (expression.mode !== Mode.Type && !isInvalid(expression))
    checker.reject(expression, `${expressionString(expression)} is not a type`);
  return expression.type;
}

export function checkType(checker: Checker, expression: Expression): Type {
  checkGenericType(checker, expression);
  rejectGenericType(checker, expression);
  return expression.type;
}

/** The type parameters that a checked type expression still needs arguments for. */
function openTypeParameters(expression: Expression): readonly TypeParameter[] {
  if (expression.kind !== NodeKind.Name && expression.kind !== NodeKind.Selector) return none;
  const entity = expression.entity;
  if (entity === null || entity.kind !== EntityKind.TypeName || expression.mode !== Mode.Type) return none;
  if (entity.isAlias || entity.type.kind !== TypeKind.Named) return entity.aliasTypeParameters;
  const { typeParameters, implicitCount } = entity.type;
  return implicitCount === 0 ? typeParameters : typeParameters.slice(implicitCount);
}

export function rejectGenericType(checker: Checker, expression: Expression): void {
  const parameters = openTypeParameters(expression);
  if (parameters.length === 0) return;
  const list = parameters.map(({ name, constraint }) =>
    constraint === invalidType ? name : `${name} ${checker.show(constraint)}`,
  );
  checker.reject(
    expression,
    `cannot use generic type ${expressionString(expression)}[${list.join(", ")}] without instantiation`,
  );
}

/** Checks a type that values have, which therefore may not be a constraint. */
export function checkVariableType(checker: Checker, expression: Expression): Type {
  const type = checkType(checker, expression);
  rejectConstraint(checker, expression);
  return type;
}

export function rejectConstraint(checker: Checker, expression: Expression): void {
  const type = expression.type;
  const known = type.kind === TypeKind.Named ? type.origin.loadedUnderlying : type;
  if (known !== null && (known.kind !== TypeKind.Interface || known === anyType)) return;
  checker.later(() => {
    const structure = underlying(type);
    if (structure.kind !== TypeKind.Interface) return;
    const { terms, comparable } = typeSetOf(structure);
    // Before go1.18, the error is in the interface's own declaration.
    if ((terms === null && !comparable) || !checker.allows(18)) return;
    const cause = terms === null ? "is (or embeds) comparable" : "contains type constraints";
    checker.error(expression, `cannot use type ${checker.show(type)} outside a type constraint: interface ${cause}`);
  });
}

/** Finishes `T[A, B]`, whose operand has been checked as a type. */
export function instantiateType(checker: Checker, expression: Index): void {
  const { operand } = expression;
  const written = [expression.index, ...expression.moreIndices];
  const parameters = openTypeParameters(operand);
  const typeArguments = written.map((argument) => checkVariableType(checker, argument));
  expression.instantiates = true;
  invalidate(expression);
  if (isInvalid(operand)) return;
  if (parameters.length === 0) {
    checker.error(
      expression,
      `invalid operation: ${expressionString(expression)} (${expressionString(operand)} is not a generic type)`,
    );
    return;
  }
  checker.requireVersion(expression.position, 18, "type instantiation");
  if (typeArguments.includes(invalidType)) return;
  if (typeArguments.length !== parameters.length) {
    const problem = typeArguments.length < parameters.length ? "not enough" : "too many";
    checker.error(
      expression,
      `${problem} type arguments for type ${expressionString(operand)}: have ${typeArguments.length}, want ${parameters.length}`,
    );
    return;
  }
  const { type, isAlias } = (operand as Name | Selector).entity as TypeName;
  if (isAlias) {
    setResult(expression, Mode.Type, substitute(type, new Substitution(parameters, typeArguments)));
  } else {
    const origin = type as Named;
    setResult(
      expression,
      Mode.Type,
      instantiate(origin, [...origin.typeParameters.slice(0, origin.implicitCount), ...typeArguments]),
    );
  }
  checker.later(() => {
    // Resolving a type of this package is what resolves its constraints.
    if (!isAlias) checkContainment(checker, type);
    verifyTypeArguments(checker, expression.position, parameters, typeArguments, written);
  });
}

type TypeLiteral =
  ArrayType | SliceType | VariadicType | MapType | ChannelType | StructType | InterfaceType | FunctionType;

export function checkTypeLiteral(checker: Checker, expression: TypeLiteral): Type {
  switch (expression.kind) {
    case NodeKind.ArrayType: {
      if (expression.length === null)
        checker.error(expression, "invalid use of [...] array (outside a composite literal)");
      const length = expression.length === null ? null : checkArrayLength(checker, expression.length);
      const element = checkVariableType(checker, expression.element);
      checker.typeLiterals.push(expression);
      return length === null ? invalidType : new ArrayOf(element, length);
    }
    case NodeKind.SliceType:
      return new Slice(checkVariableType(checker, expression.element));
    case NodeKind.VariadicType:
      checker.error(expression, "invalid use of ...");
      return invalidType;
    case NodeKind.MapType: {
      const key = checkVariableType(checker, expression.key);
      checker.later(() => {
        if (isComparable(key)) return;
        const hint = key.kind === TypeKind.TypeParameter ? " (missing comparable constraint)" : "";
        checker.error(expression.key, `invalid map key type ${checker.show(key)}${hint}`);
      });
      return new MapOf(key, checkVariableType(checker, expression.element));
    }
    case NodeKind.ChannelType:
      checker.typeLiterals.push(expression);
      return new Channel(checkVariableType(checker, expression.element), expression.direction);
    case NodeKind.StructType:
      checker.typeLiterals.push(expression);
      return checkStructType(checker, expression);
    case NodeKind.InterfaceType:
      return checkInterfaceType(checker, expression);
    case NodeKind.FunctionType:
      return checkSignature(checker, expression, none, false);
  }
}

function checkArrayLength(checker: Checker, length: Expression): Integer | null {
  if (length.kind === NodeKind.Name && length.name !== "_") {
    const entity = findEntity(checker, length.name);
    if (entity?.kind !== EntityKind.Constant) {
      if (entity?.kind === EntityKind.Variable) entity.used = true;
      checker.error(
        length,
        entity === null
          ? `undefined array length ${length.name} or missing type constraint`
          : `invalid array length ${length.name}`,
      );
      return null;
    }
  }
  if (!checkValue(checker, length)) return null;
  if (length.constant === null) {
    checker.error(length, `array length ${describe(checker, length)} must be constant`);
    return null;
  }
  const isIntegral = hasTrait(length.type, Trait.Integer);
  const value = isIntegral || isUntyped(length.type) ? (represent(length.constant, intType) as Integer | null) : null;
  if (value !== null && value >= 0) return value;
  const text = describe(checker, length);
  checker.error(length, isIntegral ? `invalid array length ${text}` : `array length ${text} must be integer`);
  return null;
}

/** The name that an embedded field takes from its type. */
function embeddedName(expression: Expression): { name: string; position: Position } {
  if (expression.kind === NodeKind.Unary || expression.kind === NodeKind.Index) return embeddedName(expression.operand);
  return expression.kind === NodeKind.Selector
    ? { name: expression.name, position: expression.namePosition }
    : (expression as Name);
}

function checkStructType(checker: Checker, expression: StructType): Type {
  const fields: Field[] = [];
  const byName = new Map<string, Field>();
  let previous: Expression | null = null;
  for (const syntax of expression.fields) {
    const { typeExpression } = syntax;
    const type = typeExpression === previous ? typeExpression.type : checkVariableType(checker, typeExpression);
    const { name, position } = syntax.name ?? embeddedName(typeExpression);
    const field = new Field(name, checker.pkg, type, syntax.name === null, String(syntax.tag?.value ?? ""), position);
    checker.written.note(position, typeExpression);
    const other = byName.get(name);
    previous = typeExpression;
    if (other !== undefined) {
      reportRedeclared(checker, position, `${name} redeclared`, other);
      continue;
    }
    if (name !== "_") byName.set(name, field);
    fields.push(field);
    if (field.embedded) checker.later(() => checkEmbeddedField(checker, typeExpression, type));
  }
  return new Struct(fields);
}

function checkEmbeddedField(checker: Checker, at: Expression, type: Type): void {
  const isPointer = type.kind === TypeKind.Pointer;
  const kind = underlying(isPointer ? type.element : type).kind;
  if (kind === TypeKind.UnsafePointer) checker.error(at, "embedded field type cannot be unsafe.Pointer");
  else if (kind === TypeKind.Pointer) checker.error(at, "embedded field type cannot be a pointer");
  else if (kind === TypeKind.TypeParameter)
    checker.error(at, "embedded field type cannot be a (pointer to a) type parameter");
  else if (kind === TypeKind.Interface && isPointer)
    checker.error(at, "embedded field type cannot be a pointer to an interface");
}
