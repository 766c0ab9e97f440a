// Scopes. A file has one slot for each name that it uses, holding the name's current meaning, so a lookup is one probe
// however deep the blocks nest. Declaring a local overwrites the slot, and closing the block restores it.

import type { Position } from "../base/positions.ts";
import { isExported } from "../base/text.ts";
import { type File, type FunctionDeclaration, type Name, NodeKind } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Package, type PackageName, Variable } from "../types/entities.ts";
import { none, type Type, type TypeParameter } from "../types/types.ts";
import { universe } from "../types/universe.ts";
import { type Checker, type Declared, Progress } from "./checker.ts";
import { resolveOnDemand } from "./declarations.ts";
import type { FunctionState } from "./functions.ts";

class Slot {
  /** The meaning outside functions. Undefined until it is first needed. */
  global: Entity | null | undefined = undefined;
  /** The record of `global`, when this package declares it. */
  declared: Declared | null = null;
  local: Local | null = null;
}

interface Local {
  readonly entity: Entity;
  readonly slot: Slot;
  readonly depth: number;
  /** A declaration that resolves on demand must not see the locals of the one that asked for it. */
  readonly owner: Context;
  readonly shadowed: Local | null;
}

export class FileScope {
  readonly imports = new Map<string, PackageName>();
  readonly dotImports: PackageName[] = [];
  /** A dot import failed, so an undefined name may be one of its own. */
  isIncomplete = false;
  private readonly slots = new Map<string, Slot>();

  constructor(
    readonly file: File,
    readonly pkg: Package,
  ) {}

  slot(name: string): Slot {
    let slot = this.slots.get(name);
    if (slot === undefined) {
      slot = new Slot();
      this.slots.set(name, slot);
    }
    return slot;
  }

  /** As `findGlobal`, without counting as a use. */
  peekGlobal(name: string): Entity | null {
    return this.findGlobal(name, false);
  }

  findGlobal(name: string, isUse = true): Entity | null {
    const qualifier = this.imports.get(name);
    if (qualifier !== undefined) return qualifier;
    for (const dotImport of isExported(name) ? this.dotImports : none) {
      const imported = dotImport.imported?.lookup(name) ?? null;
      if (imported === null) continue;
      dotImport.used ||= isUse;
      return imported;
    }
    return this.pkg.lookup(name) ?? universe.get(name) ?? null;
  }
}

/** Hands out `Variable.index`. */
export interface Numbering {
  count: number;
}

/** Where the checker is, within one top-level declaration. */
export class Context {
  /** -1 outside a constant declaration. */
  iota = -1;
  /** The innermost function whose body is being checked. */
  body: FunctionState | null = null;
  /** Those of the top-level declaration. */
  typeParameters: readonly TypeParameter[] = none;
  /** Counts calls and receives, which keep `len` of an array from being constant. */
  effects = 0;
  /** The top-level function, which collects its mentions and local types. */
  func: FunctionDeclaration | null;
  readonly locals: Local[] = [];
  private depth = 0;

  constructor(
    readonly scope: FileScope,
    readonly declared: Declared | null,
    readonly numbering: Numbering,
  ) {
    this.func = declared?.declaration.kind === NodeKind.FunctionDeclaration ? declared.declaration : null;
  }

  /** Opens a block, and returns the mark that closes it. */
  open(): number {
    this.depth++;
    return this.locals.length;
  }

  close(mark: number): void {
    this.depth--;
    while (this.locals.length > mark) {
      const local = this.locals.pop() as Local;
      local.slot.local = local.shadowed;
    }
  }

  findLocal(name: string): Entity | null {
    const { local } = this.scope.slot(name);
    return local !== null && local.owner === this ? local.entity : null;
  }

  findInBlock(name: string): Entity | null {
    const { local } = this.scope.slot(name);
    return local !== null && local.owner === this && local.depth === this.depth ? local.entity : null;
  }

  /** The variable that the current block declared last. */
  lastVariable(): Variable | null {
    for (let index = this.locals.length - 1; index >= 0 && this.locals[index].depth === this.depth; index--) {
      const entity = this.locals[index].entity;
      if (entity.kind === EntityKind.Variable) return entity;
    }
    return null;
  }

  /** Returns the entity that already has the name in this block, and then declares nothing. */
  bind(entity: Entity): Entity | null {
    const slot = this.scope.slot(entity.name);
    const shadowed = slot.local;
    if (shadowed !== null && shadowed.owner === this && shadowed.depth === this.depth) return shadowed.entity;
    slot.local = { entity, slot, depth: this.depth, owner: this, shadowed };
    this.locals.push(slot.local);
    return null;
  }
}

export function declareLocal(checker: Checker, entity: Entity): void {
  if (entity.name === "_" || entity.name === "") return;
  const other = checker.context.bind(entity);
  if (other === null) return;
  reportRedeclared(checker, entity.position, `${entity.name} redeclared in this block`, other);
  if (entity.kind === EntityKind.Variable) entity.used = true;
}

export function reportRedeclared(
  checker: Checker,
  at: Position,
  message: string,
  other: { name: string; position: Position },
): void {
  const note =
    other.position === 0 ? "" : `\n\t${checker.fileSet.describe(other.position)}: other declaration of ${other.name}`;
  checker.error(at, message + note);
}

/** Makes a name the declaration of an entity. */
export function define(name: Name, entity: Entity): void {
  if (name.name === "_" && entity.kind !== EntityKind.Func) return;
  name.entity = entity;
  name.defines = true;
}

export function newLocalVariable(checker: Checker, name: string, position: Position, type: Type): Variable {
  const variable = new Variable(name, checker.pkg, position, type);
  variable.index = checker.context.numbering.count++;
  return variable;
}

/** What a name means here. A package-level entity is resolved, and noted as a dependency of the current declaration. */
export function findEntity(checker: Checker, name: string, wantsType = false): Entity | null {
  const context = checker.context;
  const slot = context.scope.slot(name);
  if (slot.local !== null && slot.local.owner === context) return slot.local.entity;
  context.func?.outerNames?.add(name);
  if (slot.global === undefined) {
    slot.global = context.scope.findGlobal(name);
    slot.declared = slot.global === null ? null : (checker.declared.get(slot.global) ?? null);
  }
  // Resolving a value where a type belongs could only add a cycle to the error.
  if (slot.declared !== null && (!wantsType || slot.global?.kind === EntityKind.TypeName))
    useDeclared(checker, slot.declared, wantsType);
  if (slot.global !== null) mention(checker, slot.global);
  return slot.global;
}

export function mention(checker: Checker, entity: Entity): void {
  const mentions = checker.context.func?.mentions ?? null;
  if (mentions !== null && entity.pkg !== null) mentions.add(entity);
}

export function useDeclared(checker: Checker, declared: Declared, wantsType = false): void {
  const { declared: user, body } = checker.context;
  if (body === null) user?.mention(declared, wantsType);
  if (declared.progress !== Progress.Resolved) resolveOnDemand(checker, declared);
  const kind = declared.entity.kind;
  if (kind === EntityKind.TypeName) return;
  // Most constants lead nowhere. One that measures a function literal may be named there before that is known.
  const isInConstantsLiteral = body !== null && user?.entity.kind === EntityKind.Constant;
  if (kind === EntityKind.Constant && declared.dependencies === null && !isInConstantsLiteral) return;
  user?.dependOn(declared);
}
