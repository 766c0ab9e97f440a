// Instantiating generic functions, from written type arguments, a call's arguments or the type that one is assigned to.
// Until then, such an operand has the generic signature, and its name holds the type arguments written so far.

import type { Position } from "../base/positions.ts";
import { type Call, type Expression, type Index, Mode, type Name, NodeKind, type Selector } from "../syntax/ast.ts";
import { expressionString, startOf } from "../syntax/print.ts";
import { commonUnderlying } from "../types/structure.ts";
import { renamedParameters, Substitution, substitute, substituteSignature } from "../types/substitute.ts";
import { invalidType, none, Signature, type Type, TypeKind, type TypeParameter, underlying } from "../types/types.ts";
import { anyType } from "../types/universe.ts";
import { whyUnsatisfied } from "./assignability.ts";
import { parameterFor } from "./calls.ts";
import { type Checker, countOf, invalidate, isInvalid, setResult } from "./checker.ts";
import { recordTypeFlow } from "./cycles.ts";
import { Inference } from "./inference.ts";
import { checkVariableType } from "./type-expressions.ts";

export function isGenericFunction(operand: Expression): boolean {
  const type = operand.type;
  return type.kind === TypeKind.Signature && type.typeParameters.length > 0;
}

function functionName(operand: Expression): Name | Selector {
  return (operand.kind === NodeKind.Index ? operand.operand : operand) as Name | Selector;
}

/** Checks type arguments against their constraints. A failure is reported at the argument, if that was written. */
export function verifyTypeArguments(
  checker: Checker,
  position: Position,
  parameters: readonly TypeParameter[],
  typeArguments: readonly Type[],
  written: readonly Expression[],
): void {
  const substitution = new Substitution(parameters, typeArguments);
  for (let index = 0; index < parameters.length; index++) {
    const { constraint } = parameters[index];
    const cause =
      constraint === anyType
        ? null
        : whyUnsatisfied(checker, typeArguments[index], substitute(constraint, substitution));
    if (cause !== null) {
      checker.error(written[index] ?? position, cause);
      return;
    }
    recordTypeFlow(checker, position, parameters[index].origin, typeArguments[index]);
  }
}

function finishInstantiation(
  checker: Checker,
  operand: Expression,
  typeArguments: readonly Type[],
  position: Position,
): Signature {
  const generic = operand.type as Signature;
  const signature = substituteSignature(generic, new Substitution(generic.typeParameters, typeArguments));
  const name = functionName(operand);
  const written = operand.kind === NodeKind.Index ? [operand.index, ...operand.moreIndices] : none;
  name.typeArguments = typeArguments;
  name.type = signature;
  operand.type = signature;
  checker.later(() => verifyTypeArguments(checker, position, generic.typeParameters, typeArguments, written));
  return signature;
}

/** Finishes `f[A, B]`, whose operand is a generic function. */
export function applyTypeArguments(checker: Checker, expression: Index): void {
  const generic = expression.operand.type as Signature;
  const written = [expression.index, ...expression.moreIndices];
  const typeArguments = written.map((argument) => checkVariableType(checker, argument));
  const wanted = generic.typeParameters.length;
  expression.instantiates = true;
  checker.requireVersion(expression.position, 18, "function instantiation");
  if (typeArguments.includes(invalidType)) return;
  if (written.length > wanted) {
    checker.error(
      written[wanted],
      `got ${written.length} type arguments but ${expressionString(expression.operand)} has ${countOf(wanted, "type parameter")}`,
    );
    return;
  }
  setResult(expression, Mode.Value, generic);
  functionName(expression).typeArguments = typeArguments;
  if (written.length === wanted) finishInstantiation(checker, expression, typeArguments, startOf(expression));
}

/** Adds an operand's type parameters to an inference, and returns its signature in terms of those. */
function enterFunction(checker: Checker, inference: Inference, operand: Expression): Signature {
  const generic = operand.type as Signature;
  const written = functionName(operand).typeArguments ?? none;
  let parameters = generic.typeParameters;
  let signature = new Signature(generic.parameters, generic.results, generic.variadic);
  // A recursive call, or a function that takes part twice, needs unknowns apart from the parameters already in play.
  if (checker.context.typeParameters.includes(parameters[0]) || inference.parameters.includes(parameters[0])) {
    const fresh = renamedParameters(parameters);
    signature = substituteSignature(signature, new Substitution(parameters, fresh));
    parameters = fresh;
  }
  for (let index = 0; index < parameters.length; index++) inference.add(parameters[index], written[index] ?? null);
  return written.length === 0
    ? signature
    : substituteSignature(signature, new Substitution(parameters.slice(0, written.length), written));
}

/** Instantiates a generic function that is used as a value, with the help of the type it is assigned to. */
export function instantiateFunction(checker: Checker, operand: Expression, target: Type | null): boolean {
  const structure = target && (checker.sdkVersion >= 27 ? commonUnderlying(target) : underlying(target));
  const wanted = structure?.kind === TypeKind.Signature ? structure : null;
  if (wanted === null && operand.kind !== NodeKind.Index) {
    checker.reject(operand, `cannot use generic function ${expressionString(operand)} without instantiation`);
    return false;
  }
  const inference = new Inference(checker, operand.position, operand);
  const signature = enterFunction(checker, inference, operand);
  const how = operand.kind === NodeKind.Index ? "partially" : "implicitly";
  if (wanted !== null) checker.requireVersion(operand, 21, `${how} instantiated function in assignment`);
  const typeArguments = wanted === null || inference.match(wanted, signature, operand) ? inference.solve() : null;
  if (typeArguments === null) invalidate(operand);
  else finishInstantiation(checker, operand, typeArguments, startOf(operand));
  return typeArguments !== null;
}

/** Infers the type arguments of a call, if it needs any, together with those of the generic functions among its operands. */
export function inferCall(
  checker: Checker,
  call: Call,
  generic: Signature,
  operands: readonly Expression[],
): Signature | null {
  // Before go1.21, an operand's written type arguments had to determine the rest by themselves.
  for (const operand of checker.allows(21) ? none : operands.filter(isGenericFunction))
    if (operand.kind === NodeKind.Index) instantiateFunction(checker, operand, null);
  if (operands.some(isInvalid)) return null;
  const isGeneric = generic.typeParameters.length > 0;
  if (isGeneric && call.callee.kind !== NodeKind.Index)
    checker.requireVersion(call.position, 18, "implicit function instantiation");
  const inference = new Inference(checker, call.position, call.callee);
  const signature = isGeneric ? enterFunction(checker, inference, call.callee) : generic;
  const types = operands.map((operand) => {
    if (!isGenericFunction(operand)) return operand.type;
    checker.requireVersion(operand, 21, "implicitly instantiated function as argument");
    return enterFunction(checker, inference, operand);
  });
  const matches = operands.every((operand, index) =>
    inference.match(parameterFor(call, signature, index), types[index], operand),
  );
  const typeArguments = matches ? inference.solve() : null;
  if (typeArguments === null) return null;
  const own = typeArguments.splice(0, generic.typeParameters.length);
  for (const operand of operands.filter(isGenericFunction)) {
    finishInstantiation(
      checker,
      operand,
      typeArguments.splice(0, (operand.type as Signature).typeParameters.length),
      startOf(operand),
    );
  }
  return isGeneric ? finishInstantiation(checker, call.callee, own, call.position) : generic;
}
