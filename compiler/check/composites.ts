// Composite literals.

import { isExported } from "../base/text.ts";
import { constantString } from "../constant/print.ts";
import { type CompositeLiteral, type Expression, Mode, type Name, NodeKind } from "../syntax/ast.ts";
import { expressionString } from "../syntax/print.ts";
import { fieldIndex, fieldsAlong, lookupMember } from "../types/lookup.ts";
import { commonUnderlying } from "../types/structure.ts";
import { ArrayOf, invalidType, type MapOf, none, type Struct, type Type, TypeKind } from "../types/types.ts";
import { assign, checkAssigned } from "./assignments.ts";
import { type Checker, invalidate, isBroken, isInvalid, setResult } from "./checker.ts";
import { checkPlacedValue, useExpressions } from "./expressions.ts";
import { checkIndexValue } from "./indexing.ts";
import { findEntity } from "./scope.ts";
import { similarMemberHint } from "./selectors.ts";
import { checkType, checkVariableType } from "./type-expressions.ts";
import { ConstantSet } from "./untyped.ts";

/** `hint` is the element type of the literal around this one, for when its own type is elided. */
export function checkCompositeLiteral(checker: Checker, literal: CompositeLiteral, hint: Type | null): void {
  const { typeExpression } = literal;
  if (typeExpression?.kind === NodeKind.ArrayType && typeExpression.length === null) {
    const element = checkVariableType(checker, typeExpression.element);
    checkIndexedElements(checker, literal, element, Infinity);
    setResult(literal, Mode.Value, new ArrayOf(element, literal.length));
    setResult(typeExpression, Mode.Type, literal.type);
    checker.typeLiterals.push(typeExpression);
    return;
  }
  if (typeExpression === null && hint === null) checker.error(literal, "missing type in composite literal");
  const type = typeExpression === null ? (hint ?? invalidType) : checkType(checker, typeExpression);
  let base = type;
  let structure = commonUnderlying(type);
  if (typeExpression === null && structure.kind === TypeKind.Pointer) {
    base = structure.element;
    structure = commonUnderlying(base);
  }
  setResult(literal, Mode.Value, type);
  switch (structure.kind) {
    case TypeKind.Struct:
      if (literal.keys === null) checkPositionalFields(checker, literal, base, structure);
      else checkKeyedFields(checker, literal, literal.keys, base, structure);
      break;
    case TypeKind.Array:
      checkIndexedElements(checker, literal, structure.element, structure.length);
      break;
    case TypeKind.Slice:
      checkIndexedElements(checker, literal, structure.element, Infinity);
      break;
    case TypeKind.Map:
      checkMapEntries(checker, literal, structure);
      break;
    default:
      if (!isBroken(base))
        checker.error(
          literal,
          `invalid composite literal${typeExpression === null ? " element" : ""} type ${checker.show(type)}`,
        );
      // A key that is a name may be a field, which is not in scope.
      for (const key of literal.keys ?? none) {
        if (key?.kind !== NodeKind.Name || findEntity(checker, key.name) !== null) useExpressions(checker, [key]);
      }
      useExpressions(checker, literal.values);
      invalidate(literal);
  }
}

function checkElement(checker: Checker, element: Expression, type: Type, context: string): boolean {
  if (element.kind === NodeKind.CompositeLiteral) checkCompositeLiteral(checker, element, type);
  else checkPlacedValue(checker, element);
  return assign(checker, element, type, context) && !isInvalid(element);
}

function checkPositionalFields(checker: Checker, literal: CompositeLiteral, type: Type, { fields }: Struct): void {
  const { values } = literal;
  for (let index = 0; index < values.length; index++) {
    if (index === fields.length) {
      checker.error(values[index], `too many values in struct literal of type ${checker.show(type)}`);
      useExpressions(checker, values.slice(index));
      return;
    }
    const field = fields[index];
    if (field.pkg !== checker.pkg && !isExported(field.name)) {
      checker.error(
        values[index],
        `implicit assignment to unexported field ${field.name} in struct literal of type ${checker.show(type)}`,
      );
    }
    checkAssigned(checker, values[index], field.type, "struct literal");
  }
  if (values.length > 0 && values.length < fields.length)
    checker.error(literal.end, `too few values in struct literal of type ${checker.show(type)}`);
}

function checkKeyedFields(
  checker: Checker,
  literal: CompositeLiteral,
  keys: readonly (Expression | null)[],
  type: Type,
  structure: Struct,
): void {
  const indices = new Array<number>(keys.length);
  let highest = -1;
  literal.indices = indices;
  for (let place = 0; place < keys.length; place++) {
    const key = keys[place];
    const value = literal.values[place];
    const name = key !== null && key.kind === NodeKind.Name && key.parenthesis === 0 ? key.name : null;
    const index = name === null || name === "_" ? -1 : fieldIndex(structure, name, checker.pkg);
    if (index >= 0 && keys[0] !== null) {
      checkAssigned(checker, value, structure.fields[index].type, "struct literal");
      if (index <= highest && indices.includes(index))
        checker.error(key as Name, `duplicate field name ${name} in struct literal`);
      highest = Math.max(highest, index);
      indices[place] = index;
      continue;
    }
    const isKeyed = name !== null && keys[0] !== null;
    if (isKeyed && checkPromotedField(checker, literal, place, type, structure)) continue;
    useExpressions(checker, [value]);
    if ((key === null) !== (keys[0] === null)) {
      checker.error(key ?? value, "mixture of field:value and value elements in struct literal");
    } else if (key !== null && name === null) {
      checker.error(key, `invalid field name ${expressionString(key)} in struct literal`);
    } else if (key !== null && name !== null) {
      const hint = similarMemberHint(checker, structure, name)?.replace("have field", "have");
      const place = `in struct literal of type ${checker.show(type)}`;
      checker.error(
        key,
        hint?.startsWith("cannot")
          ? `${hint} ${place}`
          : `unknown field ${name} ${place}${hint === undefined ? "" : `, ${hint}`}`,
      );
    }
  }
  if (literal.paths !== null) checkOverlaps(checker, literal, literal.paths, indices);
}

/** Says whether the key at this place names a promoted member. */
function checkPromotedField(
  checker: Checker,
  literal: CompositeLiteral,
  place: number,
  type: Type,
  structure: Struct,
): boolean {
  const key = literal.keys?.[place] as Name;
  const value = literal.values[place];
  const found = checker.sdkVersion >= 27 ? lookupMember(structure, key.name, checker.pkg) : null;
  if (found === null) return false;
  const feature = `use of promoted field ${fieldsAlong(structure, found.path)
    .map(({ name }) => name)
    .join(".")} in struct literal of type ${checker.show(type)}`;
  if (found.field === null) checker.error(key, `${key.name} is not a field`);
  else if (checker.requireVersion(key, 27, feature) && found.indirect)
    checker.error(key, `invalid implicit pointer indirection to reach ${key.name}`);
  if (found.field === null || found.indirect) useExpressions(checker, [value]);
  else {
    checkAssigned(checker, value, found.field.type, "struct literal");
    literal.paths ??= [];
    literal.paths[place] = found.path;
  }
  return true;
}

/** Completes `paths` with the struct's own fields. No field may be given twice, nor along with one that holds it. */
function checkOverlaps(
  checker: Checker,
  { keys }: CompositeLiteral,
  paths: (readonly number[])[],
  indices: readonly number[],
): void {
  indices.forEach((index, place) => {
    paths[place] = [index];
  });
  const names = keys as readonly Name[];
  paths.forEach((path, place) => {
    const overlaps = (other: readonly number[] | undefined): boolean =>
      other?.every((index, depth) => depth >= path.length || path[depth] === index) ?? false;
    const earlier = paths.findIndex(overlaps);
    const depth = path.length - paths[earlier].length;
    // A repeated field of the struct itself has been reported.
    if (earlier === place || (depth === 0 && path.length === 1)) return;
    const [own, other] = [names[place].name, names[earlier].name];
    const problem =
      depth === 0
        ? `duplicate field name ${own} in struct literal`
        : depth > 0
          ? `cannot specify promoted field ${own} and enclosing embedded field ${other}`
          : `cannot specify embedded field ${own} and enclosed promoted field ${other}`;
    checker.error(names[place], problem);
  });
}

function checkIndexedElements(checker: Checker, literal: CompositeLiteral, element: Type, limit: number): void {
  const { keys, values } = literal;
  const seen = keys === null ? null : new Set<number>();
  literal.indices = keys === null ? null : [];
  let index = 0;
  for (let place = 0; place < values.length; place++, index++) {
    const key = keys === null ? null : keys[place];
    let isValid = index < limit;
    if (key !== null) {
      const value = checkIndexValue(checker, key, limit);
      isValid = value >= 0;
      if (isValid) index = value;
      else if (!isInvalid(key)) checker.error(key, `index ${expressionString(key)} must be integer constant`);
    } else if (!isValid) {
      checker.error(values[place], `index ${index} is out of bounds (>= ${limit})`);
    }
    if (isValid && seen !== null) {
      if (seen.has(index)) checker.error(key ?? values[place], `duplicate index ${index} in array or slice literal`);
      seen.add(index);
    }
    literal.indices?.push(index);
    literal.length = Math.max(literal.length, index + 1);
    checkElement(checker, values[place], element, "array or slice literal");
  }
}

function checkMapEntries(checker: Checker, { keys, values }: CompositeLiteral, type: MapOf): void {
  const seen = new ConstantSet();
  for (let place = 0; place < values.length; place++) {
    const key = keys === null ? null : keys[place];
    if (key === null) {
      checker.error(values[place], "missing key in map literal");
    } else if (checkElement(checker, key, type.key, "map literal") && key.constant !== null && seen.add(key) !== null) {
      checker.error(key, `duplicate key ${constantString(key.constant)} in map literal`);
    }
    checkElement(checker, values[place], key === null ? invalidType : type.element, "map literal");
  }
}
