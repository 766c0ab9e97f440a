// Working memory that passes keep between functions, so that compiling one allocates next to nothing.

/** An array that one pass owns. It is set up anew at each use, so nothing carries over between functions. */
export class ScratchArray {
  private array = new Int32Array(256);

  /** At least `length` elements, with whatever they last held. */
  take(length: number): Int32Array {
    if (length > this.array.length) this.array = new Int32Array(length * 2);
    return this.array;
  }

  filled(length: number, value: number): Int32Array {
    const array = this.take(length);
    // `fill` is a call into the engine, which costs more than a short loop.
    if (length > 64) return array.fill(value, 0, length);
    for (let index = 0; index < length; index++) array[index] = value;
    return array;
  }
}

export function doubled(array: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(array.length * 2);
  larger.set(array);
  return larger;
}

export class IntegerList {
  items = new Int32Array(256);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) this.items = doubled(this.items);
    this.items[this.length++] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }
}

/** A list for each of a range of keys. An entry's item is `items[entry]`, and entry 0 ends a list. */
export class KeyedLists {
  heads: Int32Array = new Int32Array(0);
  items = new Int32Array(256);
  next = new Int32Array(256);
  private entryCount = 1;
  private readonly headStorage = new ScratchArray();

  reset(keyCount: number): void {
    this.heads = this.headStorage.filled(keyCount, 0);
    this.entryCount = 1;
  }

  prepend(key: number, item: number): void {
    const entry = this.entryCount++;
    if (entry === this.items.length) {
      this.items = doubled(this.items);
      this.next = doubled(this.next);
    }
    this.items[entry] = item;
    this.next[entry] = this.heads[key];
    this.heads[key] = entry;
  }

  startsWith(key: number, item: number): boolean {
    const entry = this.heads[key];
    return entry !== 0 && this.items[entry] === item;
  }
}
