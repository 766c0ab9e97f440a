// Names each struct and interface literal after the declaration that it is written in, so that a field or method has
// one owner wherever it is met. The name stays with the literal through `type U T`, substitution and export data.
// docs/api.md defines the names.

import type { Position } from "../base/positions.ts";
import { type Declaration, type File, NodeKind } from "../syntax/ast.ts";
import { type Entity, EntityKind } from "../types/entities.ts";
import { type Interface, none, type Struct, type Type, TypeKind, type TypeParameter } from "../types/types.ts";

/** What the owners of a literal's members start with. Null for any other type. */
export function ownerOf(type: Type): string | null {
  return type.kind === TypeKind.Struct || type.kind === TypeKind.Interface ? type.origin.owner : null;
}

type Visit = (literal: Struct | Interface, path: string) => void;

/** Visits the literals in a type, outermost first. It does not enter a defined type, nor its arguments. */
class LiteralWalk {
  private readonly seen = new Set<Type>();

  constructor(private readonly visit: Visit) {}

  declaration(entity: Entity): void {
    if (this.seen.size > 0) this.seen.clear();
    const receiver = entity.kind === EntityKind.Func && entity.receiver ? `${entity.receiver.entity.name}.` : "";
    const path = `${entity.pkg?.path}.${receiver}${entity.name}`;
    if (entity.kind === EntityKind.TypeName) {
      const defined = !entity.isAlias && entity.type.kind === TypeKind.Named ? entity.type : null;
      this.constraints(defined?.typeParameters ?? entity.aliasTypeParameters, path);
      this.type(defined?.underlying ?? entity.type, path);
    } else if (entity.kind === EntityKind.Func || entity.kind === EntityKind.Variable) {
      this.type(entity.type, path);
    }
  }

  private constraints(parameters: readonly TypeParameter[], path: string): void {
    for (const { constraint, index } of parameters) this.type(constraint, `${path}#constraint${index}`);
  }

  private type(type: Type, path: string): void {
    if (type.kind < TypeKind.Pointer || type.kind === TypeKind.Named || this.seen.has(type)) return;
    this.seen.add(type);
    switch (type.kind) {
      case TypeKind.Pointer:
      case TypeKind.Slice:
      case TypeKind.Array:
      case TypeKind.Channel:
        this.type(type.element, path);
        break;
      case TypeKind.Map:
        this.type(type.element, path);
        this.type(type.key, `${path}#key`);
        break;
      case TypeKind.Signature:
        this.constraints(type.typeParameters, path);
        for (const [index, parameter] of type.parameters.entries()) this.type(parameter, `${path}#parameter${index}`);
        for (const [index, result] of type.results.entries()) this.type(result, `${path}#result${index}`);
        break;
      case TypeKind.Struct:
        this.visit(type, path);
        for (const field of type.fields) this.type(field.type, `${path}.${field.name}`);
        break;
      case TypeKind.Interface:
        this.visit(type, path);
        for (const method of type.explicitMethods) this.type(method.type, `${path}.${method.name}`);
        for (const embedded of type.embeddeds) this.type(embedded, path);
        break;
      case TypeKind.Union:
        for (const [index, term] of type.terms.entries()) this.type(term.type, `${path}#term${index}`);
        break;
      default:
    }
  }
}

function entitiesOf(declaration: Declaration): readonly Entity[] {
  if (declaration.kind === NodeKind.ConstantDeclaration) return none;
  const names = declaration.kind === NodeKind.VariableDeclaration ? declaration.names : [declaration.name];
  return names.flatMap(({ name, entity }) => (name === "_" ? [] : (entity ?? [])));
}

/** Gives an owner to every literal that the package-level declarations of a checked package show. */
export function assignOwners(files: readonly File[]): void {
  const declarations = files.flatMap((file) => file.declarations.map(entitiesOf));
  let start: Position = 0;
  let isIncomplete = false;
  const walk = new LiteralWalk(({ origin }, path) => {
    const first = (origin.kind === TypeKind.Struct ? origin.fields : origin.explicitMethods).at(0);
    if (first === undefined || origin.owner !== null) return;
    if (first.position >= start) origin.owner = path;
    else isIncomplete = true;
  });
  // From the last to the first, so that a literal which lies after a name and is still free was written for that name.
  for (const entities of declarations.toReversed()) {
    for (const entity of entities) {
      start = entity.position;
      walk.declaration(entity);
    }
  }
  // What is left was written where no declaration shows it, as a type argument for one.
  start = 0;
  if (isIncomplete) for (const entity of declarations.flat()) walk.declaration(entity);
}
