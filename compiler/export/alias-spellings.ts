// Finds where a package's declarations name a type through an alias. Types do not remember that, since it means
// nothing to a compiler, but tools that read an archive show declarations as they were written.

import {
  type Declaration,
  type Expression,
  type FieldSyntax,
  type File,
  type FunctionType,
  NodeKind,
} from "../syntax/ast.ts";
import { EntityKind, type TypeName } from "../types/entities.ts";
import { type Type, TypeKind } from "../types/types.ts";

const typesOf = (fields: readonly FieldSyntax[]): Expression[] => fields.map((field) => field.typeExpression);

function signatureParts({ parameters, results }: FunctionType): Expression[] {
  return typesOf([...parameters, ...results]);
}

/** The expressions for a type literal's components, in the order of export data. */
function partsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case NodeKind.Unary:
      return [expression.operand];
    case NodeKind.ArrayType:
    case NodeKind.SliceType:
    case NodeKind.VariadicType:
    case NodeKind.ChannelType:
      return [expression.element];
    case NodeKind.MapType:
      return [expression.key, expression.element];
    case NodeKind.StructType:
      return typesOf(expression.fields);
    case NodeKind.InterfaceType:
      return typesOf(expression.elements.filter((element) => element.name === null));
    case NodeKind.FunctionType:
      return signatureParts(expression);
    default:
      return [];
  }
}

export class AliasSpellings {
  /** By the type literal, type parameter or entity that has those components. */
  private readonly parts = new Map<object, readonly Expression[]>();

  constructor(files: readonly File[]) {
    for (const file of files) for (const declaration of file.declarations) this.addDeclaration(declaration);
  }

  /** The alias by which a component was written. Generic aliases, and the arguments of instances, are not tracked. */
  aliasFor(whole: object, index: number, type: Type): TypeName | null {
    const written = this.parts.get(whole)?.[index];
    const entity = written?.kind === NodeKind.Name || written?.kind === NodeKind.Selector ? written.entity : null;
    const isAlias = entity?.kind === EntityKind.TypeName && entity.isAlias && entity.pkg !== null;
    return isAlias && entity.type === type ? entity : null;
  }

  private add(whole: object | null | undefined, parts: readonly Expression[]): void {
    if (whole && parts.length > 0) this.parts.set(whole, parts);
    for (const part of parts) {
      this.add(part.type, partsOf(part));
      if (part.kind === NodeKind.InterfaceType && part.type.kind === TypeKind.Interface) {
        const methods = typesOf(part.elements.filter((element) => element.name !== null));
        for (const [index, method] of part.type.explicitMethods.entries())
          this.add(method.type, partsOf(methods[index]));
      }
    }
  }

  private addDeclaration(declaration: Declaration): void {
    if (declaration.kind === NodeKind.ConstantDeclaration || declaration.kind === NodeKind.VariableDeclaration) {
      const { names, typeExpression } = declaration;
      if (typeExpression !== null) for (const name of names) this.add(name.entity, [typeExpression]);
      return;
    }
    for (const { name, typeExpression } of declaration.typeParameters) {
      if (name?.entity?.kind === EntityKind.TypeName) this.add(name.entity.type, [typeExpression]);
    }
    const { entity } = declaration.name;
    if (declaration.kind === NodeKind.TypeDeclaration) this.add(entity, [declaration.typeExpression]);
    else if (entity?.kind === EntityKind.Func) this.add(entity.type, signatureParts(declaration.signature));
  }
}
