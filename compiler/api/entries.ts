// Lists what a package exports, with the stable owner of every field and method. docs/api.md describes the entries.

import { isExported, quote } from "../base/text.ts";
import { constantString } from "../constant/print.ts";
import type { Constant } from "../constant/value.ts";
import type { ExportFile } from "../export/export-file.ts";
import { Imports } from "../export/imports.ts";
import { ownerOf } from "../export/owners.ts";
import { type Entity, EntityKind, type Func, type Package, type TypeName } from "../types/entities.ts";
import { lookupMember, type Selection } from "../types/lookup.ts";
import { typeString } from "../types/print.ts";
import { interfaceMethods } from "../types/type-set.ts";
import { type Struct, type Type, TypeKind, type TypeParameter, underlying } from "../types/types.ts";

export interface ApiEntry {
  /** How the package's users reach it: `S`, `S.X` or `S.X.Y`. */
  readonly name: string;
  readonly owner: string;
  readonly kind: "const" | "var" | "func" | "type" | "alias" | "field" | "method";
  readonly type: string;
  readonly typeParameters?: string;
  readonly value?: string;
  readonly tag?: string;
  readonly embedded?: true;
  readonly promoted?: true;
  readonly pointerReceiver?: true;
}

/** Messages shorten a long string. */
function exactString(value: Constant): string {
  return typeof value === "string" ? quote(value) : constantString(value);
}

function withoutPointer(type: Type): Type {
  return type.kind === TypeKind.Pointer ? type.element : type;
}

/** The type whose members the elements of a pointer, slice, array, channel or map have. */
function innermostElement(type: Type): Type {
  return "element" in type ? innermostElement(type.element) : type;
}

/** The exported names that a selector might find in a type, its own first. */
function memberNames(type: Type): Set<string> {
  const names = new Set<string>();
  const holders = new Set([type]);
  // The set grows while it is walked.
  for (const holder of holders) {
    const structure = underlying(holder);
    if (structure.kind === TypeKind.Struct) {
      for (const field of structure.fields) {
        names.add(field.name);
        if (field.embedded) holders.add(withoutPointer(field.type));
      }
    }
    if (structure.kind === TypeKind.Interface) for (const method of interfaceMethods(structure)) names.add(method.name);
    if (holder.kind === TypeKind.Named) for (const method of holder.methods) names.add(method.name);
  }
  return new Set([...names].filter(isExported));
}

/** The interface literal that declares a method: the type's own, or else the first that it embeds. */
function declaringInterface(type: Type, method: Func): Type {
  const structure = underlying(type);
  if (structure.kind !== TypeKind.Interface || structure.explicitMethods.includes(method)) return structure;
  const holder = structure.embeddeds.map(underlying).find((embedded) => {
    return embedded.kind === TypeKind.Interface && interfaceMethods(embedded).includes(method);
  });
  return holder === undefined ? structure : declaringInterface(holder, method);
}

function memberOwner(type: Type, { path, field, method }: Selection): string | null {
  if (method?.receiver) return `${method.receiver.entity.pkg?.path}.${method.receiver.entity.name}`;
  let holder = type;
  for (const index of field === null ? path : path.slice(0, -1))
    holder = withoutPointer((underlying(holder) as Struct).fields[index].type);
  return ownerOf(method === null ? underlying(holder) : declaringInterface(holder, method));
}

class Lister {
  readonly entries: ApiEntry[] = [];

  constructor(private readonly pkg: Package) {}

  declaration(entity: Entity): void {
    const head = { name: entity.name, owner: `${this.pkg.path}.${entity.name}` };
    switch (entity.kind) {
      case EntityKind.Constant:
        this.entries.push({
          ...head,
          kind: "const",
          type: typeString(entity.type),
          value: exactString(entity.value as Constant),
        });
        break;
      case EntityKind.Variable:
        this.entries.push({ ...head, kind: "var", type: typeString(entity.type) });
        this.anonymousMembers(entity.name, entity.type);
        break;
      case EntityKind.Func:
        this.entries.push({ ...head, kind: "func", type: typeString(entity.type) });
        break;
      case EntityKind.TypeName:
        this.typeName(entity, head);
        break;
      default:
    }
  }

  private typeName(
    { name, isAlias, type, aliasTypeParameters }: TypeName,
    head: { name: string; owner: string },
  ): void {
    const parameters = !isAlias && type.kind === TypeKind.Named ? type.typeParameters : aliasTypeParameters;
    const written = ({ name, constraint }: TypeParameter): string => `${name} ${typeString(constraint)}`;
    const shown = isAlias ? type : underlying(type);
    this.entries.push({
      ...head,
      kind: isAlias ? "alias" : "type",
      type: typeString(shown),
      ...(parameters.length > 0 && { typeParameters: `[${parameters.map(written).join(", ")}]` }),
    });
    if (!("element" in type)) this.members(name, type);
    if ("element" in shown && (isAlias || shown.kind !== TypeKind.Pointer)) this.anonymousMembers(name, shown);
  }

  /** A defined type's members are listed with that type. A literal has no other place. */
  private anonymousMembers(name: string, type: Type): void {
    const element = innermostElement(type);
    if (element.kind === TypeKind.Struct || element.kind === TypeKind.Interface) this.members(name, element);
  }

  private members(prefix: string, type: Type): void {
    const outer = underlying(type);
    // A defined pointer type has the fields of its base type.
    const base = withoutPointer(outer) === outer ? type : withoutPointer(outer);
    for (const member of memberNames(base)) {
      const selection = lookupMember(type, member, null);
      if (selection === null) continue;
      const { field, method, path } = selection;
      const name = `${prefix}.${member}`;
      const owner = `${memberOwner(base, selection) ?? `${this.pkg.path}.${prefix}`}.${member}`;
      const promoted = path.length > (field === null ? 0 : 1);
      this.entries.push({
        name,
        owner,
        kind: field === null ? "method" : "field",
        type: typeString(field?.type ?? (method as Func).type),
        ...(field?.tag && { tag: field.tag }),
        ...(field?.embedded && { embedded: true }),
        ...(promoted && { promoted }),
        ...(method?.pointerReceiver && !selection.indirect && { pointerReceiver: true }),
      });
      // A promoted field's literal may lead back to this type.
      if (field !== null && !promoted) this.anonymousMembers(name, field.type);
    }
  }
}

/** Sorted by declaration, each followed by its members. It needs no other package's export data. */
export function apiEntries(file: ExportFile): ApiEntry[] {
  const pkg = new Imports().add(file);
  const lister = new Lister(pkg);
  for (const name of pkg.names()) if (isExported(name)) lister.declaration(pkg.lookup(name) as Entity);
  return lister.entries;
}
