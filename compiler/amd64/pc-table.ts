// Encodes a table from code addresses to values, as the runtime reads it: for each run, the change in value
// (zigzag) and the run's length as varints, starting from -1, and a zero at the end.

import { ByteBuffer } from "../object/byte-buffer.ts";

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
