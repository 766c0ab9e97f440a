// The equality and hash functions that descriptors point at: the runtime's where it has one, and otherwise our own.

import type { CallLayout } from "../abi/call-layout.ts";
import { type ComparedPart, comparedAs, comparedParts, holdsKind, isPlainMemory } from "../abi/comparison.ts";
import { defineShared, isDefined, staticClosure } from "../abi/data.ts";
import { type HashStep, hashSteps, signatureOf } from "../abi/hash-signature.ts";
import { isEmptyInterface } from "../abi/itabs.ts";
import { byteLayout, layoutOf, pointerLayout, wordLayout } from "../abi/layout.ts";
import { linkString } from "../abi/names.ts";
import { type ValueId, ValueType } from "../ir/model.ts";
import { Abi, type LinkSymbol } from "../object/symbol.ts";
import { Pragma } from "../types/entities.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { type Struct, type Type, TypeKind, underlying } from "../types/types.ts";
import { direct, type Emitter } from "./emitter.ts";
import { requireEqual, requireEqualBytes } from "./equality.ts";
import type { Unit } from "./unit.ts";

export function equalityCallLayout(unit: Unit): CallLayout {
  return unit.callLayouts.forValues([pointerLayout, pointerLayout], [byteLayout]);
}

function hashCallLayout(unit: Unit): CallLayout {
  return unit.callLayouts.forValues([pointerLayout, wordLayout], [wordLayout]);
}

type Family = "f32" | "f64" | "c64" | "c128" | "str" | "inter" | "nilinter";

const families: Partial<Record<TypeKind, Family>> = {
  [TypeKind.Float32]: "f32",
  [TypeKind.Float64]: "f64",
  [TypeKind.Complex64]: "c64",
  [TypeKind.Complex128]: "c128",
  [TypeKind.String]: "str",
};

/** How the names of the runtime's two functions for the type begin, if it has such a pair. */
function familyOf(type: Type): Family | undefined {
  const sole = comparedAs(type);
  if (sole.kind !== TypeKind.Interface) return families[sole.kind];
  return isEmptyInterface(sole) ? "nilinter" : "inter";
}

export function equalityClosure(unit: Unit, type: Type): LinkSymbol {
  return closureFor(unit, "equal", algorithmOf(type, "type:.eqfunc"), () => equalityFunction(unit, type));
}

/**
 * Two descriptors of one map type, one of them gc's, must hash its keys alike. So the choice of function follows gc's,
 * and the closure of a generated one has gc's name, which makes the linker keep one for both.
 */
export function hashClosure(unit: Unit, type: Type): LinkSymbol {
  if (!unit.release.namesHashesBySignature)
    return closureFor(unit, "hash", algorithmOf(type, "type:.hashfunc"), () => hashFunction(unit, type));
  const steps = hashSteps(type);
  const signature = signatureOf(steps);
  const plainSize = /^(M\d+)?$/.test(signature) ? (steps[0]?.size ?? 0) : null;
  const algorithm = { family: familiesBySignature[signature], plainSize, name: () => `type:.hashfunc.${signature}` };
  return closureFor(unit, "hash", algorithm, () => stepsHashFunction(unit, steps));
}

const familiesBySignature: Partial<Record<string, Family>> = {
  F: "f32",
  G: "f64",
  FF: "c64",
  GG: "c128",
  S: "str",
  E: "nilinter",
  I: "inter",
};

function stepsHashFunction(unit: Unit, steps: readonly HashStep[]): LinkSymbol {
  return hashGlue(unit, signatureOf(steps), (emitter, value, mix) => hashInSteps(emitter, steps, value, mix));
}

function hashInSteps(emitter: Emitter, steps: readonly HashStep[], start: ValueId, mix: Mix): void {
  const { builder } = emitter;
  let offset = 0;
  for (const step of steps) {
    const address = builder.offset(start, offset);
    const family = familiesBySignature[step.letter];
    if (step.letter === "[") {
      const roundAt = (index: ValueId): ValueId => builder.element(address, index, step.size / step.count);
      emitter.repeat(emitter.word(step.count), (index) => hashInSteps(emitter, step.steps, roundAt(index), mix));
    } else if (family) mix((seed) => emitter.runtime(`${family}hash`, address, seed)[0]);
    else if (step.letter === "M") mix((seed) => emitter.runtime("memhash", address, seed, emitter.word(step.size))[0]);
    offset += step.size;
  }
}

/** Replaces the hash so far with one that takes it as its seed. */
type Mix = (next: (seed: ValueId) => ValueId) => void;

function hashGlue(unit: Unit, name: string, write: (emitter: Emitter, value: ValueId, mix: Mix) => void): LinkSymbol {
  return unit.glue(
    `type:.hashparts.${name}`,
    () => hashCallLayout(unit),
    uninstrumented,
    (emitter) => {
      const { builder } = emitter;
      const [[value], [seed]] = emitter.parameters();
      const hash = builder.newVariable(ValueType.I64);
      builder.write(hash, seed);
      write(emitter, value, (next) => builder.write(hash, next(builder.read(hash))));
      emitter.return([[builder.read(hash)]]);
    },
  );
}

/** What decides between the runtime's functions and a generated one. */
interface Algorithm {
  readonly family: Family | undefined;
  /** Null unless the value is taken as so many plain bytes. */
  readonly plainSize: number | null;
  /** The closure's, where the runtime has none. */
  name(): string;
}

function algorithmOf(type: Type, prefix: string): Algorithm {
  const plainSize = isPlainMemory(type) ? sizeOf(type) : null;
  const name = (): string => (plainSize === null ? `${prefix}.${linkString(type)}` : prefix + plainSize);
  return { family: familyOf(type), plainSize, name };
}

function closureFor(unit: Unit, job: "equal" | "hash", algorithm: Algorithm, generate: () => LinkSymbol): LinkSymbol {
  const { family, plainSize } = algorithm;
  const ofRuntime = (name: string): LinkSymbol => unit.runtimeSymbol(name, Abi.Internal);
  if (family !== undefined) return staticClosure(unit.symbols, ofRuntime(family + job));
  const isPlain = plainSize !== null;
  if (isPlain && [0, 1, 2, 4, 8, 16].includes(plainSize))
    return staticClosure(unit.symbols, ofRuntime(`mem${job}${plainSize * 8}`));
  const closure = unit.symbols.named(algorithm.name(), Abi.Zero);
  if (isDefined(closure)) return closure;
  const data = defineShared(closure, isPlain ? 2 * wordSize : wordSize);
  data.address(0, isPlain ? ofRuntime(`mem${job}_varlen`) : generate());
  if (isPlain) data.word(wordSize, plainSize);
  return closure;
}

/** Visits the parts of an array or a struct, each with a function that finds it within a value. */
function eachPart(
  emitter: Emitter,
  type: Type,
  visit: (part: ComparedPart, within: (base: ValueId) => ValueId) => void,
): void {
  const { builder } = emitter;
  const structure = underlying(type);
  if (structure.kind !== TypeKind.Array) {
    for (const part of comparedParts(structure as Struct)) visit(part, (base) => builder.offset(base, part.offset));
    return;
  }
  const size = sizeOf(structure.element);
  if (size === 0) return;
  emitter.repeat(emitter.word(structure.length), (index) => {
    visit({ offset: 0, size, type: structure.element }, (base) => builder.element(base, index, size));
  });
}

/** The runtime may get these in place of gc's copies, and call them where the race detector must not run. */
const uninstrumented = { pragmas: Pragma.NoRace };

export function equalityFunction(unit: Unit, type: Type): LinkSymbol {
  return unit.glue(
    `type:.eq.${linkString(type)}`,
    () => equalityCallLayout(unit),
    uninstrumented,
    (emitter) => {
      const [[left], [right]] = emitter.parameters();
      const different = emitter.builder.newBlock();
      // Where no part can panic the order is free, so what costs no call goes first.
      const isReordered = !holdsKind(type, [TypeKind.Interface]);
      if (isReordered) {
        eachPart(emitter, type, (part, within) => {
          if (part.type === null) requireEqualBytes(emitter, within(left), within(right), part.size, different);
          else if (familyOf(part.type) === "str") {
            const lengthOf = (base: ValueId): ValueId => emitter.builder.offset(within(base), wordSize);
            requireEqualBytes(emitter, lengthOf(left), lengthOf(right), wordSize, different);
          }
        });
      }
      eachPart(emitter, type, (part, within) => {
        if (part.type === null) {
          if (!isReordered) requireEqualBytes(emitter, within(left), within(right), part.size, different);
        } else {
          const layout = layoutOf(part.type);
          requireEqual(
            emitter,
            part.type,
            emitter.load(layout, within(left)),
            emitter.load(layout, within(right)),
            different,
          );
        }
      });
      emitter.return([[emitter.bool(true)]]);
      emitter.builder.startBlock(different);
      emitter.return([[emitter.bool(false)]]);
    },
  );
}

function hashFunction(unit: Unit, type: Type): LinkSymbol {
  return hashGlue(unit, linkString(type), (emitter, value, mix) =>
    eachPart(emitter, type, (part, within) => {
      const address = within(value);
      mix((seed) => hashPart(emitter, part, address, seed));
    }),
  );
}

function hashPart(emitter: Emitter, { type, size }: ComparedPart, address: ValueId, seed: ValueId): ValueId {
  if (type === null) return emitter.runtime("memhash", address, seed, emitter.word(size))[0];
  const family = familyOf(type);
  if (family !== undefined) return emitter.runtime(`${family}hash`, address, seed)[0];
  return emitter.call(direct(hashFunction(emitter.unit, type)), hashCallLayout(emitter.unit), [
    [address],
    [seed],
  ])[0][0];
}
