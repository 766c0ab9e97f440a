// For statements with a range clause.

import { NodeKind, type Range } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import type { Variable } from "../types/entities.ts";
import { hasTrait, isUntyped, Trait, traitOf } from "../types/predicates.ts";
import { arrayBehind, commonUnderlying } from "../types/structure.ts";
import { ChannelDirection, invalidType, none, type Signature, type Type, TypeKind } from "../types/types.ts";
import { intType, runeType } from "../types/universe.ts";
import { assign, checkTarget, initializeVariable } from "./assignments.ts";
import { type Checker, isBroken } from "./checker.ts";
import { defineVariable } from "./declarations.ts";
import { because, describe } from "./describe.ts";
import { checkValue, isBlank, resultOf } from "./expressions.ts";
import { declareLocal } from "./scope.ts";
import { checkBlock } from "./statements.ts";

/** The types of the values that a function passes to `yield`, or why it is no iterator. */
function yieldedTypes(checker: Checker, iterator: Signature): readonly Type[] | string {
  const form = "func must be func(yield func(...) bool)";
  if (iterator.parameters.length !== 1) return `${form}: wrong argument count`;
  if (iterator.results.length !== 0) return `${form}: unexpected results`;
  const yielder = commonUnderlying(iterator.parameters[0]);
  if (yielder.kind !== TypeKind.Signature) return `${form}: argument is not func`;
  if (yielder.parameters.length > 2) return `${form}: yield func has too many parameters`;
  if (yielder.variadic && checker.sdkVersion >= 27)
    return `yield func of type ${checker.show(yielder)} cannot be variadic`;
  if (yielder.results.length === 1 && yielder.results[0].kind === TypeKind.Bool) return yielder.parameters;
  const isOtherBoolean = yielder.results.length === 1 && traitOf(yielder.results[0]) === Trait.Boolean;
  return `${form}: yield func ${isOtherBoolean ? "returns user-defined boolean, not bool" : "does not return bool"}`;
}

/** The types of the iteration values, or the reason (which may be empty) why there are none. */
function iterationTypes(checker: Checker, type: Type): readonly Type[] | string {
  const structure = commonUnderlying(type);
  const array = arrayBehind(structure);
  const tooOld = (version: number): string => checker.versionMessage(version, "").trimStart();
  if (array !== null) return [intType, array.element];
  if (traitOf(structure) === Trait.String) return [intType, runeType];
  if ((traitOf(structure) & Trait.Integer) !== 0) return checker.allows(22) ? [type] : tooOld(22);
  switch (structure.kind) {
    case TypeKind.Slice:
      return [intType, structure.element];
    case TypeKind.Map:
      return [structure.key, structure.element];
    case TypeKind.Channel:
      return structure.direction === ChannelDirection.Send ? "receive from send-only channel" : [structure.element];
    case TypeKind.Signature:
      return checker.allows(23) ? yieldedTypes(checker, structure) : tooOld(23);
    default:
      return type.kind === TypeKind.TypeParameter && structure === invalidType ? "no common underlying type" : "";
  }
}

function checkRangeOperand(checker: Checker, { operand, targets }: Range): readonly Type[] {
  if (!checkValue(checker, operand) || isBroken(operand.type)) return none;
  const types = iterationTypes(checker, operand.type);
  if (typeof types === "string") {
    checker.reject(operand, `cannot range over ${describe(checker, operand)}${because(types)}`);
    return none;
  }
  if (targets.length > types.length && types.length === 2) {
    checker.error(targets[2], "range clause permits at most two iteration variables");
  } else if (targets.length > types.length) {
    checker.error(
      targets[types.length],
      `range over ${describe(checker, operand)} permits ${types.length === 0 ? "no iteration variables" : "only one iteration variable"}`,
    );
  }
  return types;
}

export function checkRange(checker: Checker, statement: Range): void {
  const { operand, targets, defines } = statement;
  const types = checkRangeOperand(checker, statement);
  const variables: Variable[] = [];
  targets.forEach((target, index) => {
    const type = types[index] ?? invalidType;
    // An untyped count takes the type of its variable, so it stands for the iteration value itself.
    const value = isUntyped(type) ? operand : resultOf(target, type);
    if (!defines) {
      if (
        assign(checker, value, checkTarget(checker, target), "range clause") &&
        value === operand &&
        !hasTrait(operand.type, Trait.Integer)
      ) {
        checker.error(target, `cannot use iteration variable of type ${checker.show(target.type)}`);
      }
    } else if (target.kind === NodeKind.Name && target.parenthesis === 0) {
      variables.push(defineVariable(checker, target, invalidType));
      initializeVariable(checker, variables[variables.length - 1], value, true, "range clause");
    } else {
      checker.error(target, `non-name ${expressionString(target)} on left side of :=`);
    }
  });
  if (defines && targets.every(isBlank)) checker.error(targets[0], "no new variables on left side of :=");
  if (isUntyped(operand.type)) assign(checker, operand, null, "range clause");
  for (const variable of variables) declareLocal(checker, variable);
  checkBlock(checker, statement.body);
}
