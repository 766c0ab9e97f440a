// amd64's probes.
// Addresses are absolute, so that a library which copies the start of a function to patch it gets code that works.

import type { ByteBuffer } from "../../compiler/base/byte-buffer.ts";
import { Linux, ownFile, type ProbeCode, type Startup } from "./target.ts";

function put(code: ByteBuffer, bytes: readonly number[], word?: number): void {
  for (const byte of bytes) code.uint8(byte);
  if (word !== undefined) code.int32(word);
}

function entry(code: ByteBuffer, hit: number): void {
  put(code, [0x80, 0x3c, 0x25], hit); // cmpb $0, hit
  put(code, [0, 0x75, 8]); // jne past the probe
  put(code, [0xc6, 0x04, 0x25], hit); // movb $1, hit
  code.uint8(1);
}

function lineLookup(code: ByteBuffer, module: number, hits: number, shift: number): void {
  put(code, [0x48, 0x81, 0xfb], module); // cmp $module, %rbx
  put(code, [0x75, 12]); // jne past the probe
  put(code, [0x8b, 0x30]); // mov (%rax), %esi
  put(code, [0xc1, 0xee, shift]); // shr $shift, %esi
  put(code, [0xc6, 0x86], hits); // movb $1, hits(%rsi)
  code.uint8(1);
}

function counter(code: ByteBuffer, count: number): void {
  put(code, [0xf0, 0xff, 0x04, 0x25], count); // lock incl count
}

const enum Call {
  Open = 2,
  Close = 3,
  Map = 9,
  ReadLink = 89,
  Allocate = 285,
}

const frameSize = Linux.LongestPath + 16;

function startupCode(code: ByteBuffer, startup: Startup): void {
  const exits: number[] = [];
  const call = (number: Call): void => {
    put(code, [0xb8], number); // mov $number, %eax
    put(code, [0x0f, 0x05]); // syscall
  };
  /** A jump that is taken if the last call failed, or else if it did not. */
  const jumpIf = (hasFailed: boolean): number => {
    put(code, [0x85, 0xc0, 0x0f, hasFailed ? 0x88 : 0x89], 0); // test %eax, %eax; js or jns
    return code.length;
  };
  const land = (jump: number): void => {
    new DataView(code.bytes.buffer).setInt32(jump - 4, code.length - jump, true);
  };
  const map = (flags: number): void => {
    put(code, [0x41, 0xba], flags); // mov $flags, %r10d
    call(Call.Map);
  };

  put(code, [0xeb, ownFile.length]); // jmp past the name
  code.text(ownFile);
  put(code, [0x48, 0x81, 0xec], frameSize); // sub $frameSize, %rsp
  put(code, [0xbf], startup.address + 2); // mov $name, %edi
  put(code, [0x48, 0x89, 0xe6]); // mov %rsp, %rsi
  put(code, [0xba], Linux.LongestPath); // mov $size, %edx
  call(Call.ReadLink);
  exits.push(jumpIf(true));
  put(code, [0xc7, 0x04, 0x04]); // movl $suffix, (%rsp,%rax)
  code.text(startup.suffix);
  put(code, [0xc6, 0x44, 0x04, 4, 0]); // movb $0, 4(%rsp,%rax)
  put(code, [0x48, 0x89, 0xe7]); // mov %rsp, %rdi
  put(code, [0xbe], Linux.ReadWrite); // mov $mode, %esi
  call(Call.Open);
  exits.push(jumpIf(true));

  // Without its blocks, a full disk would kill the test at a probe.
  put(code, [0x41, 0x89, 0xc0, 0x89, 0xc7]); // mov %eax, %r8d; mov %eax, %edi
  put(code, [0x31, 0xf6, 0x31, 0xd2]); // xor %esi, %esi; xor %edx, %edx
  put(code, [0x41, 0xba], startup.hitsSize); // mov $size, %r10d
  call(Call.Allocate);
  const unallocated = jumpIf(true);
  put(code, [0xbf], startup.hits); // mov $hits, %edi
  put(code, [0xbe], startup.hitsSize); // mov $size, %esi
  put(code, [0xba], Linux.ReadableAndWritable); // mov $protection, %edx
  put(code, [0x45, 0x31, 0xc9]); // xor %r9d, %r9d
  map(Linux.FixedShared);
  const mapped = jumpIf(false);
  // A failure may have removed the old pages.
  map(Linux.FixedAnonymous);
  land(mapped);
  counter(code, startup.starts);
  land(unallocated);
  put(code, [0x44, 0x89, 0xc7]); // mov %r8d, %edi
  call(Call.Close);

  for (const exit of exits) land(exit);
  put(code, [0x48, 0x81, 0xc4], frameSize); // add $frameSize, %rsp
  put(code, [0xe9], startup.entryPoint - (startup.address + code.length + 5)); // jmp
}

export const probes: ProbeCode = { entry, lineLookup, counter, startup: startupCode };
