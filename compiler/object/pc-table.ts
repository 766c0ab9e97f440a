// Encodes a table from code addresses to values, as the runtime reads it: for each run, the change in value
// (zigzag) and the run's length as varints, starting from -1, and a zero at the end.

import { ByteBuffer } from "../base/byte-buffer.ts";

export class PcTable {
  private readonly encoded = new ByteBuffer();
  private written = -1;
  /** The run that is open, and the value that was last set at `pendingStart`, which may yet be overruled. */
  private runValue = 0;
  private runStart = 0;
  private pendingValue = 0;
  private pendingStart = 0;

  reset(value: number): void {
    this.encoded.length = this.runStart = this.pendingStart = 0;
    this.written = -1;
    this.runValue = this.pendingValue = value;
  }

  /** Addresses never fall. */
  set(address: number, value: number): void {
    if (value === this.pendingValue) return;
    if (address > this.pendingStart) this.commit();
    this.pendingValue = value;
    this.pendingStart = address;
  }

  private commit(): void {
    if (this.pendingValue === this.runValue) return;
    this.endRun(this.pendingStart);
    this.runValue = this.pendingValue;
  }

  private endRun(end: number): void {
    if (end === this.runStart) return;
    const change = this.runValue - this.written;
    this.encoded.varint((change << 1) ^ (change >> 31));
    this.encoded.varint(end - this.runStart);
    this.written = this.runValue;
    this.runStart = end;
  }

  finish(codeSize: number, output: ByteBuffer): void {
    this.commit();
    this.endRun(codeSize);
    output.append(this.encoded.bytes, 0, this.encoded.length);
    output.uint8(0);
  }
}

/** Steps through the runs of an encoded table. */
export class PcRuns {
  value = -1;
  /** The address after the current run. */
  end = 0;

  constructor(
    private readonly bytes: Uint8Array,
    /** Of the next run. */
    public offset: number,
    /** The bytes that one step of the table's addresses stands for. */
    private readonly step = 1,
  ) {}

  /** False after the last run. */
  next(): boolean {
    const zigzag = this.varint();
    if (zigzag === 0 && this.end > 0) return false;
    this.value += (zigzag >>> 1) ^ -(zigzag & 1);
    this.end += this.varint() * this.step;
    return true;
  }

  private varint(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.offset++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }
}

/** Writes the first run of the table at `start` with `extra` more steps of code, and gives where the rest begins. */
export function lengthenFirstRun(bytes: Uint8Array, start: number, extra: number, output: ByteBuffer): number {
  const runs = new PcRuns(bytes, start);
  runs.next();
  const change = runs.value + 1;
  output.varint((change << 1) ^ (change >> 31));
  output.varint(runs.end + extra);
  return runs.offset;
}
