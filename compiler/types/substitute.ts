// Replaces type parameters by arguments, and keeps the instances of generic types canonical.

import { Func } from "./entities.ts";
import { countInstance } from "./generic-limits.ts";
import { hashTypes, identicalLists } from "./identity.ts";
import {
  ArrayOf,
  Channel,
  Field,
  Interface,
  MapOf,
  Named,
  type NamedLoader,
  none,
  Pointer,
  Signature,
  Slice,
  Struct,
  Tuple,
  type Type,
  TypeKind,
  TypeParameter,
  Union,
  underlying,
} from "./types.ts";

export class Substitution {
  constructor(
    readonly parameters: readonly TypeParameter[],
    readonly typeArguments: readonly Type[],
  ) {}
}

/** The substitution that turns an instance's origin, and its methods, into the instance's. */
function substitutionOf(instance: Named): Substitution {
  return new Substitution(instance.origin.typeParameters, instance.typeArguments);
}

export function substitute(type: Type, substitution: Substitution): Type {
  return type.parameterized ? replace(type, substitution) : type;
}

/** Returns the same list when nothing in it changes. */
export function substituteAll(types: readonly Type[], substitution: Substitution): readonly Type[] {
  let changed: Type[] | null = null;
  for (let index = 0; index < types.length; index++) {
    const type = substitute(types[index], substitution);
    if (type === types[index]) continue;
    changed ??= types.slice();
    changed[index] = type;
  }
  return changed ?? types;
}

/** The result has no type parameters of its own, so this also instantiates a generic function's signature. */
export function substituteSignature(type: Signature, substitution: Substitution): Signature {
  const parameters = substituteAll(type.parameters, substitution);
  const results = substituteAll(type.results, substitution);
  if (parameters === type.parameters && results === type.results && type.typeParameters.length === 0) return type;
  return new Signature(parameters, results, type.variadic, type.parameterNames, type.resultNames);
}

function replace(type: Type, substitution: Substitution): Type {
  switch (type.kind) {
    case TypeKind.TypeParameter: {
      const index = substitution.parameters.indexOf(type);
      return index < 0 ? type : substitution.typeArguments[index];
    }
    case TypeKind.Named: {
      const typeArguments = substituteAll(type.typeArguments, substitution);
      return typeArguments === type.typeArguments ? type : instantiate(type.origin, typeArguments);
    }
    case TypeKind.Pointer:
      return new Pointer(replace(type.element, substitution));
    case TypeKind.Slice:
      return new Slice(replace(type.element, substitution));
    case TypeKind.Array:
      return new ArrayOf(replace(type.element, substitution), type.exactLength);
    case TypeKind.Map:
      return new MapOf(substitute(type.key, substitution), substitute(type.element, substitution));
    case TypeKind.Channel:
      return new Channel(replace(type.element, substitution), type.direction);
    case TypeKind.Signature:
      return substituteSignature(type, substitution);
    case TypeKind.Tuple:
      return new Tuple(substituteAll(type.elements, substitution));
    case TypeKind.Struct:
      return new Struct(
        type.fields.map((field) => substituteField(field, substitution)),
        type.origin,
      );
    case TypeKind.Interface:
      return new Interface(
        type.explicitMethods.map((method) => copyMethod(method, substituteSignature(method.type, substitution))),
        substituteAll(type.embeddeds, substitution),
        type.implicit,
        type.origin,
      );
    case TypeKind.Union:
      return new Union(type.terms.map((term) => ({ tilde: term.tilde, type: substitute(term.type, substitution) })));
    default:
      return type;
  }
}

function substituteField(field: Field, substitution: Substitution): Field {
  if (!field.type.parameterized) return field;
  return new Field(field.name, field.pkg, replace(field.type, substitution), field.embedded, field.tag, field.position);
}

function copyMethod(method: Func, type: Signature | (() => Signature)): Func {
  const copy = new Func(method.name, method.pkg, method.position, type);
  copy.origin = method.origin;
  copy.pointerReceiver = method.pointerReceiver;
  copy.receiverName = method.receiverName;
  return copy;
}

/** Copies of type parameters, whose constraints mention the copies, after `outer`'s replacements. */
export function renamedParameters(parameters: readonly TypeParameter[], outer?: Substitution): TypeParameter[] {
  const fresh = parameters.map(({ name, index, pkg, position }) => new TypeParameter(name, index, pkg, position));
  const renaming = extended(outer, parameters, fresh);
  parameters.forEach(({ constraint, origin }, index) => {
    const renamed = substitute(constraint, renaming);
    // The checker wraps a bare type later, which would be too late for the copy.
    const isBare = ![TypeKind.Interface, TypeKind.Invalid].includes(underlying(renamed).kind);
    fresh[index].constraint = isBare ? new Interface(none, [renamed], true) : renamed;
    fresh[index].origin = origin;
  });
  return fresh;
}

function extended(outer: Substitution | undefined, parameters: readonly TypeParameter[], types: readonly Type[]) {
  return new Substitution(
    [...(outer?.parameters ?? none), ...parameters],
    [...(outer?.typeArguments ?? none), ...types],
  );
}

/** A generic method keeps its own type parameters, as copies, since their constraints may mention the receiver's. */
function methodSignature(generic: Signature, substitution: Substitution): Signature {
  if (generic.typeParameters.length === 0) return substituteSignature(generic, substitution);
  const own = renamedParameters(generic.typeParameters, substitution);
  const { parameters, results } = substituteSignature(generic, extended(substitution, generic.typeParameters, own));
  return new Signature(parameters, results, generic.variadic, generic.parameterNames, generic.resultNames, own);
}

/** A generic method with arguments for its own type parameters. */
export function instantiateMethod(method: Func, typeArguments: readonly Type[]): Func {
  const { type } = method;
  const copy = copyMethod(method, substituteSignature(type, new Substitution(type.typeParameters, typeArguments)));
  copy.receiver = method.receiver;
  copy.typeArguments = typeArguments;
  return copy;
}

const instanceLoader: NamedLoader = {
  typeParameters: (instance) => instance.origin.typeParameters,
  underlying: (instance) => underlying(substitute(instance.origin.underlying, substitutionOf(instance))),
  methods: (instance) =>
    instance.origin.methods.map((method) => {
      const copy = copyMethod(method, () => methodSignature(method.type, substitutionOf(instance)));
      copy.receiver = instance;
      return copy;
    }),
};

/** The one instance of a generic type for these arguments. It loads nothing, and does not check the constraints. */
export function instantiate(origin: Named, typeArguments: readonly Type[]): Named {
  origin.instances ??= new Map();
  const hash = hashTypes(typeArguments);
  let bucket = origin.instances.get(hash);
  if (bucket === undefined) {
    bucket = [];
    origin.instances.set(hash, bucket);
  }
  for (const known of bucket) if (identicalLists(known.typeArguments, typeArguments)) return known;
  countInstance("types", origin.entity);
  const instance = new Named(origin.entity, instanceLoader, origin, typeArguments);
  instance.implicitCount = origin.implicitCount;
  instance.ordinal = origin.ordinal;
  bucket.push(instance);
  return instance;
}
