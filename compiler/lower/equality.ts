// Tests two values for equality. Each function goes on where they are equal, and jumps to `different` where not.

import { isPlainMemory } from "../abi/comparison.ts";
import { isEmptyInterface } from "../abi/itabs.ts";
import { layoutOf, valueTypeSizes } from "../abi/layout.ts";
import { type BlockId, Comparison, type ValueId, ValueType } from "../ir/model.ts";
import type { Expression } from "../syntax/ast.ts";
import { identical } from "../types/identity.ts";
import { isInterface, Trait, traitOf } from "../types/predicates.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import { anyType } from "../types/universe.ts";
import { equalityCallLayout, equalityFunction } from "./algorithms.ts";
import { direct, type Emitter, type Value } from "./emitter.ts";
import { requireDynamicType, typeWordOf, unbox } from "./interfaces.ts";
import { Place } from "./place.ts";

export interface Operand {
  /** Null for a value that is known not to be a constant. */
  readonly node: Expression | null;
  readonly type: Type;
  readonly value: Value;
}

/** Longer runs of bytes are compared by the runtime. */
const longestInlineComparison = 32;

/** The operands of `==`, one of which may be nil, or an interface that the other implements. */
export function requireEqualOperands(emitter: Emitter, left: Operand, right: Operand, different: BlockId): void {
  const isLeftSpecial = left.type.kind === TypeKind.UntypedNil || typeof left.node?.constant === "string";
  const isSwapped = isLeftSpecial || (isInterface(right.type) && !isInterface(left.type));
  const [first, second] = isSwapped ? [right, left] : [left, right];
  const text = second.node?.constant;
  if (second.type.kind === TypeKind.UntypedNil) emitter.require(emitter.isZero(first.value[0]), different);
  else if (typeof text === "string" && traitOf(first.type) === Trait.String) {
    emitter.require(emitter.builder.compare(Comparison.Equal, first.value[1], emitter.word(text.length)), different);
    requireText(emitter, first.value[0], text, different);
  } else if (!isInterface(first.type) || identical(first.type, second.type)) {
    requireEqual(emitter, first.type, first.value, second.value, different);
  } else if (isInterface(second.type)) {
    const [a, b] = [first, second].map(({ type, value }) => [typeWordOf(emitter, type, value[0]), value[1]]);
    requireEqual(emitter, anyType, a, b, different);
  } else {
    requireDynamicType(emitter, first.type, first.value[0], second.type, different);
    requireEqual(emitter, second.type, unbox(emitter, second.type, first.value[1]), second.value, different);
  }
}

function requireSame(emitter: Emitter, left: ValueId, right: ValueId, different: BlockId): void {
  emitter.require(emitter.builder.compare(Comparison.Equal, left, right), different);
}

export function requireEqual(emitter: Emitter, type: Type, left: Value, right: Value, different: BlockId): void {
  const structure = underlying(type);
  const layout = layoutOf(type);
  if (!layout.isScalars) {
    if (isPlainMemory(type)) requireEqualBytes(emitter, left[0], right[0], layout.size, different);
    else
      emitter.require(
        emitter.call(direct(equalityFunction(emitter.unit, type)), equalityCallLayout(emitter.unit), [
          left,
          right,
        ])[0][0],
        different,
      );
  } else if (structure.kind === TypeKind.Struct) {
    structure.fields.forEach((field, index) => {
      if (field.name === "_") return;
      const [a, b] = [left, right].map((value) => Place.holding(type, value).field(emitter, index).read(emitter));
      requireEqual(emitter, field.type, a, b, different);
    });
  } else if (structure.kind === TypeKind.Interface) {
    requireSame(emitter, left[0], right[0], different);
    emitter.require(
      emitter.runtime(isEmptyInterface(type) ? "efaceeq" : "ifaceeq", left[0], left[1], right[1])[0],
      different,
    );
  } else if (traitOf(structure) === Trait.String) {
    requireSame(emitter, left[1], right[1], different);
    const length = emitter.builder.constantOf(left[1]) ?? emitter.builder.constantOf(right[1]);
    // Only unreachable code has a negative length.
    if (length !== null && length >= 0) requireEqualBytes(emitter, left[0], right[0], length, different);
    else emitter.require(emitter.runtime("memequal", left[0], right[0], left[1])[0], different);
  } else for (let index = 0; index < left.length; index++) requireSame(emitter, left[index], right[index], different);
}

/** Covers `size` bytes with the widest loads that fit. The last may overlap the one before. */
function eachChunk(size: number, visit: (type: ValueType, offset: number) => void): void {
  if (size === 0) return;
  const type: ValueType = Math.min(31 - Math.clz32(size), ValueType.I64);
  const width = valueTypeSizes[type];
  for (let offset = 0; offset < size; offset += width) visit(type, Math.min(offset, size - width));
}

export function requireEqualBytes(
  emitter: Emitter,
  left: ValueId,
  right: ValueId,
  size: number,
  different: BlockId,
): void {
  const { builder } = emitter;
  if (size > longestInlineComparison)
    emitter.require(emitter.runtime("memequal", left, right, emitter.word(size))[0], different);
  else
    eachChunk(size, (type, offset) =>
      requireSame(emitter, builder.load(type, left, offset), builder.load(type, right, offset), different),
    );
}

/** The bytes at `start`, of which there are known to be enough, against a constant. */
export function requireText(emitter: Emitter, start: ValueId, text: string, different: BlockId): void {
  if (text.length > longestInlineComparison) {
    requireEqualBytes(emitter, start, emitter.string(text)[0], text.length, different);
    return;
  }
  eachChunk(text.length, (type, offset) => {
    let chunk = 0n;
    for (let index = valueTypeSizes[type] - 1; index >= 0; index--)
      chunk = (chunk << 8n) | BigInt(text.charCodeAt(offset + index));
    requireSame(emitter, emitter.builder.load(type, start, offset), emitter.builder.integer(type, chunk), different);
  });
}
