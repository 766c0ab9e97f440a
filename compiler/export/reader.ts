// Decodes one file's declarations, one at a time. A defined type's underlying type and methods, a function's
// signature and a generic body all wait until someone asks. Positions are skipped, so that an archive and its
// interface file mean the same to an importer.

import { makeInteger } from "../constant/value.ts";
import { type Entity, EntityKind, Func, NamedConstant, type Package, TypeName, Variable } from "../types/entities.ts";
import { instantiate } from "../types/substitute.ts";
import {
  ArrayOf,
  Channel,
  Field,
  Interface,
  MapOf,
  Named,
  none,
  Pointer,
  Signature,
  Slice,
  Struct,
  type Type,
  TypeKind,
  TypeParameter,
  Union,
} from "../types/types.ts";
import { decodeConstant } from "./constants.ts";
import { Cursor, ExportDataError } from "./encoding.ts";
import type { DeclarationOffsets, ExportFile, NameTable } from "./export-file.ts";
import { DeclarationTag, methodParameterMark, predeclaredTypes, TypeTag, typeParameterKey } from "./format.ts";
import type { GenericBody } from "./generic-body.ts";

/** What the files of one compilation share. */
export interface ReaderContext {
  readonly bodies: Map<Func, () => GenericBody>;
  packageAt(path: string): Package;
  typeParametersOf(path: string, owner: string): readonly TypeParameter[];
}

export interface DeclarationSite extends DeclarationOffsets {
  readonly reader: Reader;
  readonly table: NameTable;
  readonly pkg: Package;
  readonly name: string;
}

function skipPosition(cursor: Cursor): void {
  // The low bit of each step says whether another follows: column, line, file.
  if (cursor.signed() % 2 !== 0 && cursor.signed() % 2 !== 0) cursor.unsigned();
}

/** Returns how many there were. */
function skipVariables(cursor: Cursor): number {
  const count = cursor.unsigned();
  for (let index = 0; index < count; index++) {
    skipPosition(cursor);
    cursor.unsigned();
    cursor.unsigned();
  }
  return count;
}

function skipSignature(cursor: Cursor): void {
  const parameters = skipVariables(cursor);
  skipVariables(cursor);
  if (parameters > 0) cursor.flag();
}

function isGeneric(tag: DeclarationTag): boolean {
  return (
    tag === DeclarationTag.GenericFunc || tag === DeclarationTag.GenericType || tag === DeclarationTag.GenericAlias
  );
}

export class Reader {
  private readonly types = new Map<number, Type>();
  /** By package and name. Only a method's own signature mentions them, so each file has its own. */
  private readonly methodParameters = new Map<string, TypeParameter>();

  constructor(
    readonly file: ExportFile,
    private readonly context: ReaderContext,
  ) {}

  entity(site: DeclarationSite): Entity {
    const { name, pkg } = site;
    const cursor = this.cursorAt(site.declaration);
    const tag: DeclarationTag = cursor.byte();
    skipPosition(cursor);
    if (isGeneric(tag)) cursor.list(() => cursor.unsigned());
    const typeParameters = (): readonly TypeParameter[] =>
      isGeneric(tag) ? this.context.typeParametersOf(pkg.path, name) : none;

    switch (tag) {
      case DeclarationTag.Constant: {
        const type = this.type(cursor);
        return new NamedConstant(
          name,
          pkg,
          0,
          type,
          decodeConstant(cursor, type, () => this.string(cursor)),
        );
      }
      case DeclarationTag.Variable: {
        const variable = new Variable(name, pkg, 0, this.type(cursor));
        variable.linkName = this.string(this.cursorAt(site.extension)) || null;
        return variable;
      }
      case DeclarationTag.Func:
      case DeclarationTag.GenericFunc: {
        const func = new Func(name, pkg, 0, () => this.signature(cursor, typeParameters()));
        this.extendFunction(func, this.cursorAt(site.extension));
        return func;
      }
      case DeclarationTag.Alias:
      case DeclarationTag.GenericAlias: {
        const alias = new TypeName(name, pkg, 0, this.type(cursor));
        alias.isAlias = true;
        alias.aliasTypeParameters = typeParameters();
        return alias;
      }
      case DeclarationTag.Type:
      case DeclarationTag.GenericType: {
        const entity = new TypeName(name, pkg, 0);
        const underlying = cursor.unsigned();
        entity.type = new Named(entity, {
          typeParameters,
          underlying: () => this.typeAt(underlying),
          methods: (named) =>
            this.isInterfaceAt(underlying) ? none : this.methods(named, site, this.cursorAt(cursor.offset)),
        });
        return entity;
      }
      default:
        throw new ExportDataError(`${name} has an unknown kind of declaration`);
    }
  }

  fillTypeParameters(site: DeclarationSite, parameters: TypeParameter[]): void {
    const cursor = this.cursorAt(site.declaration + 1);
    skipPosition(cursor);
    this.declareTypeParameters(site, cursor, parameters, 0);
  }

  private declareTypeParameters(
    site: DeclarationSite,
    cursor: Cursor,
    parameters: TypeParameter[],
    first: number,
  ): void {
    const names = cursor.list(() => {
      const record = this.typeRecordAt(cursor.unsigned());
      record.unsigned();
      return this.string(record);
    });
    for (const [index, name] of names.entries()) {
      const key = name.slice(name.lastIndexOf(".") + 1);
      parameters.push(new TypeParameter(key.startsWith("$") ? "_" : key, first + index, site.pkg, 0));
      if (name.includes(methodParameterMark)) this.methodParameters.set(`${site.pkg.path} ${name}`, parameters[index]);
    }
    for (const [index, name] of names.entries()) {
      const offsets = this.file.find(site.table, name);
      if (offsets === null) throw new ExportDataError(`it lacks the type parameter ${name}`);
      const declaration = this.cursorAt(offsets.declaration + 1);
      skipPosition(declaration);
      const implicit = declaration.flag();
      const constraint = this.type(declaration);
      parameters[index].constraint =
        implicit && constraint.kind === TypeKind.Interface
          ? new Interface(constraint.explicitMethods, constraint.embeddeds, true)
          : constraint;
    }
  }

  inlineBody(site: DeclarationOffsets): GenericBody {
    return this.body(this.cursorAt(site.extension));
  }

  private cursorAt(offset: number): Cursor {
    return new Cursor(this.file.bytes, offset);
  }

  private string(cursor: Cursor): string {
    return this.file.stringAt(cursor.unsigned());
  }

  private package(cursor: Cursor): Package {
    return this.context.packageAt(this.string(cursor));
  }

  private qualifiedEntity(cursor: Cursor): Entity {
    const name = this.string(cursor);
    const pkg = this.package(cursor);
    const entity = pkg.lookup(name);
    if (entity === null) throw new ExportDataError(`it lacks ${pkg.path}.${name}`);
    return entity;
  }

  private methods(named: Named, site: DeclarationSite, cursor: Cursor): Func[] {
    const extension = this.cursorAt(site.extension);
    extension.unsigned();
    return cursor.list(() => {
      skipPosition(cursor);
      const name = this.string(cursor);
      const isGenericMethod = cursor.flag();
      const parametersOffset = cursor.offset;
      if (isGenericMethod) cursor.list(() => cursor.unsigned());
      skipPosition(cursor);
      const receiverName = this.string(cursor);
      const receiverType = cursor.unsigned();
      const signatureOffset = cursor.offset;
      skipSignature(cursor);
      const method = new Func(name, named.entity.pkg, 0, () => {
        if (!isGenericMethod) return this.signature(this.cursorAt(signatureOffset), none);
        const own: TypeParameter[] = [];
        this.declareTypeParameters(site, this.cursorAt(parametersOffset), own, named.typeParameters.length);
        return this.signature(this.cursorAt(signatureOffset), own);
      });
      method.receiver = named;
      method.receiverName = receiverName;
      method.pointerReceiver = this.tagAt(receiverType) === TypeTag.Pointer;
      this.extendFunction(method, extension);
      return method;
    });
  }

  private extendFunction(func: Func, cursor: Cursor): void {
    func.pragmas = cursor.unsigned();
    func.linkName = this.string(cursor) || null;
    if (cursor.flag()) func.escapeNotes = cursor.list(() => this.string(cursor));
    const body = cursor.unsigned();
    if (body > 0) this.context.bodies.set(func, () => this.body(this.cursorAt(this.file.extensionsStart + body - 1)));
  }

  private body(cursor: Cursor): GenericBody {
    return {
      text: this.string(cursor),
      fileName: this.string(cursor),
      line: cursor.unsigned(),
      languageVersion: cursor.unsigned(),
      firstTypeOrdinal: cursor.unsigned(),
      imports: new Map(cursor.list(() => [this.string(cursor), this.package(cursor)] as const)),
      dotImports: cursor.list(() => this.package(cursor)),
      mentions: cursor.list(() => this.qualifiedEntity(cursor)),
    };
  }

  private signature(cursor: Cursor, typeParameters: readonly TypeParameter[]): Signature {
    const [parameters, parameterNames] = this.variables(cursor);
    const [results, resultNames] = this.variables(cursor);
    const variadic = parameters.length > 0 && cursor.flag();
    return new Signature(parameters, results, variadic, parameterNames, resultNames, typeParameters);
  }

  private variables(cursor: Cursor): [readonly Type[], readonly string[]] {
    const names: string[] = [];
    const types = cursor.list(() => {
      skipPosition(cursor);
      names.push(this.string(cursor));
      return this.type(cursor);
    });
    return [types, names.some((name) => name !== "") ? names : none];
  }

  private type(cursor: Cursor): Type {
    return this.typeAt(cursor.unsigned());
  }

  private typeRecordAt(reference: number): Cursor {
    return this.cursorAt(this.file.dataStart + reference - predeclaredTypes.length);
  }

  private tagAt(reference: number): TypeTag | null {
    return reference < predeclaredTypes.length ? null : this.typeRecordAt(reference).unsigned();
  }

  private isInterfaceAt(reference: number): boolean {
    return this.tagAt(reference) === TypeTag.Interface || predeclaredTypes.at(reference)?.kind === TypeKind.Interface;
  }

  private typeAt(reference: number): Type {
    if (reference < predeclaredTypes.length) return predeclaredTypes[reference];
    let type = this.types.get(reference);
    if (type === undefined) {
      type = this.decodeType(this.typeRecordAt(reference));
      const tag = this.tagAt(reference);
      if (tag === TypeTag.Struct || tag === TypeTag.Interface)
        (type as Struct | Interface).owner = this.file.ownerOf(reference - predeclaredTypes.length);
      this.types.set(reference, type);
    }
    return type;
  }

  private decodeType(cursor: Cursor): Type {
    switch (cursor.unsigned()) {
      case TypeTag.Defined: {
        const entity = this.qualifiedEntity(cursor);
        if (entity.kind !== EntityKind.TypeName) throw new ExportDataError(`${entity.name} is not a type`);
        return entity.type;
      }
      case TypeTag.Instance: {
        skipPosition(cursor);
        const typeArguments = cursor.list(() => this.type(cursor));
        return instantiate(this.type(cursor) as Named, typeArguments);
      }
      case TypeTag.TypeParameter:
        return this.typeParameter(this.string(cursor), this.string(cursor));
      case TypeTag.Pointer:
        return new Pointer(this.type(cursor));
      case TypeTag.Slice:
        return new Slice(this.type(cursor));
      case TypeTag.Array: {
        const length = makeInteger(cursor.wideUnsigned());
        return new ArrayOf(this.type(cursor), length);
      }
      case TypeTag.Channel: {
        const direction = cursor.unsigned();
        return new Channel(this.type(cursor), direction);
      }
      case TypeTag.Map:
        return new MapOf(this.type(cursor), this.type(cursor));
      case TypeTag.Signature:
        cursor.unsigned();
        return this.signature(cursor, none);
      case TypeTag.Struct:
        return this.struct(cursor);
      case TypeTag.Interface:
        return this.interface(cursor);
      case TypeTag.Union:
        return new Union(cursor.list(() => ({ tilde: cursor.flag(), type: this.type(cursor) })));
      default:
        throw new ExportDataError("it has an unknown kind of type");
    }
  }

  /** A method's parameter, `TYPE.METHOD.NAME`, is the same object as its type's, `TYPE.NAME`. */
  private typeParameter(name: string, path: string): TypeParameter {
    const key = name.slice(name.lastIndexOf(".") + 1);
    const parameter =
      this.methodParameters.get(`${path} ${name}`) ??
      this.context
        .typeParametersOf(path, name.slice(0, name.indexOf(".")))
        .find((candidate) => typeParameterKey(candidate.name, candidate.index) === key);
    if (parameter === undefined) throw new ExportDataError(`it lacks the type parameter ${name}`);
    return parameter;
  }

  private struct(cursor: Cursor): Struct {
    const pkg = this.package(cursor);
    const fields = cursor.list(() => {
      skipPosition(cursor);
      return new Field(this.string(cursor), pkg, this.type(cursor), cursor.flag(), this.string(cursor), 0);
    });
    return new Struct(fields);
  }

  private interface(cursor: Cursor): Interface {
    const pkg = this.package(cursor);
    const embeddeds = cursor.list(() => {
      skipPosition(cursor);
      return this.type(cursor);
    });
    const methods = cursor.list(() => {
      skipPosition(cursor);
      return new Func(this.string(cursor), pkg, 0, this.signature(cursor, none));
    });
    return new Interface(methods, embeddeds);
  }
}
