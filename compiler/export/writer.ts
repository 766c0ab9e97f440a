// Writes a package's export data: its exported declarations and all that they reach, in any package.
// Nothing else gets in, and equal types share one record, so the bytes follow the declarations' meaning alone.

import { crc32 } from "node:zlib";
import { asBuffer, ByteBuffer } from "../base/byte-buffer.ts";
import type { Place, Position } from "../base/positions.ts";
import { isExported } from "../base/text.ts";
import { type Entity, EntityKind, type Func, type Package, type TypeName } from "../types/entities.ts";
import {
  type Interface,
  isBasic,
  type Named,
  type Signature,
  type Struct,
  type Type,
  TypeKind,
  type TypeParameter,
} from "../types/types.ts";
import { anyType, basicType, unsafePackage } from "../types/universe.ts";
import type { AliasSpellings } from "./alias-spellings.ts";
import { encodeConstant } from "./constants.ts";
import { flag, list, RecordTable, StringTable, signed, unsigned, wideUnsigned } from "./encoding.ts";
import {
  DeclarationTag,
  declarationDigestSize,
  indexedTag,
  indexedVersion,
  inlineBodyKey,
  methodParameterMark,
  predeclaredTypes,
  simmerVersion,
  TypeTag,
  trailerMagic,
  typeParameterKey,
} from "./format.ts";
import type { GenericBody } from "./generic-body.ts";
import { ownerOf } from "./owners.ts";

export interface ExportedPackage {
  readonly pkg: Package;
  /** The 8 bytes that the linker compares. */
  readonly fingerprint: Uint8Array;
  readonly hasInitTask: boolean;
  /** The body of a generic function or method, of this package or an imported one. */
  readonly bodyOf: (generic: Func) => GenericBody | null;
  /** The body of any other function, if importers may inline it. */
  readonly inlineBodyOf: (func: Func) => GenericBody | null;
  readonly fingerprintOf: (entity: Entity) => string;
}

const noDeclaration = -1;

interface Entry {
  /** An inline body has none, and is left out of the index that other readers use. */
  declaration: number;
  extension: number;
  /** Null for a type parameter, which is covered by its owner's. */
  entity: Entity | null;
}

const noPlace: Place = { file: "", line: 0, column: 0 };
const unchangedPlace = signed(0);

/** What only tools want to know. An interface file goes without it, so that fewer edits change one. */
export interface SourceDetails {
  readonly placeOf: (position: Position) => Place;
  readonly spellings: AliasSpellings;
}

/** One spelling for `byte` and `uint8`, for `rune` and `int32`, and for `any` and `interface{}`. */
function plainlySpelled(type: Type): Type {
  if (isBasic(type)) return basicType(type.kind);
  return type.kind === TypeKind.Interface && type.explicitMethods.length + type.embeddeds.length === 0 ? anyType : type;
}

export class ExportWriter {
  private readonly strings = new StringTable();
  private readonly data = new RecordTable();
  private readonly extensions = new RecordTable();
  private readonly entries = new Map<Package, Map<string, Entry>>();
  private readonly pending: Entity[] = [];
  private typeReferences = new Map<Type, string>();
  /** Stands in for `typeReferences` inside type arguments, which are written without their place of origin. */
  private readonly argumentReferences = new Map<Type, string>();
  /** By the offset of a type's record, which only grows. */
  private readonly literalOwners = new Map<number, string>();
  /** The package of the declaration being written, and the prefix of its type parameters' names. */
  private home: Package;
  private owner = "";
  /** Those that the last method declared itself. */
  private methodParameters: readonly TypeParameter[] = [];
  /** A position is stored as its difference from the one before it in the same record. */
  private previous = noPlace;

  private details: SourceDetails | null = null;

  constructor(private readonly exported: ExportedPackage) {
    const { pkg } = exported;
    this.home = pkg;
    this.entries.set(pkg, new Map());
    this.forgetTypes();
    for (const name of [...pkg.scope.keys()].filter(isExported).sort()) this.include(pkg.scope.get(name) as Entity);
    // The list grows while it is walked.
    for (const entity of this.pending) this.declare(entity);
  }

  /** Only the package's own declarations have details, so only they are written again. Their first records stay unused. */
  addDetails(details: SourceDetails): void {
    this.details = details;
    this.forgetTypes();
    const declared = this.pending.length;
    for (let index = 0; index < this.pending.length; index++) {
      if (index >= declared || this.pending[index].pkg === this.exported.pkg) this.declare(this.pending[index]);
    }
  }

  private forgetTypes(): void {
    for (const references of [this.typeReferences, this.argumentReferences]) {
      references.clear();
      for (const [index, type] of predeclaredTypes.entries())
        if (!references.has(type)) references.set(type, unsigned(index));
    }
  }

  private entriesOf(pkg: Package): Map<string, Entry> {
    let entries = this.entries.get(pkg);
    if (entries === undefined) {
      entries = new Map();
      this.entries.set(pkg, entries);
    }
    return entries;
  }

  private include(entity: Entity): void {
    const entries = this.entriesOf(entity.pkg as Package);
    if (entries.has(entity.name)) return;
    entries.set(entity.name, { declaration: 0, extension: 0, entity });
    this.pending.push(entity);
  }

  private string(text: string): string {
    return this.strings.reference(text);
  }

  private package(pkg: Package | null | undefined): string {
    const known = pkg ?? this.home;
    if (known !== unsafePackage) this.entriesOf(known);
    return this.string(known.path);
  }

  private qualifiedName(entity: Entity): string {
    this.include(entity);
    return this.string(entity.name) + this.package(entity.pkg);
  }

  private position(position: Position): string {
    if (this.details === null || this.inArguments) return unchangedPlace;
    const place = position === 0 ? noPlace : this.details.placeOf(position);
    const { file, line, column } = this.previous;
    this.previous = place;
    const newFile = place.file !== file;
    const newLine = newFile || place.line !== line;
    let bytes = signed(2 * (place.column - column) + Number(newLine));
    if (newLine) bytes += signed(2 * (place.line - line) + Number(newFile));
    return newFile ? bytes + this.string(place.file) : bytes;
  }

  private declare(entity: Entity): void {
    this.home = entity.pkg as Package;
    this.owner = entity.name;
    this.previous = noPlace;
    const position = this.position(entity.position);
    const [tag, rest, extension] = this.declarationParts(entity);
    this.entriesOf(this.home).set(entity.name, {
      declaration: this.data.add(unsigned(tag) + position + rest),
      extension: this.extensions.share(extension),
      entity,
    });
  }

  /** The tag, what follows the position, and the record for Simmer's section. */
  private declarationParts(entity: Entity): [DeclarationTag, string, string] {
    switch (entity.kind) {
      case EntityKind.Constant:
        return [
          DeclarationTag.Constant,
          this.component(entity, 0, entity.type) + encodeConstant(entity.value, entity.type, this.strings),
          "",
        ];
      case EntityKind.Variable:
        return [DeclarationTag.Variable, this.component(entity, 0, entity.type), this.string(entity.linkName ?? "")];
      case EntityKind.Func: {
        const { typeParameters } = entity.type;
        return [
          typeParameters.length > 0 ? DeclarationTag.GenericFunc : DeclarationTag.Func,
          this.typeParameterList(typeParameters) + this.signature(entity.type),
          this.functionExtension(entity),
        ];
      }
      case EntityKind.TypeName:
        return entity.isAlias ? this.aliasParts(entity) : this.definedTypeParts(entity.type as Named);
      default:
        throw new Error(`${entity.name} cannot be exported`);
    }
  }

  private aliasParts(alias: TypeName): [DeclarationTag, string, string] {
    const { aliasTypeParameters, type } = alias;
    const tag = aliasTypeParameters.length > 0 ? DeclarationTag.GenericAlias : DeclarationTag.Alias;
    return [tag, this.typeParameterList(aliasTypeParameters) + this.component(alias, 0, type), ""];
  }

  private definedTypeParts(named: Named): [DeclarationTag, string, string] {
    const tag = named.typeParameters.length > 0 ? DeclarationTag.GenericType : DeclarationTag.Type;
    const head = this.typeParameterList(named.typeParameters) + this.type(named.underlying);
    if (named.underlying.kind === TypeKind.Interface) return [tag, head, ""];
    const methods = list(named.methods, (method) => this.method(named, method));
    return [tag, head + methods, list(named.methods, (method) => this.functionExtension(method))];
  }

  private method(named: Named, method: Func): string {
    // Other readers want each method to declare type parameters of its own.
    this.owner = `${named.entity.name}.${method.name}`;
    let receiver = this.type(named);
    if (named.typeParameters.length > 0) {
      const typeArguments = this.typeParameterList(named.typeParameters);
      receiver = this.typeRecord(unsigned(TypeTag.Instance) + unchangedPlace + typeArguments + receiver);
    }
    if (method.pointerReceiver) receiver = this.typeRecord(unsigned(TypeTag.Pointer) + receiver);
    const own = method.type.typeParameters;
    this.methodParameters = own;
    const head =
      this.position(method.position) + this.string(method.name) + flag(own.length > 0) + this.typeParameterList(own);
    return head + unchangedPlace + this.string(method.receiverName) + receiver + this.signature(method.type);
  }

  /** Declares the parameters under the current owner. A list is left out when it is empty. */
  private typeParameterList(parameters: readonly TypeParameter[]): string {
    if (parameters.length === 0) return "";
    const outer = this.previous;
    for (const parameter of parameters) {
      this.previous = noPlace;
      const { constraint } = parameter;
      const head = unsigned(DeclarationTag.TypeParameter) + this.position(parameter.position);
      const record =
        head +
        flag(constraint.kind === TypeKind.Interface && constraint.implicit) +
        this.component(parameter, 0, constraint);
      const entry = { declaration: this.data.share(record), extension: 0, entity: null };
      this.entriesOf(this.home).set(this.typeParameterName(parameter), entry);
    }
    this.previous = outer;
    return list(parameters, (parameter) => this.type(parameter));
  }

  private typeParameterName(parameter: TypeParameter): string {
    const mark = this.methodParameters.includes(parameter) ? methodParameterMark : ".";
    return `${this.owner}${mark}${typeParameterKey(parameter.name, parameter.index)}`;
  }

  private signature(signature: Signature): string {
    const { parameters, parameterNames, results, resultNames, variadic } = signature;
    return (
      this.variables(signature, 0, parameters, parameterNames) +
      this.variables(signature, parameters.length, results, resultNames) +
      (parameters.length > 0 ? flag(variadic) : "")
    );
  }

  private variables(signature: Signature, first: number, types: readonly Type[], names: readonly string[]): string {
    const areNamed = names.length > 0 && !this.isSpellingUnsure;
    let bytes = unsigned(types.length);
    for (let index = 0; index < types.length; index++) {
      const name = this.string(areNamed ? names[index] : "");
      bytes += unchangedPlace + name + this.component(signature, first + index, types[index]);
    }
    return bytes;
  }

  /** A type that is part of a declaration or of another type, by its alias if it was written so. */
  private component(whole: object, index: number, type: Type): string {
    const alias = !this.inArguments && this.details?.spellings.aliasFor(whole, index, type);
    return alias ? this.typeRecord(unsigned(TypeTag.Defined) + this.qualifiedName(alias)) : this.type(type);
  }

  private type(spelled: Type): string {
    const type = this.isSpellingUnsure ? plainlySpelled(spelled) : spelled;
    const known = this.typeReferences.get(type);
    if (known !== undefined) return known;
    const outer = this.previous;
    this.previous = noPlace;
    const reference = this.typeRecord(this.describeType(type), this.inArguments ? null : ownerOf(type));
    this.previous = outer;
    // A type parameter has another name in each method.
    if (!type.parameterized) this.typeReferences.set(type, reference);
    return reference;
  }

  private typeRecord(record: string, owner: string | null = null): string {
    const offset = this.data.share(record, owner ?? "");
    if (owner !== null) this.literalOwners.set(offset, owner);
    return unsigned(predeclaredTypes.length + offset);
  }

  /** Identical arguments give one instance, so which literal it holds depends on the order of checking. */
  private typeArguments(typeArguments: readonly Type[]): string {
    const outer = this.typeReferences;
    this.typeReferences = this.argumentReferences;
    const encoded = list(typeArguments, (argument) => this.type(argument));
    this.typeReferences = outer;
    return encoded;
  }

  private describeType(type: Type): string {
    switch (type.kind) {
      case TypeKind.Named:
        if (type.origin === type) return unsigned(TypeTag.Defined) + this.qualifiedName(type.entity);
        return (
          unsigned(TypeTag.Instance) + unchangedPlace + this.typeArguments(type.typeArguments) + this.type(type.origin)
        );
      case TypeKind.TypeParameter:
        return unsigned(TypeTag.TypeParameter) + this.string(this.typeParameterName(type)) + this.package(this.home);
      case TypeKind.Pointer:
        return unsigned(TypeTag.Pointer) + this.component(type, 0, type.element);
      case TypeKind.Slice:
        return unsigned(TypeTag.Slice) + this.component(type, 0, type.element);
      case TypeKind.Array:
        return unsigned(TypeTag.Array) + wideUnsigned(BigInt(type.exactLength)) + this.component(type, 0, type.element);
      case TypeKind.Channel:
        return unsigned(TypeTag.Channel) + unsigned(type.direction) + this.component(type, 0, type.element);
      case TypeKind.Map:
        return unsigned(TypeTag.Map) + this.component(type, 0, type.key) + this.component(type, 1, type.element);
      case TypeKind.Signature:
        return unsigned(TypeTag.Signature) + this.package(this.home) + this.signature(type);
      case TypeKind.Struct:
        return this.describeStruct(type);
      case TypeKind.Interface:
        return this.describeInterface(type);
      case TypeKind.Union:
        return unsigned(TypeTag.Union) + list(type.terms, (term) => flag(term.tilde) + this.type(term.type));
      default:
        throw new Error(`the type of ${this.owner} cannot be exported`);
    }
  }

  private get inArguments(): boolean {
    return this.typeReferences === this.argumentReferences;
  }

  /** An imported declaration is decoded late, when a body that is not always checked may have made its instances. */
  private get isSpellingUnsure(): boolean {
    return this.inArguments && this.home !== this.exported.pkg;
  }

  /** It is part of a literal's identity only if a member is unexported. */
  private memberPackage(members: readonly { name: string; pkg: Package | null }[]): string {
    const matters = !this.inArguments || members.some(({ name }) => !isExported(name));
    return this.package(matters ? members.at(0)?.pkg : null);
  }

  private describeStruct(struct: Struct): string {
    const { fields } = struct;
    const encoded = list(fields, ({ position, name, type, embedded, tag }, index) => {
      return (
        this.position(position) +
        this.string(name) +
        this.component(struct, index, type) +
        flag(embedded) +
        this.string(tag)
      );
    });
    return unsigned(TypeTag.Struct) + this.memberPackage(fields) + encoded;
  }

  private describeInterface(whole: Interface): string {
    const { embeddeds, explicitMethods } = whole;
    return (
      unsigned(TypeTag.Interface) +
      this.memberPackage(explicitMethods) +
      list(embeddeds, (embedded, index) => unchangedPlace + this.component(whole, index, embedded)) +
      list(
        explicitMethods,
        ({ position, name, type }) => this.position(position) + this.string(name) + this.signature(type),
      )
    );
  }

  private functionExtension(func: Func): string {
    if (this.details === null) this.addInlineBody(func);
    const notes = func.escapeNotes;
    const body = func.typeParameters.length > 0 ? this.exported.bodyOf(func) : null;
    return (
      unsigned(func.pragmas) +
      this.string(func.linkName ?? "") +
      flag(notes !== null) +
      (notes === null ? "" : list(notes, (note) => this.string(note))) +
      unsigned(body === null ? 0 : 1 + this.extensions.add(this.body(body)))
    );
  }

  private addInlineBody(func: Func): void {
    const body = this.exported.inlineBodyOf(func);
    if (body === null) return;
    const extension = this.extensions.add(this.body(body));
    this.entriesOf(this.home).set(inlineBodyKey(func), { declaration: noDeclaration, extension, entity: null });
  }

  private body(body: GenericBody): string {
    return (
      this.string(body.text) +
      this.string(body.fileName) +
      unsigned(body.line) +
      unsigned(body.languageVersion) +
      unsigned(body.firstTypeOrdinal) +
      list([...body.imports], ([name, pkg]) => this.string(name) + this.package(pkg)) +
      list(body.dotImports, (pkg) => this.package(pkg)) +
      list(body.mentions, (entity) => this.qualifiedName(entity))
    );
  }

  assemble(): Buffer {
    const { strings, data, extensions, exported } = this;
    const index = new ByteBuffer();
    const directory = new ByteBuffer();
    index.varint(this.entries.size);
    directory.text(flag(exported.hasInitTask) + unsigned(this.entries.size));
    for (const [pkg, entries] of this.entries) this.listPackage(pkg, entries, index, directory);
    directory.varint(this.literalOwners.size);
    for (const [offset, owner] of this.literalOwners) {
      directory.int32(offset);
      directory.int32(strings.offsetOf(owner));
    }

    const file = new ByteBuffer();
    const framingSize = 64;
    file.reserve(strings.length + data.length + index.length + extensions.length + directory.length + framingSize);
    file.text(indexedTag + unsigned(indexedVersion) + unsigned(strings.length) + unsigned(data.length));
    for (const part of [strings, data, index]) file.append(part.bytes, 0, part.length);
    file.append(exported.fingerprint, 0, exported.fingerprint.length);
    file.append(extensions.bytes, 0, extensions.length);
    const directoryStart = file.length;
    file.varint(extensions.length);
    file.append(directory.bytes, 0, directory.length);
    file.int32(directoryStart);
    file.int32(crc32(file.bytes.subarray(0, file.length)));
    file.int32(simmerVersion);
    file.text(trailerMagic);
    return asBuffer(file.bytes.subarray(0, file.length));
  }

  /** Adds a package to the index for other readers, and to Simmer's directory. */
  private listPackage(pkg: Package, entries: Map<string, Entry>, index: ByteBuffer, directory: ByteBuffer): void {
    const identity = this.string(pkg.path) + this.string(pkg.name);
    const height = unsigned(0);
    let declaredCount = 0;
    for (const { declaration } of entries.values()) if (declaration !== noDeclaration) declaredCount++;
    index.text(identity + height + unsigned(declaredCount));
    directory.text(identity + unsigned(entries.size));
    for (const name of [...entries.keys()].sort()) {
      const { declaration, extension, entity } = entries.get(name) as Entry;
      const nameOffset = this.strings.offsetOf(name);
      if (declaration !== noDeclaration) {
        index.varint(nameOffset);
        index.varint(declaration);
      }
      directory.int32(nameOffset);
      directory.int32(declaration);
      directory.int32(extension);
      if (entity === null) directory.zeros(declarationDigestSize);
      else directory.text(this.exported.fingerprintOf(entity));
    }
  }
}
