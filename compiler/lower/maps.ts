// Operations on maps, through the runtime's functions for each kind of key.

import { comparedAs, isPlainMemory } from "../abi/comparison.ts";
import { layoutOf } from "../abi/layout.ts";
import { type ValueId, ValueType } from "../ir/model.ts";
import { type Expression, type Index, NodeKind } from "../syntax/ast.ts";
import { sizeOf } from "../types/sizes.ts";
import { type MapOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { intType } from "../types/universe.ts";
import { eachElement } from "./composites.ts";
import { evaluateAs, evaluateBorrowing } from "./conversions.ts";
import type { Emitter, Value } from "./emitter.ts";
import { evaluate } from "./expressions.ts";
import type { Frame } from "./frame.ts";
import { borrowsBytes } from "./order-rules.ts";
import { Place } from "./place.ts";

type Variant = "" | "_fast32" | "_fast64" | "_faststr";

function variantFor(emitter: Emitter, type: MapOf): Variant {
  if (sizeOf(type.element) > emitter.unit.release.abi.MapMaxElemBytes) return "";
  if (comparedAs(type.key).kind === TypeKind.String) return "_faststr";
  const size = sizeOf(type.key);
  return (size === 4 || size === 8) && isPlainMemory(type.key) ? (`_fast${size * 8}` as Variant) : "";
}

export function takesKeyByValue(emitter: Emitter, type: MapOf): boolean {
  return variantFor(emitter, type) !== "";
}

/** The descriptor, the map and the key, as the variant takes them. */
function operands(emitter: Emitter, type: MapOf, variant: Variant, map: ValueId, key: Value): ValueId[] {
  const layout = layoutOf(type.key);
  const head = [emitter.descriptor(type), map];
  if (variant === "") return [...head, emitter.addressOf(layout, key)];
  if (variant === "_faststr" || layout.components?.length === 1) return [...head, ...emitter.scalarsOf(layout, key)];
  const whole = variant === "_fast32" ? ValueType.I32 : ValueType.I64;
  return [...head, emitter.builder.load(whole, emitter.addressOf(layout, key), 0)];
}

export function makeMap(emitter: Emitter, type: MapOf, hint: ValueId, isInFrame: boolean): ValueId {
  const { builder } = emitter;
  const { abi, maps } = emitter.unit.release;
  const isSmall = (builder.constantOf(hint) ?? Number.POSITIVE_INFINITY) <= abi.MapGroupSlots;
  if (!isInFrame && isSmall) return emitter.runtime("makemap_small")[0];
  const header = isInFrame ? emitter.reserveZeroed(emitter.unit.records.map) : emitter.nil();
  if (!isSmall) return emitter.runtime("makemap", emitter.descriptor(type), hint, header)[0];
  // A small map is a header and one group, and both fit in the frame.
  const group = emitter.reserveZeroed(layoutOf(emitter.unit.descriptors.groupOf(type)));
  builder.store(group, 0, emitter.word(abi.MapCtrlEmpty));
  builder.store(header, maps.Map.dirPtr, group);
  builder.store(header, maps.Map.seed, emitter.runtime("rand")[0]);
  return header;
}

export function mapLength(emitter: Emitter, map: ValueId): ValueId {
  const used = Place.inMemory(intType, map, emitter.unit.release.maps.Map.used);
  return emitter.replaceIf([emitter.word(0)], emitter.isNotZero(map), () => used.read(emitter))[0];
}

/** The address of the key's element, or of a zero value, and (if asked for) whether the key is there. */
export function findEntry(emitter: Emitter, type: MapOf, map: ValueId, key: Value, wantsPresence: boolean): ValueId[] {
  const variant = variantFor(emitter, type);
  const scalars = operands(emitter, type, variant, map, key);
  const size = sizeOf(type.element);
  if (size <= emitter.unit.release.abi.ZeroValSize)
    return emitter.runtime(`mapaccess${wantsPresence ? 2 : 1}${variant}`, ...scalars);
  return emitter.runtime("mapaccess2_fat", ...scalars, emitter.zeroBytes(size));
}

/** For a prepared key that the map will not keep: each `string(bytes)` in it then needs no copy. */
export function borrowKey(frame: Frame, node: Expression, type: Type): void {
  if (frame.hoisted.has(node) || !borrowsBytes(frame, node, type)) return;
  if (node.kind !== NodeKind.CompositeLiteral) frame.hoisted.set(node, evaluateBorrowing(frame, node));
  else eachElement(node, type, (value, element) => borrowKey(frame, value, element));
}

function findIndexed(frame: Frame, node: Index, wantsPresence: boolean): ValueId[] {
  const type = underlying(frame.typeOf(node.operand)) as MapOf;
  const [map] = evaluate(frame, node.operand);
  borrowKey(frame, node.index, type.key);
  const key = evaluateAs(frame, node.index, type.key);
  frame.at(node.position);
  return findEntry(frame, type, map, key, wantsPresence);
}

export function lookUp(frame: Frame, node: Index): Place {
  return Place.inMemory(frame.typeOf(node), findIndexed(frame, node, false)[0]);
}

export function lookUpWithResult(frame: Frame, node: Index): Value[] {
  const [address, isPresent] = findIndexed(frame, node, true);
  return [Place.inMemory(frame.typeOf(node), address).read(frame), [isPresent]];
}

/** The key's element, which is added if it is missing. */
export function entryForWriting(emitter: Emitter, type: MapOf, map: ValueId, key: Value): Place {
  const variant = variantFor(emitter, type);
  const name =
    variant === "_fast64" && layoutOf(type.key).hasPointers ? "mapassign_fast64ptr" : (`mapassign${variant}` as const);
  return Place.inMemory(type.element, emitter.runtime(name, ...operands(emitter, type, variant, map, key))[0]);
}

export function deleteEntry(emitter: Emitter, type: MapOf, map: ValueId, key: Value): void {
  const variant = variantFor(emitter, type);
  emitter.runtime(`mapdelete${variant}`, ...operands(emitter, type, variant, map, key));
}
