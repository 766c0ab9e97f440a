// arm64's probes. x16 and x17 are free at a function's entry. Addresses are absolute, as amd64's are.

import type { ByteBuffer } from "../../compiler/base/byte-buffer.ts";
import { withBranchDistance } from "./arm64-words.ts";
import { Linux, ownFile, type ProbeCode, type Startup } from "./target.ts";

function put(code: ByteBuffer, ...words: number[]): void {
  for (const word of words) code.int32(word);
}

/** Always two instructions. */
function load(code: ByteBuffer, register: number, value: number): void {
  put(code, 0x52800000 | ((value & 0xffff) << 5) | register); // movz
  put(code, 0x72a00000 | ((value >>> 16) << 5) | register); // movk
}

function setByte(code: ByteBuffer): void {
  put(code, 0x52800031, 0x39000211); // mov w17, 1; strb w17, [x16]
}

function counter(code: ByteBuffer, count: number): void {
  load(code, 16, count);
  put(code, 0x885ffe11, 0x11000631); // ldaxr w17, [x16]; add w17, w17, 1
  put(code, 0x8819fe11, 0x35ffffb9); // stlxr w25, w17, [x16]; cbnz w25, to the ldaxr
}

const enum Call {
  Allocate = 47,
  OpenAt = 56,
  Close = 57,
  ReadLinkAt = 78,
  Map = 222,
}

function startup(code: ByteBuffer, { address, entryPoint, hits, hitsSize, starts, suffix }: Startup): void {
  const call = (number: Call): void => put(code, 0x52800008 | (number << 5), 0xd4000001); // mov w8, number; svc 0
  /** A jump that is taken if the last call failed, or else if it did not. */
  const jumpIf = (hasFailed: boolean): number => {
    put(code, hasFailed ? 0xb7f80000 : 0xb6f80000); // tbnz or tbz x0, 63
    return code.length - 4;
  };
  const land = (jump: number): void => {
    const view = new DataView(code.bytes.buffer);
    view.setInt32(jump, view.getInt32(jump, true) | ((code.length - jump) << 3), true);
  };
  const map = (flags: Linux): void => {
    load(code, 0, hits);
    load(code, 3, flags);
    call(Call.Map);
  };
  const fromWorkingFolder = 0x92800c60; // mov x0, AT_FDCWD

  put(code, withBranchDistance(0x14000000, 20)); // b past the name
  code.text(ownFile.padEnd(16, "\0"));
  put(code, 0xd1400bff, fromWorkingFolder); // sub sp, sp, 8192
  load(code, 1, address + 4);
  put(code, 0x910003e2); // mov x2, sp
  load(code, 3, Linux.LongestPath);
  call(Call.ReadLinkAt);
  const exits = [jumpIf(true)];
  load(code, 1, Buffer.from(suffix).readInt32LE());
  put(code, 0xf8206be1, fromWorkingFolder, 0x910003e1); // str x1, [sp, x0]; mov x1, sp
  load(code, 2, Linux.ReadWrite);
  call(Call.OpenAt);
  exits.push(jumpIf(true));

  // Without its blocks, a full disk would kill the test at a probe.
  put(code, 0xaa0003e4, 0xd2800001, 0xd2800002); // mov x4, x0; mov x1, 0; mov x2, 0
  load(code, 3, hitsSize);
  call(Call.Allocate);
  const unallocated = jumpIf(true);
  load(code, 1, hitsSize);
  load(code, 2, Linux.ReadableAndWritable);
  put(code, 0xd2800005); // mov x5, 0
  map(Linux.FixedShared);
  const mapped = jumpIf(false);
  // A failure may have removed the old pages.
  map(Linux.FixedAnonymous);
  land(mapped);
  counter(code, starts);
  land(unallocated);
  put(code, 0xaa0403e0); // mov x0, x4
  call(Call.Close);

  for (const exit of exits) land(exit);
  put(code, 0x91400bff); // add sp, sp, 8192
  load(code, 16, entryPoint);
  put(code, 0xd61f0200); // br x16
}

export const probes: ProbeCode = {
  entry(code, hit) {
    load(code, 16, hit);
    put(code, 0x39400211, 0x35000071); // ldrb w17, [x16]; cbnz w17, past the probe
    setByte(code);
  },
  lineLookup(code, module, hits, shift) {
    load(code, 16, module);
    put(code, 0xeb10003f, 0x540000e1); // cmp x1, x16; b.ne past the probe
    load(code, 16, hits);
    put(code, 0xb9400011, 0x8b510210 | (shift << 10)); // ldr w17, [x0]; add x16, x16, x17, lsr shift
    setByte(code);
  },
  counter,
  startup,
};
