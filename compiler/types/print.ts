// Writes types as Go source, for people. Symbol and reflect names follow other rules, and are not made here.

import { quote } from "../base/text.ts";
import type { Package } from "./entities.ts";
import {
  ChannelDirection,
  type Interface,
  type Named,
  type Signature,
  type Slice,
  type Type,
  TypeKind,
} from "./types.ts";
import { anyType, comparableType } from "./universe.ts";

/** The prefix for a package's names, without the dot; empty for none. */
type Qualifier = (pkg: Package) => string;

const byPath: Qualifier = (pkg) => pkg.path;

export function typeString(type: Type, qualifier: Qualifier = byPath): string {
  switch (type.kind) {
    case TypeKind.Pointer:
      return `*${typeString(type.element, qualifier)}`;
    case TypeKind.Slice:
      return `[]${typeString(type.element, qualifier)}`;
    case TypeKind.Array:
      return `[${type.exactLength}]${typeString(type.element, qualifier)}`;
    case TypeKind.Map:
      return `map[${typeString(type.key, qualifier)}]${typeString(type.element, qualifier)}`;
    case TypeKind.Channel: {
      const element = typeString(type.element, qualifier);
      if (type.direction === ChannelDirection.Send) return `chan<- ${element}`;
      if (type.direction === ChannelDirection.Receive) return `<-chan ${element}`;
      return element.startsWith("<-") ? `chan (${element})` : `chan ${element}`;
    }
    case TypeKind.Struct: {
      const fields = type.fields.map((field) => {
        const tag = field.tag === "" ? "" : ` ${quote(field.tag)}`;
        return `${field.embedded ? "" : `${field.name} `}${typeString(field.type, qualifier)}${tag}`;
      });
      return `struct{${fields.join("; ")}}`;
    }
    case TypeKind.Signature:
      return `func${signatureString(type, qualifier)}`;
    case TypeKind.Interface:
      return interfaceString(type, qualifier);
    case TypeKind.Named:
      return namedString(type, qualifier);
    case TypeKind.Tuple:
      return `(${listString(type.elements, qualifier)})`;
    case TypeKind.Union:
      return type.terms.map((term) => (term.tilde ? "~" : "") + typeString(term.type, qualifier)).join(" | ");
    default:
      return type.name;
  }
}

function listString(types: readonly Type[], qualifier: Qualifier): string {
  return types.map((type) => typeString(type, qualifier)).join(", ");
}

function namedString(type: Named, qualifier: Qualifier): string {
  const prefix = type.entity.pkg === null ? "" : qualifier(type.entity.pkg);
  const name = prefix === "" ? type.entity.name : `${prefix}.${type.entity.name}`;
  const written = type.typeArguments.slice(type.implicitCount);
  return written.length === 0 ? name : `${name}[${listString(written, qualifier)}]`;
}

function interfaceString(type: Interface, qualifier: Qualifier): string {
  if (type === anyType) return "any";
  if (type === comparableType.underlying) return "interface{comparable}";
  const elements = [
    ...type.explicitMethods.map((method) => method.name + signatureString(method.type, qualifier)),
    ...type.embeddeds.map((embedded) => typeString(embedded, qualifier)),
  ].join("; ");
  return type.implicit ? elements : `interface{${elements}}`;
}

/** A signature without the word `func`. */
function signatureString(type: Signature, qualifier: Qualifier = byPath): string {
  const named = (name: string | undefined, text: string): string => (name ? `${name} ${text}` : text);
  const typeParameters = type.typeParameters.map((parameter) =>
    named(parameter.name, typeString(parameter.constraint, qualifier)),
  );
  const parameters = type.parameters.map((parameter, index) => {
    const dots = type.variadic && index === type.parameters.length - 1;
    return named(
      type.parameterNames[index],
      dots ? `...${typeString((parameter as Slice).element, qualifier)}` : typeString(parameter, qualifier),
    );
  });
  const head = `${typeParameters.length === 0 ? "" : `[${typeParameters.join(", ")}]`}(${parameters.join(", ")})`;
  const results = type.results.map((result, index) => named(type.resultNames[index], typeString(result, qualifier)));
  if (results.length === 0) return head;
  return results.length === 1 && !type.resultNames[0] ? `${head} ${results[0]}` : `${head} (${results.join(", ")})`;
}
