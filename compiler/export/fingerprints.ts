// A digest for each package-level declaration, of all that code which names it can observe: its own parts, and those of
// every declaration that they reach. Positions are left out, except an exported body's, which reaches tracebacks.

import { hash } from "node:crypto";
import { findComponents } from "../check/graph.ts";
import { Complex, type Constant, Real } from "../constant/value.ts";
import { declarationOf } from "../syntax/ast.ts";
import { type Entity, EntityKind, type Func, type Package } from "../types/entities.ts";
import {
  type Basic,
  isBasic,
  type Named,
  type Signature,
  type Type,
  TypeKind,
  type TypeParameter,
} from "../types/types.ts";
import { anyType, unsafePackage } from "../types/universe.ts";
import { flag, list, unsigned } from "./encoding.ts";
import { declarationDigestSize } from "./format.ts";
import type { GenericBody } from "./generic-body.ts";
import { ownerOf } from "./owners.ts";

export interface FingerprintSource {
  readonly pkg: Package;
  /** As its own package computed it. */
  readonly importedFingerprint: (entity: Entity) => string;
  readonly bodyOf: (generic: Func) => GenericBody | null;
  readonly inlineBodyOf: (func: Func) => GenericBody | null;
}

/** Of a byte string, as a byte string. */
export function digest(text: string): string {
  return hash("sha256", text, "binary").slice(0, declarationDigestSize);
}

/** Keeps the parts of a description apart. */
export function counted(text: string): string {
  return unsigned(text.length) + text;
}

/** A longer description of a type is replaced by its digest, since aliases can double one at each step. */
const longestDescription = 200;

function describeConstant(value: Constant | null): string {
  if (value instanceof Complex) return `${describeConstant(value.real)}+${describeConstant(value.imaginary)}i`;
  return value instanceof Real
    ? `${value.numerator}/${value.denominator}p${value.exponent}`
    : `${typeof value}${value}`;
}

/** One declaration's own parts, with the declarations that they name. */
class Description {
  readonly text: string;
  readonly named = new Set<Entity>();
  private types: Map<Type, string> | null = null;

  constructor(
    entity: Entity,
    private readonly source: FingerprintSource,
    private readonly withNotes: boolean,
  ) {
    this.text = unsigned(entity.kind) + counted(entity.name) + this.declaration(entity);
  }

  private declaration(entity: Entity): string {
    switch (entity.kind) {
      case EntityKind.Constant:
        return this.type(entity.type) + describeConstant(entity.value);
      case EntityKind.Variable:
        return this.type(entity.type) + (entity.linkName ?? "");
      case EntityKind.Func:
        return this.func(entity);
      case EntityKind.TypeName: {
        if (entity.isAlias) return `=${this.typeParameters(entity.aliasTypeParameters)}${this.type(entity.type)}`;
        const { typeParameters, underlying, methods } = entity.type as Named;
        return (
          this.typeParameters(typeParameters) + this.type(underlying) + list(methods, (method) => this.func(method))
        );
      }
      default:
        return "";
    }
  }

  private reference(entity: Entity): string {
    if (entity.pkg !== null && entity.pkg !== unsafePackage) this.named.add(entity);
    return counted(entity.pkg?.path ?? "") + counted(entity.name);
  }

  private func(func: Func): string {
    const inlineBody = this.withNotes ? this.source.inlineBodyOf(func) : null;
    const body = func.typeParameters.length > 0 ? this.source.bodyOf(func) : inlineBody;
    return (
      counted(func.name) +
      counted(func.receiverName) +
      flag(func.pointerReceiver) +
      this.typeParameters(func.type.typeParameters) +
      this.signature(func.type) +
      unsigned(func.pragmas) +
      flag(declarationOf(func)?.hasBody ?? false) +
      counted(func.linkName ?? "") +
      list((this.withNotes && func.escapeNotes) || [], counted) +
      (body === null ? flag(false) : flag(true) + this.body(body))
    );
  }

  private body({
    text,
    fileName,
    line,
    languageVersion,
    firstTypeOrdinal,
    imports,
    dotImports,
    mentions,
  }: GenericBody): string {
    const pkg = ({ path, name }: Package): string => counted(path) + counted(name);
    return (
      counted(text) +
      counted(fileName) +
      list([line, languageVersion, firstTypeOrdinal], unsigned) +
      list([...imports], ([name, imported]) => counted(name) + pkg(imported)) +
      list(dotImports, pkg) +
      list(mentions, (entity) => this.reference(entity))
    );
  }

  private typeParameters(parameters: readonly TypeParameter[]): string {
    return list(parameters, ({ name, constraint }) => counted(name) + this.type(constraint));
  }

  private typeList(types: readonly Type[]): string {
    return list(types, (type) => this.type(type));
  }

  private signature({ parameters, results, variadic, parameterNames, resultNames }: Signature): string {
    return (
      this.typeList(parameters) +
      this.typeList(results) +
      flag(variadic) +
      list(parameterNames, counted) +
      list(resultNames, counted)
    );
  }

  private type(type: Type): string {
    if (isBasic(type)) return counted(unsigned(type.kind) + counted("") + type.name);
    this.types ??= new Map();
    let text = this.types.get(type);
    if (text === undefined) {
      text = unsigned(type.kind) + counted((this.withNotes && ownerOf(type)) || "") + this.structure(type);
      text = counted(text.length > longestDescription ? `#${digest(text)}` : text);
      this.types.set(type, text);
    }
    return text;
  }

  private structure(type: Exclude<Type, Basic>): string {
    const member = ({ pkg, name }: { pkg: Package | null; name: string }): string =>
      counted(pkg?.path ?? "") + counted(pkg?.name ?? "") + counted(name);
    switch (type.kind) {
      case TypeKind.Named:
        return this.reference(type.entity) + this.typeList(type.typeArguments);
      case TypeKind.TypeParameter:
        return unsigned(type.index);
      case TypeKind.Pointer:
      case TypeKind.Slice:
        return this.type(type.element);
      case TypeKind.Array:
        return this.type(type.element) + type.exactLength;
      case TypeKind.Channel:
        return this.type(type.element) + type.direction;
      case TypeKind.Map:
        return this.type(type.key) + this.type(type.element);
      case TypeKind.Signature:
        return this.signature(type);
      case TypeKind.Struct:
        return list(
          type.fields,
          (field) => member(field) + this.type(field.type) + flag(field.embedded) + counted(field.tag),
        );
      case TypeKind.Interface:
        return (
          flag(type === anyType) +
          flag(type.implicit) +
          this.typeList(type.embeddeds) +
          list(type.explicitMethods, (method) => member(method) + this.signature(method.type))
        );
      case TypeKind.Union:
        return list(type.terms, (term) => flag(term.tilde) + this.type(term.type));
      case TypeKind.Tuple:
        return this.typeList(type.elements);
    }
  }
}

export class Fingerprints {
  private readonly known = new Map<Entity, string>();

  /** Without `withNotes` the package's own notes, owners and inline bodies are left out, so checking can use it. */
  constructor(
    private readonly source: FingerprintSource,
    private readonly withNotes: boolean,
  ) {}

  /** A method is a part of its type's declaration, and has that fingerprint. */
  of(entity: Entity): string {
    if (entity.kind === EntityKind.Func && entity.receiver !== null) return this.of(entity.receiver.entity);
    let fingerprint = this.known.get(entity);
    if (fingerprint === undefined) {
      fingerprint = entity.pkg === this.source.pkg ? this.compute(entity) : this.source.importedFingerprint(entity);
      this.known.set(entity, fingerprint);
    }
    return fingerprint;
  }

  /** Declarations that reach each other share one fingerprint. */
  private compute(root: Entity): string {
    const first = new Description(root, this.source, this.withNotes);
    // Most are constants and functions, which reach nothing that is still unknown.
    if (this.unknownIn(first).length === 0)
      return this.combined([first.text + list([...first.named], (other) => this.of(other))]);
    const descriptions = new Map<Entity, Description>();
    const components = findComponents([root], (entity) => {
      const description = entity === root ? first : new Description(entity, this.source, this.withNotes);
      descriptions.set(entity, description);
      return this.unknownIn(description);
    });
    // A component is listed after all those that it reaches.
    for (const members of new Set(components.values())) {
      const parts = members.map((member) => {
        const { text, named } = descriptions.get(member) as Description;
        return text + list([...named], (other) => (components.get(other) === members ? "" : this.of(other)));
      });
      const fingerprint = this.combined(parts.sort());
      for (const member of members) this.known.set(member, fingerprint);
    }
    return this.known.get(root) as string;
  }

  private unknownIn({ named }: Description): Entity[] {
    return [...named].filter((other) => other.pkg === this.source.pkg && !this.known.has(other));
  }

  private combined(parts: readonly string[]): string {
    const { path, name } = this.source.pkg;
    return digest(counted(path) + counted(name) + list(parts, counted));
  }
}
