// Type unification, by the rules in the spec's appendix.

import { identical, sameName } from "../types/identity.ts";
import { isInMethodSet, lookupMember } from "../types/lookup.ts";
import { isInterface } from "../types/predicates.ts";
import { commonUnderlying, componentTypes } from "../types/structure.ts";
import { interfaceMethods, sameTerms, typeSetOf } from "../types/type-set.ts";
import {
  type ArrayOf,
  type Channel,
  ChannelDirection,
  type Interface,
  invalidType,
  type Named,
  type Signature,
  type Struct,
  type Type,
  TypeKind,
  type TypeParameter,
  underlying,
} from "../types/types.ts";

export const enum Strictness {
  Exact,
  /** Loose at the top, exact for element types: the rule for an argument and its parameter. */
  Assignable,
  /** Loose throughout: the rule for a type argument and its constraint. */
  Loose,
}

/** A solution that contains its own unknown would otherwise unify without end. */
const deepestUnification = 50;

/** Unknowns that were unified with each other share one cell. */
interface Cell {
  solution: Type | null;
}

export class Unifier {
  /** The unknowns. Any other type parameter is an ordinary type. */
  readonly parameters: TypeParameter[] = [];
  private cells: Cell[] = [];
  private expansions = 0;

  /** From go1.21 on, an interface unifies with a type that has its methods. */
  constructor(private readonly usesMethods: boolean) {}

  add(parameter: TypeParameter, solution: Type | null): void {
    this.parameters.push(parameter);
    this.cells.push({ solution });
  }

  private cellOf(type: Type): Cell | null {
    const index = type.kind === TypeKind.TypeParameter ? this.parameters.indexOf(type) : -1;
    return index < 0 ? null : this.cells[index];
  }

  protected solutionOf(parameter: TypeParameter): Type | null {
    return (this.cellOf(parameter) as Cell).solution;
  }

  protected settle(parameter: TypeParameter, solution: Type): void {
    (this.cellOf(parameter) as Cell).solution = solution;
  }

  unify(left: Type, right: Type, strictness: Strictness): boolean {
    if (left === right) return true;
    const leftCell = this.cellOf(left);
    const rightCell = this.cellOf(right);
    if (leftCell !== null && rightCell !== null) return this.join(leftCell, rightCell, strictness);
    if (leftCell !== null) return this.learn(leftCell, right, strictness);
    if (rightCell !== null) return this.learn(rightCell, left, strictness);
    if (left.kind === TypeKind.Invalid || right.kind === TypeKind.Invalid) return true;
    if (strictness !== Strictness.Exact) {
      if (this.usesMethods && (isInterface(left) || isInterface(right)))
        return this.nested(() => this.unifyByMethods(left, right));
      // A defined type matches a literal through its underlying type.
      if (left.kind === TypeKind.Named && isLiteral(right)) return this.unify(left.underlying, right, strictness);
      if (right.kind === TypeKind.Named && isLiteral(left)) return this.unify(left, right.underlying, strictness);
    }
    if (left.kind === TypeKind.TypeParameter) return this.unifyCore(left, right);
    if (right.kind === TypeKind.TypeParameter) return this.unifyCore(right, left);
    return left.kind === right.kind && this.unifyParts(left, right, strictness);
  }

  /** Runs a step that can lead to larger types. */
  private nested(step: () => boolean): boolean {
    const result = ++this.expansions <= deepestUnification && step();
    this.expansions--;
    return result;
  }

  private unifyCore(parameter: TypeParameter, other: Type): boolean {
    const core = commonUnderlying(parameter);
    return core !== invalidType && this.nested(() => this.unify(core, other, Strictness.Assignable));
  }

  private join(left: Cell, right: Cell, strictness: Strictness): boolean {
    if (left === right) return true;
    const [first, second] = [left.solution, right.solution];
    if (first !== null && second !== null) return this.nested(() => this.unify(first, second, strictness));
    left.solution = first ?? second;
    this.cells = this.cells.map((cell) => (cell === right ? left : cell));
    return true;
  }

  private learn(cell: Cell, type: Type, strictness: Strictness): boolean {
    const known = cell.solution;
    if (known === null) {
      cell.solution = type;
      return true;
    }
    if (!this.nested(() => this.unify(known, type, strictness))) return false;
    // The solution must not depend on the order of the arguments, so neither of two unequal interfaces may win.
    const [first, second] = [underlying(known), underlying(type)];
    if (first.kind === TypeKind.Interface && second.kind === TypeKind.Interface) {
      if (known.kind === TypeKind.Named && type.kind === TypeKind.Named) return identical(known, type);
      if (interfaceMethods(first).length !== interfaceMethods(second).length) return false;
    } else if (first.kind === TypeKind.Interface || second.kind === TypeKind.Interface) {
      return false;
    }
    // A defined type is preferred to a literal, and a directed channel to one that is not.
    const isMoreSpecific =
      type.kind === TypeKind.Named || (type.kind === TypeKind.Channel && type.direction !== ChannelDirection.Both);
    if (strictness !== Strictness.Exact && known.kind !== TypeKind.Named && isMoreSpecific) cell.solution = type;
    return true;
  }

  /** At least one side is an interface, whose methods the other must have. */
  private unifyByMethods(left: Type, right: Type): boolean {
    const [first, second] = [underlying(left), underlying(right)];
    if (first.kind !== TypeKind.Interface) return this.unifyByMethods(right, left);
    const wanted = typeSetOf(first);
    if (second.kind === TypeKind.Interface) {
      const other = typeSetOf(second);
      if (wanted.comparable !== other.comparable || !sameTerms(wanted.terms, other.terms)) return false;
      if (other.methods.length < wanted.methods.length) return this.unifyByMethods(right, left);
    }
    return wanted.methods.every((method) => {
      const found = lookupMember(right, method.name, method.pkg);
      if (found === null || !isInMethodSet(found)) return false;
      return this.unify(method.type, found.method.type, Strictness.Exact);
    });
  }

  /** The two types are of one kind. */
  private unifyParts(left: Type, right: Type, strictness: Strictness): boolean {
    if (!sameConstructor(left, right, strictness)) return false;
    const inner = strictness === Strictness.Loose || left.kind === TypeKind.Named ? strictness : Strictness.Exact;
    const partsOf = (type: Type): readonly Type[] =>
      type.kind === TypeKind.Interface ? interfaceMethods(type).map((method) => method.type) : componentTypes(type);
    const [first, second] = [partsOf(left), partsOf(right)];
    const unifyAll = (): boolean =>
      first.length === second.length && first.every((part, index) => this.unify(part, second[index], inner));
    return left.kind === TypeKind.Interface ? this.nested(unifyAll) : unifyAll();
  }
}

function isLiteral(type: Type): boolean {
  return type.kind !== TypeKind.Named && type.kind !== TypeKind.TypeParameter;
}

/** Whether two types of one kind agree in everything but their component types. */
function sameConstructor(left: Type, right: Type, strictness: Strictness): boolean {
  switch (left.kind) {
    case TypeKind.Named:
      return left.origin === (right as Named).origin;
    case TypeKind.Array:
      return left.exactLength === (right as ArrayOf).exactLength;
    case TypeKind.Channel:
      return strictness !== Strictness.Exact || left.direction === (right as Channel).direction;
    case TypeKind.Signature:
      return (
        left.variadic === (right as Signature).variadic && left.results.length === (right as Signature).results.length
      );
    case TypeKind.Struct:
      return left.fields.every((field, index) => {
        const other = (right as Struct).fields.at(index);
        return (
          other !== undefined && sameName(field, other) && field.embedded === other.embedded && field.tag === other.tag
        );
      });
    case TypeKind.Interface: {
      const [first, second] = [typeSetOf(left), typeSetOf(right as Interface)];
      if (first.comparable !== second.comparable || first.methods.length !== second.methods.length) return false;
      return (
        sameTerms(first.terms, second.terms) &&
        first.methods.every((method, index) => sameName(method, second.methods[index]))
      );
    }
    default:
      return true;
  }
}
