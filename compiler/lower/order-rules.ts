// Which operations gc makes in their turn among a statement's calls, and which operands it copies then.
// The facts are those of the SDK's cmd/compile/internal/walk/order.go. Most follow from its need for an address to give
// to the runtime: an operand that has one is left for the end of the statement, and any other is copied to get one.

import { layoutOf } from "../abi/layout.ts";
import { VariableFact } from "../analysis/escapes.ts";
import { entityOf, localVariableOf } from "../analysis/instance.ts";
import { mostFieldsInRegisters } from "../sdk/gc-limits.ts";
import {
  type Call,
  CallKind,
  type CompositeLiteral,
  type Expression,
  NodeKind,
  Operator,
  type Selector,
} from "../syntax/ast.ts";
import { Builtin, EntityKind } from "../types/entities.ts";
import { identical } from "../types/identity.ts";
import { SelectionKind } from "../types/lookup.ts";
import { isInterface } from "../types/predicates.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { type MapOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { eachElement } from "./composites.ts";
import { isBytesToString } from "./conversions.ts";
import type { Frame } from "./frame.ts";
import { boxingFunction } from "./interfaces.ts";
import { takesKeyByValue } from "./maps.ts";

function kindOf(frame: Frame, node: Expression): TypeKind {
  return underlying(frame.typeOf(node)).kind;
}

/** Whether the operation has its place among the calls. */
export function isOrdered(frame: Frame, node: Expression): boolean {
  switch (node.kind) {
    case NodeKind.Call:
      if (node.callKind === CallKind.Conversion) return isOrderedConversion(frame, node);
      // The functions of package unsafe are mere operators, unless a call gives them both operands.
      return node.builtin < Builtin.Add || !takesValues(node);
    case NodeKind.SliceExpression:
      return true;
    case NodeKind.Selector:
      return isGenericMethodValue(node);
    case NodeKind.Unary:
      return node.operator === Operator.Receive;
    case NodeKind.Binary:
      return node.operator <= Operator.LogicalAnd;
    case NodeKind.TypeAssertion:
      return !node.type.parameterized && !layoutOf(node.type).isDirect;
    case NodeKind.CompositeLiteral: {
      const type = underlying(frame.typeOf(node));
      const { kind } = underlying(type.kind === TypeKind.Pointer ? type.element : type);
      return kind === TypeKind.Map || (kind === TypeKind.Slice && isTable(frame, node));
    }
    default:
      return false;
  }
}

/** Whether an ordered operation runs the first step on its own operands. */
export function preparesItself(node: Expression): boolean {
  if (node.kind === NodeKind.Call) return node.callKind !== CallKind.Conversion;
  return node.kind === NodeKind.Binary || node.kind === NodeKind.CompositeLiteral;
}

function takesValues({ builtin, args }: Call): boolean {
  const isMeasure = builtin === Builtin.Alignof || builtin === Builtin.Offsetof || builtin === Builtin.Sizeof;
  return !isMeasure && args[0].type.kind !== TypeKind.Tuple;
}

function isOrderedConversion(frame: Frame, call: Call): boolean {
  const [operand] = call.args;
  const to = kindOf(frame, call);
  if (to === TypeKind.Slice) return kindOf(frame, operand) === TypeKind.String;
  // A uintptr result must be a pointer again before the next call lets the collector run.
  const isResult = operand.kind === NodeKind.Call && operand.callKind === CallKind.Ordinary;
  return to === TypeKind.UnsafePointer && isResult && kindOf(frame, operand) === TypeKind.Uintptr;
}

/** gc binds such a method with a closure of its own making. */
function isGenericMethodValue(node: Selector): boolean {
  const { selection, operand } = node;
  if (selection?.kind !== SelectionKind.MethodValue || !operand.type.parameterized) return false;
  return operand.type.kind === TypeKind.TypeParameter || (selection.method?.receiver?.parameterized ?? false);
}

/** Whether gc devirtualises a call on this interface, `I(v)`, by a type assertion that is an ordered operation. */
export function isDevirtualizedInTurn(receiver: Expression): boolean {
  if (receiver.kind !== NodeKind.Call || receiver.callKind !== CallKind.Conversion) return false;
  const [operand] = receiver.args;
  if (receiver.type.parameterized || operand.type.parameterized) return false;
  return isInterface(operand.type) ? isDevirtualizedInTurn(operand) : !layoutOf(operand.type).isDirect;
}

/** A variable, as opposed to an operation on one. */
export function isPlainName(node: Expression): boolean {
  return entityOf(node) !== null;
}

/** For a value that is assigned to an interface. */
export function isCopiedForInterface(frame: Frame, node: Expression): boolean {
  const type = frame.typeOf(node);
  if (isInterface(type) || type.kind === TypeKind.UntypedNil) return false;
  return boxingFunction(type) === null && !keepsItsAddress(frame, node);
}

/** For a value that the runtime reads as a `target` through a pointer. */
export function isCopiedForRuntime(frame: Frame, node: Expression, target: Type): boolean {
  return !keepsItsAddress(frame, node) || !identical(frame.typeOf(node), target);
}

export function isCopiedKey(frame: Frame, node: Expression, map: MapOf): boolean {
  if (!takesKeyByValue(frame, map)) return isCopiedForRuntime(frame, node, map.key);
  // These become an integer or a string by way of memory.
  const { kind } = underlying(map.key);
  return kind === TypeKind.Struct || kind === TypeKind.Array;
}

/** Such a key goes into an interface, also where the type argument is that very interface. */
export function isConvertedTypeParameter(key: Expression, map: Expression): boolean {
  const declared = underlying(map.type);
  const isParameter = ({ kind }: Type): boolean => kind === TypeKind.TypeParameter;
  return isParameter(key.type) && declared.kind === TypeKind.Map && !isParameter(declared.key);
}

/** Whether a variable is still a plain name once it is a key that the runtime can take. */
export function isPlainKey(frame: Frame, node: Expression, map: MapOf): boolean {
  if (!isPlainName(node) || isCopiedKey(frame, node, map)) return false;
  const exact = [TypeKind.Uint32, TypeKind.Uint64, TypeKind.UnsafePointer, TypeKind.String];
  return !takesKeyByValue(frame, map) || (exact.includes(node.type.kind) && node.type === map.key);
}

/** Whether a key holds a `string(bytes)`. gc spares the copy by making the whole lookup in its turn. */
export function borrowsBytes(frame: Frame, node: Expression, target: Type): boolean {
  if (node.kind !== NodeKind.Call && node.kind !== NodeKind.CompositeLiteral) return false;
  if (node.constant !== null || !identical(frame.typeOf(node), target)) return false;
  if (node.kind === NodeKind.Call) return isBytesToString(frame, node);
  let borrows = false;
  if (underlying(target).kind !== TypeKind.Pointer) {
    eachElement(node, target, (value, type) => {
      borrows ||= borrowsBytes(frame, value, type);
    });
  }
  return borrows;
}

/** Whether gc would take the operand's own address. */
function keepsItsAddress(frame: Frame, node: Expression): boolean {
  if (frame.hoisted.has(node)) return true;
  if (isPlainName(node)) return !isInRegistersUnderGc(frame, node);
  switch (node.kind) {
    case NodeKind.Selector:
      if (node.selection?.kind !== SelectionKind.Field) return false;
      return node.selection.indirect || keepsItsAddress(frame, node.operand);
    case NodeKind.Index: {
      const kind = node.instantiates ? TypeKind.Signature : kindOf(frame, node.operand);
      if (kind === TypeKind.Array) return keepsItsAddress(frame, node.operand);
      return kind === TypeKind.Slice || kind === TypeKind.Pointer;
    }
    case NodeKind.Unary:
      return node.operator === Operator.Dereference;
    default:
      return false;
  }
}

/** Only a variable that a call can change is of interest, so this is one that inlined closures assign. */
function isInRegistersUnderGc(frame: Frame, node: Expression): boolean {
  const variable = localVariableOf(node);
  if (variable === null || !frame.escapes.has(variable, VariableFact.SharedOnlyInPlace)) return false;
  return !frame.unit.options.isUnoptimized && fitsGcRegisters(frame.typeOf(variable));
}

function fitsGcRegisters(type: Type): boolean {
  const structure = underlying(type);
  if (sizeOf(type) > mostFieldsInRegisters * wordSize) return false;
  if (structure.kind === TypeKind.Array) return structure.length <= 1 && fitsGcRegisters(structure.element);
  if (structure.kind !== TypeKind.Struct) return true;
  return (
    structure.fields.length <= mostFieldsInRegisters && structure.fields.every((field) => fitsGcRegisters(field.type))
  );
}

/** Whether the expression has a call or a receive in it, outside its function literals. */
export function callsOrReceives(node: Expression | null, countsNewAndMake: boolean): boolean {
  if (node === null || node.constant !== null) return false;
  const inner = (operand: Expression | null): boolean => callsOrReceives(operand, countsNewAndMake);
  switch (node.kind) {
    case NodeKind.Call:
      if (node.callKind === CallKind.Conversion) return inner(node.args[0]);
      return (
        countsNewAndMake || (node.builtin !== Builtin.New && node.builtin !== Builtin.Make) || node.args.some(inner)
      );
    case NodeKind.Unary:
      return node.operator === Operator.Receive || inner(node.operand);
    case NodeKind.Selector:
    case NodeKind.TypeAssertion:
      return inner(node.operand);
    case NodeKind.Index:
      return inner(node.operand) || inner(node.index);
    case NodeKind.SliceExpression:
      return [node.operand, node.low, node.high, node.max].some(inner);
    case NodeKind.Binary:
      return inner(node.left) || inner(node.right);
    case NodeKind.CompositeLiteral:
      return node.values.some(inner) || (node.keys?.some(inner) ?? false);
    default:
      return false;
  }
}

const longestPlainLiteral = 32;

/** Whether each element of a struct, array or slice literal is stored before the next is prepared. */
export function buildsInTurn(frame: Frame, node: CompositeLiteral): boolean {
  if (frame.staticLiterals?.has(node)) return true;
  return node.values.length > longestPlainLiteral && isOrdered(frame, node);
}

/**
 * Whether a literal is so long that to keep the results of all its calls at once would make the stack maps quadratic,
 * and the second step reads no variable, so that nobody can tell if it is built in turn.
 */
function isTable(frame: Frame, node: CompositeLiteral): boolean {
  return node.values.length > longestPlainLiteral && node.values.every((value) => readsNoVariable(frame, value));
}

/** Whether the second step gives the same value whenever it is taken. */
export function readsNoVariable(frame: Frame, node: Expression): boolean {
  if (node.constant !== null || node.kind === NodeKind.FunctionLiteral || isOrdered(frame, node)) return true;
  switch (node.kind) {
    case NodeKind.CompositeLiteral:
      return node.values.every((value) => readsNoVariable(frame, value));
    case NodeKind.Unary:
      return (
        node.operator === Operator.Address &&
        (node.operand.kind === NodeKind.Name ||
          (node.operand.kind === NodeKind.CompositeLiteral && readsNoVariable(frame, node.operand)))
      );
    case NodeKind.Name:
      return node.entity?.kind !== EntityKind.Variable;
    default:
      return false;
  }
}

/**
 * The literals that make up a package-level variable's value. gc lays them out as data, and assigns each element that
 * is left over with a statement of its own.
 */
export function addStaticLiterals(node: Expression, literals: Set<CompositeLiteral>): Set<CompositeLiteral> {
  if (node.kind === NodeKind.Unary && node.operator === Operator.Address) {
    if (node.operand.kind === NodeKind.CompositeLiteral) addStaticLiterals(node.operand, literals);
  } else if (node.kind === NodeKind.Call && node.callKind === CallKind.Conversion) {
    const [operand] = node.args;
    const [from, to] = [operand, node].map(({ type }) => underlying(type).kind);
    const keepsValue =
      from === to || to === TypeKind.Interface || (from === TypeKind.Pointer && to === TypeKind.UnsafePointer);
    if (keepsValue) addStaticLiterals(operand, literals);
  } else if (node.kind === NodeKind.CompositeLiteral) {
    const type = underlying(node.type);
    if (underlying(type.kind === TypeKind.Pointer ? type.element : type).kind === TypeKind.Map) return literals;
    literals.add(node);
    for (const value of node.values) addStaticLiterals(value, literals);
  }
  return literals;
}

/** Whether gc stores a map literal's key or value before it evaluates any entry that is not such a one. */
export function isConstantLiteral(frame: Frame, node: Expression, target: Type): boolean {
  const type = frame.typeOf(node);
  if (type.kind === TypeKind.UntypedNil) return true;
  if (isInterface(target)) return false;
  if (node.constant !== null) return true;
  const { kind } = underlying(type);
  if (node.kind !== NodeKind.CompositeLiteral || (kind !== TypeKind.Struct && kind !== TypeKind.Array)) return false;
  let isConstant = identical(type, target);
  eachElement(node, type, (value, element) => {
    isConstant &&= isConstantLiteral(frame, value, element);
  });
  return isConstant;
}
