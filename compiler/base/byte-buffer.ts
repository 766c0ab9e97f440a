// A growing buffer of little-endian bytes.

/** Below this, a loop copies faster than making a view for `set`. */
const shortCopy = 32;
const shortText = 128;

export function copyBytes(target: Uint8Array, at: number, source: Uint8Array, start: number, end: number): void {
  if (end - start === source.length) target.set(source, at);
  else if (end - start > shortCopy) target.set(source.subarray(start, end), at);
  else for (let from = start, to = at; from < end; ) target[to++] = source[from++];
}

export function putInt32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
  bytes[at + 3] = value >> 24;
}

export function int32At(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

const poolSize = 1 << 16;
let pool = new ArrayBuffer(0);
let poolUsed = 0;

/** Cut from a shared buffer, since V8 is slow to allocate small ones. */
export function zeroedBytes(size: number): Uint8Array {
  if (size > poolSize / 4) return new Uint8Array(size);
  if (poolUsed + size > pool.byteLength) {
    pool = new ArrayBuffer(poolSize);
    poolUsed = 0;
  }
  poolUsed += size;
  return new Uint8Array(pool, poolUsed - size, size);
}

export class ByteBuffer {
  bytes = new Uint8Array(1024);
  length = 0;

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const larger = new Uint8Array(Math.max(this.bytes.length * 2, this.length + count));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  uint8(value: number): void {
    if (this.length === this.bytes.length) this.grow(1);
    this.bytes[this.length++] = value;
  }

  uint16(value: number): void {
    this.reserve(2);
    this.bytes[this.length++] = value;
    this.bytes[this.length++] = value >> 8;
  }

  int32(value: number): void {
    const { length } = this;
    if (length + 4 > this.bytes.length) this.grow(4);
    putInt32(this.bytes, length, value);
    this.length = length + 4;
  }

  varint(value: number): void {
    let rest = value >>> 0;
    for (; rest >= 0x80; rest >>>= 7) this.uint8(rest | 0x80);
    this.uint8(rest);
  }

  zeros(count: number): void {
    this.reserve(count);
    const end = this.length + count;
    if (count > shortCopy) this.bytes.fill(0, this.length, end);
    else for (let at = this.length; at < end; at++) this.bytes[at] = 0;
    this.length = end;
  }

  /** `text` has one byte a character. */
  text(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    const count = text.length;
    if (count > shortText) Buffer.from(bytes.buffer, length, count).write(text, "latin1");
    else for (let index = 0; index < count; index++) bytes[length + index] = text.charCodeAt(index);
    this.length = length + count;
  }

  /** The bytes so far, in an array of their own. */
  copy(): Uint8Array {
    const bytes = zeroedBytes(this.length);
    copyBytes(bytes, 0, this.bytes, 0, this.length);
    return bytes;
  }

  append(source: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    copyBytes(this.bytes, this.length, source, start, end);
    this.length += end - start;
  }
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
