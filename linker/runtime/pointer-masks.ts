// Tells the collector which words of the package variables hold pointers, in the runtime's language of GC programs.

import { Auxiliary } from "../../compiler/sdk/object-format.ts";
import { LinkError } from "../input/errors.ts";
import type { Part } from "../input/kinds.ts";
import type { Definition } from "../input/unit.ts";
import { Fragment } from "../layout/fragment.ts";
import { atPartStart, type Placement } from "../layout/placement.ts";
import { Descriptor } from "../symbols/descriptors.ts";
import type { Lookup } from "../symbols/resolution.ts";
import { wordSize } from "../targets/target.ts";

/** A program without its end, and the words that it covers. */
export interface PointerMask {
  readonly bytes: Uint8Array;
  readonly words: number;
}

const longestLiteral = 120;
const repeatOperation = 0x80;
/** A shorter gap takes less room as literal zeros. */
const shortestRepeat = 32;

export class MaskWriter {
  private words = 0;
  private readonly literal = new Uint8Array(longestLiteral / 8);
  private literalBits = 0;

  constructor(private readonly output: Fragment) {}

  pointerAt(word: number): void {
    this.skipTo(word);
    this.bit(1);
  }

  skipTo(word: number): void {
    const gap = word - this.words;
    if (gap < shortestRepeat) {
      while (this.words < word) this.bit(0);
      return;
    }
    this.bit(0);
    this.repeat(1, gap - 1);
  }

  /** Repeats the last `words` words. */
  repeat(words: number, times: number): void {
    this.flush();
    this.output.uint8(repeatOperation);
    this.output.longVarint(words);
    this.output.longVarint(times);
    this.words += words * times;
  }

  append(word: number, { bytes, words }: PointerMask): void {
    this.skipTo(word);
    this.flush();
    this.output.append(bytes, 0, bytes.length);
    this.words += words;
  }

  finish(): PointerMask {
    this.flush();
    return { bytes: this.output.finish().bytes, words: this.words };
  }

  private bit(value: number): void {
    this.literal[this.literalBits >> 3] |= value << (this.literalBits & 7);
    this.words++;
    if (++this.literalBits === longestLiteral) this.flush();
  }

  private flush(): void {
    if (this.literalBits === 0) return;
    this.output.uint8(this.literalBits);
    this.output.append(this.literal, 0, (this.literalBits + 7) >> 3);
    this.literal.fill(0);
    this.literalBits = 0;
  }
}

function addPointers(mask: MaskWriter, definition: Definition, word: number, lookup: Lookup): void {
  const type = new Descriptor(definition);
  const { abi } = type;
  const words = type.pointerBytes / wordSize;
  if (words === 0) return;
  if (!type.hasFlag(abi.TFlagGCMaskOnDemand)) {
    const { unit, symbol } = lookup.demand(type.target(abi.Type.GCData), type);
    const bits = unit.object.data(symbol);
    for (let at = 0; at < words; at++) if (((bits[at >> 3] >> (at & 7)) & 1) !== 0) mask.pointerAt(word + at);
  } else if (type.kind === type.unit.universe.release.kinds.Array) {
    const element = lookup.demand(type.target(abi.ArrayType.Elem), type);
    const [stride, length] = [new Descriptor(element).size / wordSize, type.word(abi.ArrayType.Len)];
    addPointers(mask, element, word, lookup);
    mask.skipTo(word + stride);
    if (length > 1) mask.repeat(stride, length - 1);
  } else {
    for (const field of type.fields(lookup)) {
      addPointers(mask, lookup.demand(field.type, type), word + field.offset / wordSize, lookup);
    }
  }
}

const scratch = new Fragment();

/** For a unit's run of variables with pointers. */
export function pointerMaskOf(placement: Placement, part: Part, lookup: Lookup): PointerMask {
  const { unit } = placement;
  scratch.clear();
  const mask = new MaskWriter(scratch);
  placement.each(part, (symbol, offset) => {
    if (offset === atPartStart) return;
    const type = unit.auxiliary(symbol, Auxiliary.GoType);
    if (type === null) {
      const [name, size] = [unit.object.name(symbol), unit.object.size(symbol)];
      throw new LinkError(`missing Go type information for global symbol ${name}: size ${size}`);
    }
    addPointers(mask, lookup.follow({ unit, symbol }, type), offset / wordSize, lookup);
  });
  return mask.finish();
}
