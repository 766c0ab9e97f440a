// One body to compile: a function, a specialisation of a generic one, or a package's initialisers.
// Generic bodies are checked once, so every type read from the tree goes through the instance's substitution.

import { functionSymbolName, methodSymbolName } from "../abi/names.ts";
import type { CheckedPackage } from "../check/api.ts";
import { benchmarkLoop } from "../sdk/inlining.ts";
import {
  type Call,
  CallKind,
  declarationOf,
  type Expression,
  type File,
  type For,
  NodeKind,
  type Range,
  type Selector,
} from "../syntax/ast.ts";
import { type Entity, EntityKind, type Func, Pragma, type Variable } from "../types/entities.ts";
import { countInstance } from "../types/generic-limits.ts";
import { lookupMember, Selection, SelectionKind } from "../types/lookup.ts";
import {
  instantiateMethod,
  Substitution,
  substitute,
  substituteAll,
  substituteSignature,
} from "../types/substitute.ts";
import { none, Pointer, type Signature, type Tuple, type Type, TypeKind, underlying } from "../types/types.ts";
import type { Escapes } from "./escapes.ts";

export class Instance {
  /** Set by escape analysis. */
  escapes: Escapes | null = null;
  /** For the receiver and each parameter; null while unknown. */
  notes: readonly string[] | null = null;
  /** Whether its own text is small enough to inline. Null while unknown. */
  isSmall: boolean | null = null;
  /** The functions compiled here whose notes or bodies its code depends on. */
  readonly callees = new Set<Instance>();
  private readonly substitution: Substitution | null;
  private readonly substituted: Map<Type, Type> | null;

  constructor(
    /** Null for the initialisers. Never a method of an instance, but that method's origin. */
    readonly func: Func | null,
    readonly typeArguments: readonly Type[],
    readonly name: string,
    /** Whether this package's object holds the code. */
    readonly isCompiledHere: boolean,
  ) {
    const isGeneric = func !== null && typeArguments.length > 0;
    this.substitution = isGeneric ? new Substitution(func.typeParameters, typeArguments) : null;
    this.substituted = isGeneric ? new Map() : null;
    if (!isCompiledHere) this.notes = func?.escapeNotes ?? null;
  }

  /** Inlining could grow the frame past what the linker allows a function without a stack check. */
  get mayInline(): boolean {
    return this.func === null || (this.func.pragmas & Pragma.NoSplit) === 0;
  }

  concrete(type: Type): Type {
    if (!type.parameterized || this.substituted === null) return type;
    let result = this.substituted.get(type);
    if (result === undefined) {
      result = substitute(type, this.substitution as Substitution);
      this.substituted.set(type, result);
    }
    return result;
  }

  /** What `concrete` has made so far. */
  concreteTypes(): Iterable<Type> {
    return this.substituted?.values() ?? none;
  }

  concreteAll(types: readonly Type[]): readonly Type[] {
    return this.substitution === null ? types : substituteAll(types, this.substitution);
  }

  get signature(): Signature {
    const { type } = this.func as Func;
    return this.substitution === null ? type : substituteSignature(type, this.substitution);
  }

  typeOf(node: Expression | Variable): Type {
    const type = node.type;
    return type.parameterized ? this.concrete(type) : type;
  }

  /** The types of the values in a list, in which a sole call may stand for several. */
  typesOf(values: readonly Expression[]): readonly Type[] {
    if (values.length === 1 && values[0].type.kind === TypeKind.Tuple) {
      return (this.typeOf(values[0]) as Tuple).elements;
    }
    return values.map((value) => this.typeOf(value));
  }

  signatureOf(call: Call): Signature {
    return underlying(this.typeOf(withoutInstantiation(call.callee))) as Signature;
  }

  /** A method of a type parameter is only found once the type is known. */
  selectionOf(selector: Selector): Selection {
    const selection = selector.selection as Selection;
    if (selection.method === null) return selection;
    const { name, pkg } = selection.method;
    const { operand, typeArguments } = selector;
    const found = operand.type.parameterized ? (lookupMember(this.typeOf(operand), name, pkg) as Selection) : selection;
    if (typeArguments === null) return found;
    const method = instantiateMethod(found.method as Func, this.concreteAll(typeArguments));
    return new Selection(selection.kind, found.path, null, method, found.indirect);
  }
}

/** `f[int]` is lowered as `f`, which carries the type arguments. */
export function withoutInstantiation(node: Expression): Expression {
  return node.kind === NodeKind.Index && node.instantiates ? node.operand : node;
}

/** What a name, or a qualified name, denotes. */
export function entityOf(node: Expression): Entity | null {
  return node.kind === NodeKind.Name || node.kind === NodeKind.Selector ? node.entity : null;
}

export function localVariableOf(node: Expression): Variable | null {
  if (node.kind !== NodeKind.Name) return null;
  const entity = node.entity;
  return entity !== null && entity.kind === EntityKind.Variable && entity.index >= 0 ? entity : null;
}

export function isBlank(node: Expression): boolean {
  return node.kind === NodeKind.Name && node.name === "_";
}

export function isMethodValue(node: Expression): boolean {
  return node.kind === NodeKind.Selector && node.selection?.kind === SelectionKind.MethodValue;
}

/** The type of a declared method's receiver. */
export function receiverTypeOf(method: Func): Type {
  const named = method.receiver as Type;
  return method.pointerReceiver ? new Pointer(named) : named;
}

/** The instances of one compilation, one for each function and list of type arguments. */
export class Instances {
  private readonly plain = new Map<Func, Instance>();
  private readonly specialised = new Map<string, Instance>();

  constructor(
    private readonly checked: CheckedPackage,
    private readonly loadBody: (generic: Func) => void,
    /** Whether a call of this symbol becomes a few instructions. */
    readonly isIntrinsic: (symbolName: string) => boolean,
  ) {}

  /** From Go 1.22 on, each iteration has its own copy of the variables that a loop declares. */
  hasIterationVariables(instance: Instance, loop: For | Range): boolean {
    const { files, fileSet } = this.checked;
    const file =
      declarationOf(instance.func)?.file ?? files.find(({ source }) => source === fileSet.file(loop.position));
    return (file as File).languageVersion >= 22;
  }

  /** A function that is not generic, or a declared method of any type. */
  of(func: Func): Instance {
    let instance = this.plain.get(func);
    if (instance !== undefined) return instance;
    const isOwn = func.pkg === this.checked.pkg;
    if (func.receiver === null) instance = new Instance(func, none, functionSymbolName(func, none), isOwn);
    else {
      const name = methodSymbolName(receiverTypeOf(func), func);
      const typeArguments = func.receiver.typeArguments.concat(func.typeArguments);
      instance =
        typeArguments.length > 0
          ? this.specialise(func.origin, typeArguments, name)
          : new Instance(func, none, name, isOwn);
    }
    this.plain.set(func, instance);
    return instance;
  }

  /** The function that an expression in `user` names, if it names one. */
  named(node: Expression, user: Instance): Instance | null {
    const name = withoutInstantiation(node);
    if (name.kind !== NodeKind.Name && name.kind !== NodeKind.Selector) return null;
    const func = name.entity;
    if (func === null || func.kind !== EntityKind.Func) return null;
    if (name.typeArguments === null) return this.of(func);
    const typeArguments = user.concreteAll(name.typeArguments);
    return this.specialise(func, typeArguments, functionSymbolName(func, typeArguments));
  }

  /** The declared function or method that an ordinary call in `user` is known to call. */
  calledBy(call: Call, user: Instance): Instance | null {
    const node = withoutInstantiation(call.callee);
    if (node.kind !== NodeKind.Selector || node.selection === null) return this.named(node, user);
    return node.selection.kind === SelectionKind.MethodValue ? this.selectedBy(node, user) : null;
  }

  /** Null for a method of an interface. */
  selectedBy(methodValue: Selector, user: Instance): Instance | null {
    const method = user.selectionOf(methodValue).method as Func;
    return method.receiver === null ? null : this.of(method);
  }

  isBenchmarkLoop({ condition }: For, user: Instance): boolean {
    if (condition?.kind !== NodeKind.Call || condition.callKind !== CallKind.Ordinary) return false;
    return this.calledBy(condition, user)?.name === benchmarkLoop;
  }

  specialisations(): Iterable<Instance> {
    return this.specialised.values();
  }

  /** Makes sure that the function's body, if it has one, is checked. */
  loadCheckedBody(func: Func): void {
    this.checked.bodies.complete(func);
  }

  private specialise(generic: Func, typeArguments: readonly Type[], name: string): Instance {
    let instance = this.specialised.get(name);
    if (instance === undefined) {
      countInstance("functions", generic);
      if (generic.declaration === null) this.loadBody(generic);
      instance = new Instance(generic, typeArguments, name, true);
      this.specialised.set(name, instance);
    }
    return instance;
  }
}
