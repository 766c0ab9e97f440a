// Calls of functions and methods.

import { type Call, type Expression, Mode, type Name, type Selector } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import type { BuiltinFunction } from "../types/entities.ts";
import { commonUnderlying } from "../types/structure.ts";
import { invalidType, type Signature, type Slice, Tuple, type Type, TypeKind } from "../types/types.ts";
import { emptyTuple } from "../types/universe.ts";
import { assign } from "./assignments.ts";
import { checkBuiltinCall } from "./builtins.ts";
import { type Checker, invalidate, isBroken, isInvalid, setResult } from "./checker.ts";
import { checkConversion } from "./conversions.ts";
import { describe, describeTypes } from "./describe.ts";
import { checkAny, checkOperands, requireOperand, useExpressions } from "./expressions.ts";
import { inferCall, isGenericFunction } from "./instantiation.ts";

export function checkCall(checker: Checker, call: Call): void {
  const { callee } = call;
  checkAny(checker, callee);
  invalidate(call);
  if (callee.mode === Mode.Builtin) {
    checkBuiltinCall(checker, call, ((callee as Name | Selector).entity as BuiltinFunction).builtin);
    if (call.constant === null) checker.context.effects++;
    return;
  }
  if (callee.mode === Mode.Type) {
    checkConversion(checker, call);
    return;
  }
  const signature = requireOperand(checker, callee) ? commonUnderlying(callee.type) : invalidType;
  if (signature.kind !== TypeKind.Signature) {
    if (!isBroken(callee.type))
      checker.error(
        callee,
        `invalid operation: cannot call ${describe(checker, callee)}: ${checker.show(callee.type)} is not a function`,
      );
    useExpressions(checker, call.args);
    return;
  }
  checker.context.effects++;
  const { results } = checkArguments(checker, call, signature);
  if (isGenericFunction(callee)) return;
  if (results.length === 0) setResult(call, Mode.NoValue, emptyTuple);
  else setResult(call, Mode.Value, results.length === 1 ? results[0] : new Tuple(results));
}

/** The type of the parameter that takes the argument at `index`. */
export function parameterFor(call: Call, { parameters, variadic }: Signature, index: number): Type {
  const last = parameters.length - 1;
  return variadic && index >= last && call.spread === 0 ? (parameters[last] as Slice).element : parameters[index];
}

/** Returns the signature, instantiated if it was generic and its type arguments could be inferred. */
function checkArguments(checker: Checker, call: Call, declared: Signature): Signature {
  const operands = checkOperands(checker, call.args);
  if (!checkArgumentCount(checker, call, declared, operands)) return declared;
  const needsInference = declared.typeParameters.length > 0 || operands.some(isGenericFunction);
  const signature = needsInference ? inferCall(checker, call, declared, operands) : declared;
  if (signature === null) return declared;
  for (let index = 0; index < operands.length; index++)
    assign(
      checker,
      operands[index],
      parameterFor(call, signature, index),
      call,
      checker.written.inSignature(signature, "parameters", index),
    );
  return signature;
}

function checkArgumentCount(
  checker: Checker,
  call: Call,
  signature: Signature,
  operands: readonly Expression[],
): boolean {
  const { parameters, variadic } = signature;
  const count = operands.length;
  if (call.spread === 0) {
    if (variadic ? count >= parameters.length - 1 : count === parameters.length) return true;
  } else if (!variadic) {
    checker.error(call, `cannot use ... in call to non-variadic ${expressionString(call.callee)}`);
    return false;
  } else if (count !== call.args.length) {
    checker.error(call, `cannot use ... with ${count}-valued ${expressionString(call.args[0])}`);
    return false;
  } else if (count === parameters.length) {
    return true;
  }
  if (operands.some(isInvalid)) return false;
  const isShort = count < parameters.length;
  const have = describeTypes(
    checker,
    operands.map((operand) => operand.type),
  );
  checker.error(
    isShort ? (operands.at(-1) ?? call) : operands[parameters.length],
    `${isShort ? "not enough" : "too many"} arguments in call to ${expressionString(call.callee)}` +
      `\n\thave ${call.spread === 0 ? have : `${have.slice(0, -1)}...)`}\n\twant ${describeTypes(checker, parameters, variadic)}`,
  );
  return false;
}
