// Where a link's bytes go, and the buffer that joins neighbouring runs into large writes.

export interface Output {
  /** Whether the file holds the last link of the same program, so that only what has changed need be written. */
  readonly holdsLastLink: boolean;
  /** If `isWhole`, the file must now be all zeros. */
  begin(size: number, isWhole: boolean): void;
  /** The bytes may change after it returns. */
  write(offset: number, bytes: Uint8Array): void;
}

const standardBytes = new Uint8Array(1 << 20);
const comparedBytes = 1 << 14;

export class OutputBuffer {
  bytes = standardBytes;
  view = new DataView(standardBytes.buffer);
  written = 0;
  private offset = 0;
  private length = 0;

  constructor(private readonly output: Output) {}

  /** Where in `bytes` to put what belongs at an offset of the file. The caller must fill all of it. */
  reserve(offset: number, size: number): number {
    if (offset !== this.offset + this.length || this.length + size > this.bytes.length) {
      this.flush();
      this.offset = offset;
      this.bytes = size > standardBytes.length ? new Uint8Array(size) : standardBytes;
      this.view = new DataView(this.bytes.buffer);
    }
    this.length += size;
    return this.length - size;
  }

  put(offset: number, bytes: Uint8Array): void {
    const at = this.reserve(offset, bytes.length);
    this.bytes.set(bytes, at);
  }

  putDirectly(offset: number, bytes: Uint8Array): void {
    this.output.write(offset, bytes);
    this.written += bytes.length;
  }

  /** As `put`, where the file holds `old`. */
  putChanges(offset: number, bytes: Uint8Array, old: Uint8Array): void {
    if (bytes === old) return;
    for (let start = 0; start < bytes.length; start += comparedBytes) {
      const piece = bytes.subarray(start, start + comparedBytes);
      if (Buffer.compare(piece, old.subarray(start, start + piece.length)) !== 0) this.put(offset + start, piece);
    }
  }

  flush(): void {
    if (this.length > 0) this.output.write(this.offset, this.bytes.subarray(0, this.length));
    this.written += this.length;
    this.length = 0;
  }
}
