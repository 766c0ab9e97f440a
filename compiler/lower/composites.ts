// Composite literals.

import { elementOf, fieldOffset, firstComponentOf, type Layout, layoutOf } from "../abi/layout.ts";
import type { ValueId } from "../ir/model.ts";
import { largestFrameVariable } from "../sdk/gc-limits.ts";
import { type CompositeLiteral, type Expression, NodeKind } from "../syntax/ast.ts";
import { sizeOf } from "../types/sizes.ts";
import { ArrayOf, type MapOf, type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { evaluateAs } from "./conversions.ts";
import type { Value } from "./emitter.ts";
import type { Frame } from "./frame.ts";
import { entryForWriting, makeMap } from "./maps.ts";
import { prepare, prepareKey } from "./order.ts";
import { buildsInTurn, isConstantLiteral } from "./order-rules.ts";
import { reportAccess } from "./race.ts";
import { StaticData } from "./static-data.ts";

/** With more elements than this, a literal of constants is copied from data and not built by code. */
const mostStoredElements = 8;
const largestBuiltZero = 1024;

/** The type of a field within embedded structs, and the sum of `startOf` at each level. */
function nestedField(
  outer: Type,
  path: readonly number[],
  startOf: (holder: Struct, index: number) => number,
): { type: Type; start: number } {
  let [type, start] = [outer, 0];
  for (const index of path) {
    const holder = underlying(type) as Struct;
    start += startOf(holder, index);
    type = holder.fields[index].type;
  }
  return { type, start };
}

/** Visits the elements of a struct, array or slice literal. A blank field, which stays zero, has offset -1. */
export function eachElement(
  node: CompositeLiteral,
  type: Type,
  visit: (value: Expression, type: Type, offset: number) => void,
): void {
  const structure = underlying(type);
  const { values, indices } = node;
  const element = structure.kind === TypeKind.Struct ? null : elementOf(structure);
  const size = element === null ? 0 : sizeOf(element);
  for (let position = 0; position < values.length; position++) {
    const index = indices === null ? position : indices[position];
    if (element !== null) visit(values[position], element, index * size);
    else if (node.paths !== null) {
      const { type, start } = nestedField(structure, node.paths[position], fieldOffset);
      visit(values[position], type, start);
    } else {
      const field = (structure as Struct).fields[index];
      visit(values[position], field.type, field.name === "_" ? -1 : fieldOffset(structure as Struct, index));
    }
  }
}

/** Whether the expression is a struct or array literal of the type, which can be built where it is to end up. */
export function isBuiltInPlace(node: Expression, type: Type): node is CompositeLiteral {
  const { kind } = underlying(type);
  return node.kind === NodeKind.CompositeLiteral && (kind === TypeKind.Struct || kind === TypeKind.Array);
}

/** Whether it is an empty struct or array literal that is better read from shared zeros than built. */
export function isLargeZeroLiteral(frame: Frame, node: Expression): boolean {
  const type = frame.typeOf(node);
  return isBuiltInPlace(node, type) && node.values.length === 0 && sizeOf(type) > largestBuiltZero;
}

/** Stores the elements of a struct, array or slice literal into zeroed memory that they cannot refer to. */
export function fill(frame: Frame, address: ValueId, node: CompositeLiteral, type: Type): void {
  if (node.values.length > mostStoredElements) {
    const data = new StaticData(frame, frame.runsOnce);
    if (data.hasStaticElements(node, type)) {
      const image = data.elements(node, type, false);
      // No barrier is needed: the old pointers are nil, and the new ones are not into the heap.
      if (image.size > 0) frame.builder.copy(address, frame.pointerTo(image), image.size);
      return;
    }
  }
  const preparesEach = buildsInTurn(frame, node);
  eachElement(node, type, (value, elementType, offset) => {
    if (value.constant === 0 && underlying(elementType).kind !== TypeKind.Interface) return;
    const scope = frame.temporaries.open();
    if (preparesEach) prepare(frame, value);
    if (offset < 0) evaluateAs(frame, value, elementType);
    else if (isBuiltInPlace(value, elementType)) fill(frame, frame.builder.offset(address, offset), value, elementType);
    else frame.store(layoutOf(elementType), address, offset, evaluateAs(frame, value, elementType));
    if (preparesEach) frame.temporaries.close(scope);
  });
}

/** Evaluates the elements of a literal that may refer to what it replaces. The result stores it. */
export function evaluateElements(frame: Frame, node: CompositeLiteral, type: Type): (address: ValueId) => void {
  const elements: { layout: Layout; offset: number; value: Value }[] = [];
  eachElement(node, type, (element, elementType, offset) => {
    const layout = layoutOf(elementType);
    const value = frame.snapshot(layout, evaluateAs(frame, element, elementType));
    if (offset >= 0) elements.push({ layout, offset, value });
  });
  return (address) => {
    frame.clear(layoutOf(type), address);
    for (const { layout, offset, value } of elements) frame.store(layout, address, offset, value);
  };
}

export function lowerCompositeLiteral(frame: Frame, node: CompositeLiteral): Value {
  const type = frame.typeOf(node);
  if (underlying(type).kind === TypeKind.Pointer) return [allocateLiteral(frame, node, elementOf(type))];
  return literalValue(frame, node, type, frame.isInFrame(node));
}

function literalValue(frame: Frame, node: CompositeLiteral, type: Type, isInFrame: boolean): Value {
  const structure = underlying(type);
  if (structure.kind === TypeKind.Map) return [buildMap(frame, node, structure, isInFrame)];
  if (structure.kind === TypeKind.Slice) {
    const length = frame.word(node.length);
    const array = new ArrayOf(structure.element, node.length);
    return [buildInNewMemory(frame, node, array, isInFrame), length, length];
  }
  const layout = layoutOf(type);
  if (isLargeZeroLiteral(frame, node)) return [frame.zeroBytes(layout.size)];
  if (!layout.isScalars) {
    const isInHeap = layout.size > largestFrameVariable;
    const address = isInHeap ? frame.allocateRecord(layout, false) : frame.zeroedTemporary(layout);
    fill(frame, address, node, type);
    return [address];
  }
  if (structure.kind !== TypeKind.Struct) return [];
  if (node.paths !== null) {
    const scalars = [...frame.zeroValue(layout)];
    node.paths.forEach((path, position) => {
      const { type, start } = nestedField(structure, path, firstComponentOf);
      if (buildsInTurn(frame, node)) prepare(frame, node.values[position]);
      const value = evaluateAs(frame, node.values[position], type);
      scalars.splice(start, value.length, ...value);
    });
    return scalars;
  }
  const fields: (Value | null)[] = structure.fields.map(() => null);
  node.values.forEach((value, position) => {
    const index = node.indices === null ? position : node.indices[position];
    if (buildsInTurn(frame, node)) prepare(frame, value);
    const evaluated = evaluateAs(frame, value, structure.fields[index].type);
    if (structure.fields[index].name !== "_") fields[index] = evaluated;
  });
  const scalars: ValueId[] = [];
  fields.forEach((value, index) => {
    for (const scalar of value ?? frame.zeroValue(layoutOf(structure.fields[index].type))) scalars.push(scalar);
  });
  return scalars;
}

function buildInNewMemory(frame: Frame, node: CompositeLiteral, type: Type, isInFrame: boolean): ValueId {
  if (frame.runsOnce && sizeOf(type) > 0) {
    const data = new StaticData(frame, true);
    if (data.hasStaticElements(node, type)) return frame.pointerTo(data.elements(node, type, true));
  }
  frame.at(node.position);
  const address = frame.allocate(type, isInFrame);
  fill(frame, address, node, type);
  if (node.values.length > 0) reportAccess(frame, "write", type, address);
  return address;
}

/** `&T{…}`. `written` is the whole, unless the `&` is implied. */
export function allocateLiteral(frame: Frame, node: CompositeLiteral, type: Type, written?: Expression): ValueId {
  const { kind } = underlying(type);
  if (kind === TypeKind.Struct || kind === TypeKind.Array)
    return buildInNewMemory(frame, node, type, frame.isInFrame(node));
  // Under a written `&`, a map literal or a table has had its turn already.
  const value = frame.hoisted.get(node) ?? literalValue(frame, node, type, frame.isInFrame(node));
  return frame.newCell(type, value, written !== undefined && frame.isInFrame(written));
}

function buildMap(frame: Frame, node: CompositeLiteral, type: MapOf, isInFrame: boolean): ValueId {
  frame.at(node.position);
  const map = makeMap(frame, type, frame.word(node.values.length), isInFrame);
  let entries = node.values.map((value, index) => ({ key: node.keys?.[index] as Expression, value }));
  // Of two entries with one key, the later wins, and gc stores the constant entries first.
  const mayRepeat = entries.some(({ key }) => key.constant === null);
  if (mayRepeat) {
    const isFirst = entries.map(
      ({ key, value }) => isConstantLiteral(frame, key, type.key) && isConstantLiteral(frame, value, type.element),
    );
    entries = [true, false].flatMap((part) => entries.filter((_, index) => isFirst[index] === part));
  }
  if (entries.length > mostStoredElements) {
    const data = new StaticData(frame, frame.runsOnce);
    const isStatic = entries.map(
      ({ key, value }) => data.isStatic(key, type.key) && data.isStatic(value, type.element),
    );
    if (mayRepeat && isStatic.includes(false)) isStatic.fill(false, isStatic.indexOf(false));
    const known = entries.filter((_, index) => isStatic[index]);
    entries = entries.filter((_, index) => !isStatic[index]);
    if (known.length > 0) {
      const keys = frame.pointerTo(
        data.array(
          known.map(({ key }) => key),
          type.key,
        ),
      );
      const values = frame.pointerTo(
        data.array(
          known.map(({ value }) => value),
          type.element,
        ),
      );
      frame.repeat(frame.word(known.length), (index) => {
        const at = (start: ValueId, member: Type): Value =>
          frame.load(layoutOf(member), frame.builder.element(start, index, sizeOf(member)));
        entryForWriting(frame, type, map, at(keys, type.key)).write(frame, at(values, type.element));
      });
    }
  }
  for (const entry of entries) {
    const scope = frame.temporaries.open();
    prepareKey(frame, entry.key, node, type);
    prepare(frame, entry.value);
    const key = evaluateAs(frame, entry.key, type.key);
    const value = evaluateAs(frame, entry.value, type.element);
    frame.at(entry.key.position);
    entryForWriting(frame, type, map, key).write(frame, value);
    frame.temporaries.close(scope);
  }
  return map;
}
