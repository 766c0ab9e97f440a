// The ways to check an expression, by what its place allows, and the simplest expressions: names and literals.
// A check writes its result into the node. An invalid node has been reported, and is passed over in silence.

import { isExported } from "../base/text.ts";
import {
  type Expression,
  type Literal,
  LiteralKind,
  Mode,
  type Name,
  NodeKind,
  Operator,
  type Selector,
  type TypeAssertion,
  Unary,
} from "../syntax/ast.ts";
import { expressionString, startOf } from "../syntax/print.ts";
import { type Entity, EntityKind, type TypeName } from "../types/entities.ts";
import { isInterface } from "../types/predicates.ts";
import { instantiate } from "../types/substitute.ts";
import { invalidType, type Type, TypeKind } from "../types/types.ts";
import {
  anyType,
  comparableType,
  emptyTuple,
  iotaEntity,
  untypedComplex,
  untypedFloat,
  untypedInt,
  untypedNil,
  untypedRune,
  untypedString,
} from "../types/universe.ts";
import { whyImpossible } from "./assignability.ts";
import { checkCall } from "./calls.ts";
import { type Checker, invalidate, isBroken, setConstant, setResult } from "./checker.ts";
import { checkCompositeLiteral } from "./composites.ts";
import { reportResolutionCycle } from "./cycles.ts";
import { noteOperandType } from "./declaration-cycles.ts";
import { describe } from "./describe.ts";
import { checkFunctionLiteral } from "./functions.ts";
import { checkIndex, checkSlice } from "./indexing.ts";
import { instantiateFunction, isGenericFunction } from "./instantiation.ts";
import { checkBinary, checkUnary } from "./operations.ts";
import { findEntity } from "./scope.ts";
import { checkSelector } from "./selectors.ts";
import { checkTypeLiteral, checkVariableType } from "./type-expressions.ts";
import { checkOverflow } from "./untyped.ts";

/** Allows anything: a type, a built-in, a generic function, or a call with any number of results. */
export function checkAny(checker: Checker, expression: Expression): void {
  checkByKind(checker, expression);
  if (checker.context.body === null || checker.resolving.length > 0) noteOperandType(checker, expression.type);
}

/** As `checkAny`, for an expression that is no operand. */
export function checkByKind(checker: Checker, expression: Expression): void {
  switch (expression.kind) {
    case NodeKind.Name:
      applyEntity(checker, expression, findEntity(checker, expression.name));
      break;
    case NodeKind.Literal:
      checkLiteral(checker, expression);
      break;
    case NodeKind.CompositeLiteral:
      checkCompositeLiteral(checker, expression, null);
      break;
    case NodeKind.FunctionLiteral:
      checkFunctionLiteral(checker, expression);
      break;
    case NodeKind.Selector:
      checkSelector(checker, expression);
      break;
    case NodeKind.Index:
      checkIndex(checker, expression);
      break;
    case NodeKind.SliceExpression:
      checkSlice(checker, expression);
      break;
    case NodeKind.TypeAssertion:
      checkTypeAssertion(checker, expression);
      break;
    case NodeKind.Call:
      checkCall(checker, expression);
      break;
    case NodeKind.Unary:
      checkUnary(checker, expression);
      break;
    case NodeKind.Binary:
      checkBinary(checker, expression);
      break;
    case NodeKind.BadExpression:
      break;
    default:
      setResult(expression, Mode.Type, checkTypeLiteral(checker, expression));
  }
}

/** Requires a checked expression to be one value, which may be a generic function. Tells whether it is. */
export function requireOperand(checker: Checker, expression: Expression): boolean {
  const mode = expression.mode;
  if (mode >= Mode.Constant) {
    // Inference does not reach into parentheses.
    if (expression.parenthesis !== 0 && isGenericFunction(expression))
      return instantiateFunction(checker, expression, null);
    if (expression.kind !== NodeKind.Call || expression.type.kind !== TypeKind.Tuple) return true;
    checker.reject(expression, `multiple-value ${describe(checker, expression)} in single-value context`);
  } else if (mode !== Mode.Invalid) {
    const problem =
      mode === Mode.NoValue ? "used as value" : mode === Mode.Builtin ? "must be called" : "is not an expression";
    checker.reject(expression, `${describe(checker, expression)} ${problem}`);
  }
  return false;
}

/** Checks one value that is about to be assigned, which may be a generic function. */
function checkOperand(checker: Checker, expression: Expression): boolean {
  checkAny(checker, expression);
  return requireOperand(checker, expression);
}

/** For an element, a key or a sent value. From Go 1.27 on, its place can instantiate a generic function. */
export function checkPlacedValue(checker: Checker, expression: Expression): boolean {
  return checker.sdkVersion >= 27 ? checkOperand(checker, expression) : checkValue(checker, expression);
}

/** Requires a checked expression to be one value with a type of its own. */
export function requireValue(checker: Checker, expression: Expression): boolean {
  if (!requireOperand(checker, expression)) return false;
  return !isGenericFunction(expression) || instantiateFunction(checker, expression, null);
}

export function checkValue(checker: Checker, expression: Expression): boolean {
  checkAny(checker, expression);
  return requireValue(checker, expression);
}

/** A node for one result of an expression that has several. It prints as the expression does. */
export function resultOf(expression: Expression, type: Type): Expression {
  const result = new Unary(startOf(expression), Operator.None, expression);
  setResult(result, Mode.Value, type);
  return result;
}

/** Checks a list of operands. A lone call with several results stands for those. */
export function checkOperands(checker: Checker, list: readonly Expression[]): readonly Expression[] {
  if (list.length !== 1) {
    for (let index = 0; index < list.length; index++) checkOperand(checker, list[index]);
    return list;
  }
  const only = list[0];
  checkAny(checker, only);
  const type = only.type;
  if (type.kind === TypeKind.Tuple && type.elements.length > 0)
    return type.elements.map((element) => resultOf(only, element));
  requireOperand(checker, only);
  return list;
}

/** Checks expressions whose place is in error, so that the names in them count as used. */
export function useExpressions(checker: Checker, list: readonly (Expression | null)[]): void {
  for (const expression of list) {
    if (expression === null || isBlank(expression)) continue;
    if (expression.kind === NodeKind.CompositeLiteral) checkCompositeLiteral(checker, expression, invalidType);
    else checkAny(checker, expression);
  }
}

export function isBlank(expression: Expression): boolean {
  return expression.kind === NodeKind.Name && expression.name === "_";
}

/** Finishes a name that has been looked up. */
export function applyEntity(checker: Checker, name: Name, entity: Entity | null): void {
  name.entity = entity;
  if (entity === null) {
    if (name.name === "_") checker.error(name.position, "cannot use _ as value or type");
    else if (!(checker.context.scope.isIncomplete && isExported(name.name)))
      checker.error(name.position, `undefined: ${name.name}`);
    invalidate(name);
    return;
  }
  if (entity.kind === EntityKind.Variable) entity.used = true;
  denote(checker, name, entity);
}

/** Gives a plain or qualified name the meaning of its entity. */
export function denote(checker: Checker, name: Name | Selector, entity: Entity): void {
  switch (entity.kind) {
    case EntityKind.Variable:
      setResult(name, Mode.Variable, entity.type);
      break;
    case EntityKind.Func:
      name.typeArguments = null;
      setResult(name, Mode.Value, entity.type);
      break;
    case EntityKind.Constant:
      if (entity !== iotaEntity) {
        if (entity.value === null) invalidate(name);
        else setConstant(name, entity.type, entity.value);
      } else if (checker.context.iota < 0) {
        checker.reject(name, "cannot use iota outside constant declaration");
      } else {
        setConstant(name, untypedInt, checker.context.iota);
      }
      break;
    case EntityKind.TypeName:
      setResult(name, Mode.Type, denotedType(checker, name, entity));
      break;
    case EntityKind.Builtin:
      setResult(name, Mode.Builtin, emptyTuple);
      break;
    case EntityKind.Nil:
      setResult(name, Mode.Value, untypedNil);
      break;
    case EntityKind.PackageName:
      checker.reject(name, `use of package ${name.name} without selector`);
      break;
  }
}

function denotedType(checker: Checker, name: Expression, entity: TypeName): Type {
  const type = entity.type;
  if (entity.pkg === null) {
    if (type === anyType || type === comparableType) checker.requireVersion(name, 18, `predeclared ${entity.name}`);
  } else if (entity.isAlias) {
    // A package-level alias reports its own cycle, when it is looked up.
    if (type === invalidType && checker.resolving.includes(entity) && !checker.declared.has(entity))
      reportResolutionCycle(checker, entity);
  } else if (
    type.kind === TypeKind.Named &&
    type.implicitCount > 0 &&
    type.typeParameters.length === type.implicitCount
  ) {
    return instantiate(type, type.typeParameters);
  }
  return type;
}

const literalTypes = [untypedInt, untypedFloat, untypedComplex, untypedRune, untypedString];

function checkLiteral(checker: Checker, literal: Literal): void {
  const { value, text, literalKind } = literal;
  if (value === null) {
    checker.reject(
      literal,
      text.length > 100
        ? `excessively long constant: ${text.slice(0, 10)}... (${text.length} chars)`
        : `malformed constant: ${text} (its exponent is too large)`,
    );
    return;
  }
  setConstant(literal, literalTypes[literalKind], value);
  if (typeof value === "bigint") checkOverflow(checker, literal, "");
  if (literalKind === LiteralKind.Rune || checker.allows(13)) return;
  if (text.includes("_")) checker.requireVersion(literal, 13, "underscore in numeric literal");
  else if (/^0b/i.test(text)) checker.requireVersion(literal, 13, "binary literal");
  else if (/^0o/i.test(text)) checker.requireVersion(literal, 13, "0o/0O-style octal literal");
  else if (/^0x/i.test(text) && literalKind !== LiteralKind.Integer)
    checker.requireVersion(literal, 13, "hexadecimal floating-point literal");
}

function checkTypeAssertion(checker: Checker, assertion: TypeAssertion): void {
  const { operand, typeExpression } = assertion;
  const isValid = checkValue(checker, operand);
  if (typeExpression === null) {
    checker.reject(assertion, "invalid syntax tree: use of .(type) outside type switch");
    return;
  }
  const type = checkVariableType(checker, typeExpression);
  invalidate(assertion);
  if (!isValid || isBroken(operand.type)) return;
  if (operand.type.kind === TypeKind.TypeParameter) {
    checker.error(
      operand,
      `invalid operation: cannot use type assertion on type parameter value ${describe(checker, operand)}`,
    );
  } else if (!isInterface(operand.type)) {
    checker.error(operand, `invalid operation: ${describe(checker, operand)} is not an interface`);
  } else {
    const cause = whyImpossible(checker, type, operand.type);
    if (cause !== null) {
      checker.error(
        assertion,
        `impossible type assertion: ${expressionString(assertion)}\n\t${checker.show(type)} does not implement ${checker.show(operand.type)} ${cause}`,
      );
    }
    setResult(assertion, Mode.CommaOk, type);
  }
}
