// Jumps to one of many blocks by a value: with a jump table where the keys are dense, and a binary search where not.

import { BinaryOperator, type BlockId, Comparison, Conversion, type ValueId, ValueType } from "../ir/model.ts";
import type { Type } from "../types/types.ts";
import type { Emitter, Value } from "./emitter.ts";
import { requireText } from "./equality.ts";

export interface Case<Key> {
  readonly key: Key;
  readonly target: BlockId;
}

type IntegerCase = Case<number | bigint>;

const mostLinearCases = 4;
const fewestTableCases = 8;
/** A table may have this many entries for each case. */
const sparsestTable = 4;

/** `value` is an I64. Of two cases with one key, the first wins. Each function here ends the block. */
export function dispatchInteger(
  emitter: Emitter,
  value: ValueId,
  isSigned: boolean,
  cases: readonly IntegerCase[],
  otherwise: BlockId,
): void {
  const sorted = cases.toSorted((left, right) => (left.key < right.key ? -1 : Number(left.key > right.key)));
  search(
    emitter,
    value,
    isSigned,
    sorted.filter(({ key }, index) => index === 0 || key !== sorted[index - 1].key),
    otherwise,
  );
}

function jumpIf(emitter: Emitter, condition: ValueId, target: BlockId): void {
  const next = emitter.builder.newBlock();
  emitter.builder.branch(condition, target, next);
  emitter.builder.startBlock(next);
}

function search(
  emitter: Emitter,
  value: ValueId,
  isSigned: boolean,
  cases: readonly IntegerCase[],
  otherwise: BlockId,
): void {
  const { builder } = emitter;
  if (cases.length <= mostLinearCases) {
    for (const { key, target } of cases)
      jumpIf(emitter, builder.compare(Comparison.Equal, value, emitter.word(key)), target);
    builder.jump(otherwise);
    return;
  }
  const lowest = BigInt(cases[0].key);
  const span = Number(BigInt(cases[cases.length - 1].key) - lowest) + 1;
  if (cases.length >= fewestTableCases && span <= cases.length * sparsestTable) {
    const table = new Array<BlockId>(span).fill(otherwise);
    for (const { key, target } of cases) table[Number(BigInt(key) - lowest)] = target;
    const index = builder.binary(BinaryOperator.Subtract, value, emitter.word(lowest));
    emitter.require(builder.compare(Comparison.LessUnsigned, index, emitter.word(span)), otherwise);
    builder.jumpTable(index, table);
    return;
  }
  const middle = cases.length >> 1;
  const upper = builder.newBlock();
  emitter.require(
    builder.compare(isSigned ? Comparison.Less : Comparison.LessUnsigned, value, emitter.word(cases[middle].key)),
    upper,
  );
  search(emitter, value, isSigned, cases.slice(0, middle), otherwise);
  builder.startBlock(upper);
  search(emitter, value, isSigned, cases.slice(middle), otherwise);
}

/** Sorts the cases into groups by a number that `value` holds for the operand, and lets `settle` decide within each. */
function dispatchGroups<Key>(
  emitter: Emitter,
  value: ValueId,
  cases: readonly Case<Key>[],
  otherwise: BlockId,
  numberOf: (key: Key) => number,
  settle: (group: Case<Key>[]) => void,
): void {
  const groups = new Map<number, Case<Key>[]>();
  for (const entry of cases) {
    const number = numberOf(entry.key);
    if (groups.get(number)?.push(entry) === undefined) groups.set(number, [entry]);
  }
  const targets = [...groups.keys()].map((key) => ({ key, target: emitter.builder.newBlock() }));
  dispatchInteger(emitter, value, false, targets, otherwise);
  for (const { key, target } of targets) {
    emitter.builder.startBlock(target);
    settle(groups.get(key) as Case<Key>[]);
  }
}

export function dispatchString(
  emitter: Emitter,
  [start, length]: Value,
  cases: readonly Case<string>[],
  otherwise: BlockId,
): void {
  const { builder } = emitter;
  const settle = (group: readonly Case<string>[]): void => {
    const position = group.length > 2 ? mostTellingByte(group) : -1;
    if (position >= 0) {
      const byte = builder.convert(Conversion.ZeroExtend, ValueType.I64, builder.load(ValueType.I8, start, position));
      dispatchGroups(emitter, byte, group, otherwise, (key) => key.charCodeAt(position), settle);
      return;
    }
    for (const { key, target } of group) {
      const next = builder.newBlock();
      requireText(emitter, start, key, next);
      builder.jump(target);
      builder.startBlock(next);
    }
    builder.jump(otherwise);
  };
  dispatchGroups(emitter, length, cases, otherwise, (key) => key.length, settle);
}

/** The position at which strings of one length have the most different bytes, or -1 if they are all the same. */
function mostTellingByte(cases: readonly Case<string>[]): number {
  let [best, most] = [-1, 1];
  for (let position = 0; position < cases[0].key.length; position++) {
    const { size } = new Set(cases.map(({ key }) => key.charCodeAt(position)));
    if (size > most) [best, most] = [position, size];
  }
  return best;
}

/** `dynamicType` is the address of a descriptor. */
export function dispatchType(
  emitter: Emitter,
  dynamicType: ValueId,
  cases: readonly Case<Type>[],
  otherwise: BlockId,
): void {
  const { builder } = emitter;
  const compareEach = (group: readonly Case<Type>[]): void => {
    for (const { key, target } of group)
      jumpIf(emitter, builder.compare(Comparison.Equal, dynamicType, emitter.descriptor(key)), target);
    builder.jump(otherwise);
  };
  if (cases.length < fewestTableCases + mostLinearCases) {
    compareEach(cases);
    return;
  }
  // With about as many buckets as types, the buckets in use are dense enough for a table.
  const mask = 2 ** Math.ceil(Math.log2(cases.length)) - 1;
  const hash = builder.convert(
    Conversion.ZeroExtend,
    ValueType.I64,
    builder.load(ValueType.I32, dynamicType, emitter.unit.release.abi.Type.Hash),
  );
  const bucket = builder.binary(BinaryOperator.And, hash, emitter.word(mask));
  dispatchGroups(
    emitter,
    bucket,
    cases,
    otherwise,
    (type) => emitter.unit.descriptors.hashOf(type) & mask,
    compareEach,
  );
}
