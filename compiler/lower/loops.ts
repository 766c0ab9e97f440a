// `for` loops, and `range` over everything but a function.

import { layoutOf } from "../abi/layout.ts";
import { VariableFact } from "../analysis/escapes.ts";
import { isBlank, localVariableOf } from "../analysis/instance.ts";
import {
  BinaryOperator,
  type BlockId,
  Comparison,
  Conversion,
  type ValueId,
  ValueType,
  type VariableId,
} from "../ir/model.ts";
import { type For, NodeKind, type Range } from "../syntax/ast.ts";
import type { Variable } from "../types/entities.ts";
import { type Channel, type MapOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { intType, runeType } from "../types/universe.ts";
import { assignValues } from "./assignments.ts";
import type { Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { lowerClearingLoop } from "./idioms.ts";
import { valueTypeOf } from "./numbers.ts";
import { branchOn, isLess } from "./operators.ts";
import { evaluateAlone, type TypedValues } from "./order.ts";
import { callsOrReceives } from "./order-rules.ts";
import { Place } from "./place.ts";
import { lowerRangeOverFunction } from "./range-function.ts";
import { elementAt, sequenceOf } from "./slices.ts";
import { lowerStatement, lowerStatements } from "./statements.ts";

/** `enter` tests whether to go on, and jumps to the block that it is given if not. `advance` follows the body. */
function emitLoop(frame: Frame, node: For | Range, enter: (done: BlockId) => void, advance: () => void): void {
  const { builder } = frame;
  const [head, next, done] = [builder.newBlock(), builder.newBlock(), builder.newBlock()];
  frame.breakTargets.set(node, done);
  frame.jumpTargets.set(node, next);
  const { isHot } = frame;
  frame.isHot = true;
  builder.startBlock(head);
  enter(done);
  lowerStatements(frame, node.body.statements);
  builder.startBlock(next);
  frame.at(node.position);
  advance();
  builder.jump(head);
  builder.startBlock(done);
  frame.isHot = isHot;
}

export function lowerFor(frame: Frame, node: For): void {
  const { builder } = frame;
  const { init, condition } = node;
  lowerStatement(frame, init);
  // Only where a variable's address outlives an iteration can anything tell that the next one has its own copy.
  const moving = new Map<Variable, VariableId>();
  if (
    init?.kind === NodeKind.Assignment &&
    init.defines &&
    frame.unit.instances.hasIterationVariables(frame.instance, node)
  ) {
    for (const target of init.targets) {
      const variable = localVariableOf(target);
      if (variable === null || !frame.escapes.has(variable, VariableFact.OnHeap)) continue;
      const pointer = builder.newVariable(ValueType.Pointer);
      builder.write(pointer, frame.placeOf(variable).address(frame));
      frame.bind(variable, pointer);
      moving.set(variable, pointer);
    }
  }
  const enter = (done: BlockId): void => {
    if (condition === null) {
      frame.allowStop();
      return;
    }
    const body = builder.newBlock();
    frame.at(condition.position);
    branchOn(frame, condition, body, done);
    builder.startBlock(body);
  };
  const { keepsValues } = frame;
  frame.keepsValues ||= frame.unit.instances.isBenchmarkLoop(node, frame.instance);
  emitLoop(frame, node, enter, () => {
    frame.keepsValues = keepsValues;
    for (const [variable, pointer] of moving) {
      builder.write(pointer, frame.newCell(frame.typeOf(variable), frame.placeOf(variable).read(frame), false));
      frame.bind(variable, pointer);
    }
    lowerStatement(frame, node.post);
  });
}

/** One kind of `range`. */
interface Iteration {
  /** Jumps to `done`, or else gives what reads the iteration's values: gc does so after any calls in the targets. */
  next(done: BlockId): () => TypedValues;
  advance(): void;
}

export function lowerRange(frame: Frame, node: Range): void {
  const type = frame.typeOf(node.operand);
  if (underlying(type).kind === TypeKind.Signature) {
    lowerRangeOverFunction(frame, node);
    return;
  }
  if (lowerClearingLoop(frame, node)) return;
  const iteration = startIteration(frame, node, type);
  const isShared = node.defines && !frame.unit.instances.hasIterationVariables(frame.instance, node);
  const variables = node.targets.map(localVariableOf);
  if (isShared) for (const variable of variables) if (variable !== null) frame.declare(variable, null);
  const enter = (done: BlockId): void => {
    frame.at(node.rangePosition);
    const read = iteration.next(done);
    if (!isShared) assignValues(frame, node.targets, read);
    else {
      const produced = read();
      variables.forEach((variable, index) => {
        if (variable !== null) frame.placeOf(variable).write(frame, produced.values[index]);
      });
    }
  };
  emitLoop(frame, node, enter, iteration.advance);
}

function startIteration(frame: Frame, node: Range, type: Type): Iteration {
  const structure = underlying(type);
  if (structure.kind === TypeKind.Array || structure.kind === TypeKind.Pointer || structure.kind === TypeKind.Slice) {
    return overElements(frame, node, type);
  }
  const operand = evaluateAlone(frame, node.operand);
  frame.at(node.rangePosition);
  if (structure.kind === TypeKind.Map) return overMap(frame, structure, operand[0]);
  if (structure.kind === TypeKind.Channel) return overChannel(frame, structure, operand[0]);
  if (operand.length === 2) return overString(frame, operand);
  return counting(frame, type, operand[0], (index) => ({ values: [[index]], types: [type] }));
}

function counting(frame: Frame, type: Type, limit: ValueId, valuesAt: (index: ValueId) => TypedValues): Iteration {
  const { builder } = frame;
  const counter = builder.newVariable(valueTypeOf(type));
  builder.write(counter, builder.integer(valueTypeOf(type), 0));
  return {
    next(done) {
      const index = builder.read(counter);
      frame.require(isLess(frame, type, [index], [limit], false), done);
      return () => valuesAt(index);
    },
    advance() {
      builder.write(
        counter,
        builder.binary(BinaryOperator.Add, builder.read(counter), builder.integer(valueTypeOf(type), 1)),
      );
    },
  };
}

function overElements(frame: Frame, node: Range, type: Type): Iteration {
  const wantsElement = node.targets.length === 2 && !isBlank(node.targets[1]);
  const layout = layoutOf(type);
  let operand: Value;
  if (wantsElement || underlying(type).kind === TypeKind.Slice)
    operand = frame.snapshot(layout, evaluateAlone(frame, node.operand));
  else {
    // Only the length is needed, and that is in the type.
    if (callsOrReceives(node.operand, true)) evaluateAlone(frame, node.operand);
    operand = layout.size === 0 && layout.isScalars ? [] : [frame.nil()];
  }
  const sequence = sequenceOf(frame, Place.holding(type, operand));
  return counting(frame, intType, sequence.length, (index) => {
    if (wantsElement && sequence.mayBeNil) frame.builder.checkNil(sequence.start);
    if (!wantsElement) return { values: [[index], [index]], types: [intType, intType] };
    return { values: [[index], elementAt(frame, sequence, index).read(frame)], types: [intType, sequence.element] };
  });
}

function overString(frame: Frame, [start, length]: Value): Iteration {
  const { builder } = frame;
  const position = builder.newVariable(ValueType.I64);
  builder.write(position, frame.word(0));
  return {
    next(done) {
      const index = builder.read(position);
      frame.require(builder.compare(Comparison.Less, index, length), done);
      const byte = builder.convert(
        Conversion.ZeroExtend,
        ValueType.I32,
        builder.load(ValueType.I8, builder.element(start, index, 1), 0),
      );
      const isWide = builder.compare(Comparison.Less, builder.integer(ValueType.I32, 0x7f), byte);
      const decode = (): Value => frame.runtime("decoderune", start, length, index);
      const [rune, following] = frame.replaceIf([byte, builder.offset(index, 1)], isWide, decode, true);
      builder.write(position, following);
      return () => ({ values: [[index], [rune]], types: [intType, runeType] });
    },
    advance() {},
  };
}

function overMap(frame: Frame, type: MapOf, map: ValueId): Iteration {
  const { builder } = frame;
  const { Iter } = frame.unit.release.maps;
  const iterator = frame.zeroedTemporary(frame.unit.records.mapIterator);
  frame.runtime("mapIterStart", frame.descriptor(type), map, iterator);
  return {
    next(done) {
      const key = builder.load(ValueType.Pointer, iterator, Iter.key);
      frame.require(frame.isNotZero(key), done);
      const element = builder.load(ValueType.Pointer, iterator, Iter.elem);
      return () => ({
        values: [Place.inMemory(type.key, key).read(frame), Place.inMemory(type.element, element).read(frame)],
        types: [type.key, type.element],
      });
    },
    advance() {
      frame.runtime("mapIterNext", iterator);
    },
  };
}

function overChannel(frame: Frame, { element }: Channel, channel: ValueId): Iteration {
  return {
    next(done) {
      const slot = frame.zeroedTemporary(layoutOf(element));
      frame.require(frame.runtime("chanrecv2", channel, slot)[0], done);
      return () => ({ values: [frame.load(layoutOf(element), slot)], types: [element] });
    },
    advance() {},
  };
}
