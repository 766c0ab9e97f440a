// Reads an integer that is put together from adjacent bytes, as in `uint16(b[i]) | uint16(b[i+1])<<8`, with one load.

import { Conversion } from "../ir/model.ts";
import { type Binary, CallKind, type Expression, type Index, NodeKind, Operator } from "../syntax/ast.ts";
import { Trait, traitOf } from "../types/predicates.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { TypeKind, underlying } from "../types/types.ts";
import type { Value } from "./emitter.ts";
import { placeOf } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { isSamePath } from "./idioms.ts";
import { reverseBytes, valueTypeOf } from "./numbers.ts";

/** `T(element) << shift`, where the element's index is `start + offset`. */
interface Term {
  readonly element: Index;
  readonly start: Expression | null;
  readonly offset: number;
  readonly shift: number;
}

/** The left operand and the constant of `x op c`, or else the whole and 0. */
function split(node: Expression, operator: Operator): [Expression, number] {
  const hasConstant = node.kind === NodeKind.Binary && node.operator === operator;
  return hasConstant && typeof node.right.constant === "number" ? [node.left, node.right.constant] : [node, 0];
}

function addTerms(frame: Frame, node: Expression, terms: Term[]): boolean {
  if (node.constant !== null || terms.length >= wordSize) return false;
  if (node.kind === NodeKind.Binary && node.operator === Operator.Or)
    return addTerms(frame, node.right, terms) && addTerms(frame, node.left, terms);
  const [converted, shift] = split(node, Operator.ShiftLeft);
  if (converted.kind !== NodeKind.Call || converted.callKind !== CallKind.Conversion) return false;
  const [element] = converted.args;
  if (element.kind !== NodeKind.Index || element.constant !== null) return false;
  const type = frame.typeOf(element);
  if (sizeOf(type) !== 1 || traitOf(type) !== Trait.Unsigned) return false;
  if (underlying(frame.typeOf(element.operand)).kind === TypeKind.Map) return false;
  const { index } = element;
  // A narrower index could wrap from one byte to the next.
  if (index.constant === null && sizeOf(frame.typeOf(index)) !== wordSize) return false;
  const [start, offset] = typeof index.constant === "number" ? [null, index.constant] : split(index, Operator.Add);
  terms.unshift({ element, start, offset, shift });
  return true;
}

/** Emits nothing, and returns null, unless the pattern is there. */
export function mergedLoad(frame: Frame, node: Binary): Value | null {
  const terms: Term[] = [];
  if (frame.detectsRaces || !addTerms(frame, node, terms)) return null;
  const size = terms.length;
  const ordered = terms.toSorted((left, right) => left.offset - right.offset);
  const [first] = ordered;
  const isBigEndian = first.shift !== 0;
  const isWhole = ordered.every(
    ({ element, start, offset, shift }, place) =>
      isSamePath(element.operand, first.element.operand) &&
      (start === null || first.start === null ? start === first.start : isSamePath(start, first.start)) &&
      offset === first.offset + place &&
      shift === 8 * (isBigEndian ? size - 1 - place : place),
  );
  const type = frame.typeOf(node);
  if (!isWhole || (size & (size - 1)) !== 0 || size > sizeOf(type)) return null;
  const { builder } = frame;
  // Each index is still checked in its turn.
  const places = terms.map(({ element }) => placeOf(frame, element));
  const loaded = builder.load(Math.log2(size), places[terms.indexOf(first)].address(frame), 0);
  return [
    builder.convert(Conversion.ZeroExtend, valueTypeOf(type), isBigEndian ? reverseBytes(frame, loaded) : loaded),
  ];
}
