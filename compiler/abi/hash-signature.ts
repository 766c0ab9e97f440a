// From Go 1.27 on, gc names a key's hash function after what it reads, such as `M8K4S`, and not after the key's type.

import { sizeOf } from "../types/sizes.ts";
import { type ArrayOf, type Type, TypeKind, underlying } from "../types/types.ts";
import { isPlainMemory } from "./comparison.ts";
import { isEmptyInterface } from "./itabs.ts";
import { fieldOffset } from "./layout.ts";

/** `M` is plain memory and `K` is skipped. The others are a float32, a float64, a string, and two kinds of interface. */
export type HashStep =
  | { readonly letter: "M" | "K" | "F" | "G" | "S" | "E" | "I"; size: number }
  | { readonly letter: "["; readonly size: number; readonly count: number; readonly steps: HashStep[] };

/** An array is taken in rounds of about this many bytes. */
const roundSize = 32;

function addRun(steps: HashStep[], letter: "M" | "K", size: number): void {
  const last = steps.at(-1);
  if (last?.letter === letter) last.size += size;
  else if (letter === "M" || size > 0) steps.push({ letter, size });
}

function addElements(steps: HashStep[], { element, length }: ArrayOf): void {
  const perRound = Math.max(Math.floor(roundSize / sizeOf(element)), 1);
  const count = Math.floor(length / perRound);
  for (let left = count > 1 ? length % perRound : length; left > 0; left--) addSteps(steps, element);
  if (count <= 1) return;
  const round: HashStep[] = [];
  for (let left = perRound; left > 0; left--) addSteps(round, element);
  steps.push({
    letter: "[",
    size: count * perRound * sizeOf(element),
    count,
    steps: round.filter(({ size }) => size > 0),
  });
}

function addSteps(steps: HashStep[], type: Type): void {
  const structure = underlying(type);
  const size = sizeOf(type);
  switch (structure.kind) {
    case TypeKind.Float32:
    case TypeKind.Float64:
      steps.push({ letter: size === 4 ? "F" : "G", size });
      return;
    case TypeKind.Complex64:
    case TypeKind.Complex128:
      for (const half of [size / 2, size / 2]) steps.push({ letter: half === 4 ? "F" : "G", size: half });
      return;
    case TypeKind.String:
      steps.push({ letter: "S", size });
      return;
    case TypeKind.Interface:
      steps.push({ letter: isEmptyInterface(structure) ? "E" : "I", size });
      return;
    case TypeKind.Struct: {
      let end = 0;
      structure.fields.forEach((field, index) => {
        if (field.name === "_") return;
        addRun(steps, "K", fieldOffset(structure, index) - end);
        addSteps(steps, field.type);
        end = fieldOffset(structure, index) + sizeOf(field.type);
      });
      addRun(steps, "K", size - end);
      return;
    }
    default:
      if (structure.kind !== TypeKind.Array || isPlainMemory(type)) addRun(steps, "M", size);
      else if (size > 0) addElements(steps, structure);
      else if (structure.length === 1) addSteps(steps, structure.element);
  }
}

export function hashSteps(type: Type): HashStep[] {
  const steps: HashStep[] = [];
  addSteps(steps, type);
  if (steps.at(-1)?.letter === "K") steps.pop();
  return steps.filter(({ size }) => size > 0);
}

export function signatureOf(steps: readonly HashStep[]): string {
  const spelled = (step: HashStep): string => {
    if (step.letter === "[") return `[${step.count}${signatureOf(step.steps)}]`;
    return step.letter === "M" || step.letter === "K" ? step.letter + step.size : step.letter;
  };
  return steps.map(spelled).join("");
}
