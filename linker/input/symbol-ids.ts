// Gives each symbol one integer, which all archives and programs share. Names stay bytes: a large program has a
// million, and making a string of each would cost more than the rest of its link.
//
// The numbers depend on what was linked before, so nothing in a program may follow from their order.

import { Abi } from "../../compiler/sdk/object-format.ts";

/** Zero is no symbol. */
export type SymbolId = number;

export const enum Namespace {
  AbiZero,
  AbiInternal,
  /** Without `type:`, so that a descriptor and its DWARF entry have one number. */
  Type,
  Hash,
  ShortHash,
  MethodName,
  /** The numbers of a method's name and of its type. */
  MethodSignature,
}

export const typePrefix = "type:";

/** A copy with room for at least `length` elements, if the array has less. */
export function withRoom<Numbers extends Uint8Array | Uint16Array | Int32Array | Uint32Array>(
  numbers: Numbers,
  length: number,
  factor = 1.1,
): Numbers {
  if (length <= numbers.length) return numbers;
  const larger = new (numbers.constructor as new (length: number) => Numbers)(Math.ceil((length * factor) / 4) * 4);
  larger.set(numbers);
  return larger;
}

const enum Field {
  Hash,
  Start,
  /** Times 8, plus the namespace. */
  Length,
  Count,
}

function hashOf(view: DataView, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), 0x85ebca6b);
  return hash ^ (hash >>> 15);
}

export class SymbolIds {
  /** All numbers are below this. */
  count = 1;
  private entries = new Int32Array(Field.Count << 17);
  private buckets = new Int32Array(1 << 18);
  private named = 0;
  private names = new Uint8Array(1 << 23);
  private namesView = new DataView(this.names.buffer);
  private namesEnd = 0;
  private readonly released: SymbolId[] = [];
  private readonly pair = new DataView(new ArrayBuffer(8));
  private readonly known = new Map<string, SymbolId>();

  get memory(): number {
    return this.entries.byteLength + this.buckets.byteLength + this.names.length;
  }

  /** For a symbol that only its own object can name. */
  fresh(): SymbolId {
    return this.released.pop() ?? this.count++;
  }

  /** Takes back what `fresh` gave. */
  release(id: SymbolId): void {
    this.released.push(id);
  }

  intern(space: Namespace, view: DataView, start: number, length: number): SymbolId {
    const key = length * 8 + space;
    const hash = hashOf(view, start, start + length, key);
    const { buckets, entries } = this;
    const mask = buckets.length - 1;
    let bucket = hash & mask;
    for (let id = buckets[bucket]; id !== 0; id = buckets[bucket]) {
      const at = id * Field.Count;
      if (entries[at] === hash && entries[at + Field.Length] === key && this.matches(at, view, start, length))
        return id;
      bucket = (bucket + 1) & mask;
    }
    const id = this.count++;
    buckets[bucket] = id;
    this.record(id, hash, key, view, start);
    if (++this.named * 2 > buckets.length) this.rehash();
    return id;
  }

  /** `name` is a byte string. */
  of(name: string, abi: Abi = Abi.Zero): SymbolId {
    const key = `${abi}${name}`;
    let id = this.known.get(key);
    if (id === undefined) {
      const isType = abi === Abi.Zero && name.startsWith(typePrefix);
      const bytes = Buffer.from(isType ? name.slice(typePrefix.length) : name, "latin1");
      const space = isType ? Namespace.Type : abi === Abi.Zero ? Namespace.AbiZero : Namespace.AbiInternal;
      id = this.intern(space, new DataView(bytes.buffer), bytes.byteOffset, bytes.length);
      this.known.set(key, id);
    }
    return id;
  }

  signature(name: SymbolId, type: SymbolId): SymbolId {
    this.pair.setInt32(0, name);
    this.pair.setInt32(4, type);
    return this.intern(Namespace.MethodSignature, this.pair, 0, 8);
  }

  namespaceOf(id: SymbolId): Namespace {
    return this.entries[id * Field.Count + Field.Length] & 7;
  }

  /** As it was interned. Empty for a private symbol. */
  keyOf(id: SymbolId): string {
    const start = this.entries[id * Field.Count + Field.Start] ?? 0;
    const length = (this.entries[id * Field.Count + Field.Length] ?? 0) >>> 3;
    return Buffer.from(this.names.buffer, start, length).toString("latin1");
  }

  nameOf(id: SymbolId): string {
    return (this.namespaceOf(id) === Namespace.Type ? typePrefix : "") + this.keyOf(id);
  }

  private matches(entry: number, view: DataView, start: number, length: number): boolean {
    const { namesView } = this;
    const own = this.entries[entry + Field.Start];
    let at = 0;
    for (; at + 4 <= length; at += 4) if (view.getInt32(start + at) !== namesView.getInt32(own + at)) return false;
    for (; at < length; at++) if (view.getUint8(start + at) !== namesView.getUint8(own + at)) return false;
    return true;
  }

  private record(id: SymbolId, hash: number, key: number, view: DataView, start: number): void {
    const length = key >>> 3;
    const own = this.namesEnd;
    this.namesEnd += length;
    if (this.namesEnd > this.names.length) {
      this.names = withRoom(this.names, this.namesEnd, 1.5);
      this.namesView = new DataView(this.names.buffer);
    }
    const { namesView } = this;
    let at = 0;
    for (; at + 4 <= length; at += 4) namesView.setInt32(own + at, view.getInt32(start + at, true), true);
    for (; at < length; at++) namesView.setUint8(own + at, view.getUint8(start + at));
    const entry = id * Field.Count;
    if (entry + Field.Count > this.entries.length) this.entries = withRoom(this.entries, entry + Field.Count, 1.5);
    this.entries[entry + Field.Hash] = hash;
    this.entries[entry + Field.Start] = own;
    this.entries[entry + Field.Length] = key;
  }

  private rehash(): void {
    const { entries, buckets: old } = this;
    const buckets = new Int32Array(old.length * 2);
    const mask = buckets.length - 1;
    for (let index = 0; index < old.length; index++) {
      const id = old[index];
      if (id === 0) continue;
      let bucket = entries[id * Field.Count + Field.Hash] & mask;
      while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
      buckets[bucket] = id;
    }
    this.buckets = buckets;
  }
}
