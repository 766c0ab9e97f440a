// What the linker must know of a processor under Linux.

import type { ByteBuffer } from "../../compiler/base/byte-buffer.ts";
import type { Relocation } from "../../compiler/object/symbol.ts";

export const wordSize = 8;
export const firstAddress = 0x400000;
/** Code reaches all data with a signed 32-bit distance. */
export const lastAddress = 2 ** 31;
/** The most that a symbol gets without asking for it. */
export const dataAlignment = 32;

/** A few instructions that jump to a symbol, or through it. */
export interface Stub {
  readonly code: Uint8Array;
  readonly offset: number;
  readonly relocation: Relocation;
}

/** What a relocation of a C object means. */
export interface CRelocation {
  readonly type: Relocation;
  /** Go counts a relative one from the end of its field, and C from its start. */
  readonly addend: number;
  /** Whether it refers to the word that holds the symbol's address. */
  readonly isToSlot?: boolean;
}

export interface Startup {
  readonly address: number;
  readonly entryPoint: number;
  readonly hits: number;
  readonly hitsSize: number;
  /** Counts the processes that have mapped the file. */
  readonly starts: number;
  /** Four characters. */
  readonly suffix: string;
}

/** The code with which a test binary records what it runs. */
export interface ProbeCode {
  /** Sets a byte. It is tested first, so that threads do not contend for its cache line. */
  entry(code: ByteBuffer, hit: number): void;
  /** For a function whose first argument is a `funcInfo` of `module`. Sets the byte at `hits + (entryOff >> shift)`. */
  lineLookup(code: ByteBuffer, module: number, hits: number, shift: number): void;
  counter(code: ByteBuffer, counter: number): void;
  /** Maps the file that has the program's name and a suffix over the hits, if it exists, and then starts the program. */
  startup(code: ByteBuffer, startup: Startup): void;
}

export interface Target {
  readonly elfMachine: number;
  readonly pageSize: number;
  /** The least size of an instruction, in which the runtime's tables count. */
  readonly addressStep: number;
  readonly functionAlignment: number;
  /** A byte of an instruction that traps. */
  readonly codeFiller: number;
  readonly entryPoint: string;
  readonly interpreters: { readonly glibc: string; readonly musl: string };

  /** Then a call pushes nothing, and a function keeps its return address at the bottom of its frame. */
  readonly hasLinkRegister: boolean;
  /** DWARF's numbers. */
  readonly stackPointerColumn: number;
  readonly returnAddressColumn: number;

  /** From the start of a call instruction to its relocation. */
  readonly callOperandOffset: number;
  /** The distances that a direct call covers are below this. */
  readonly callReach: number;
  /** For a longer one. */
  readonly trampoline: Stub | null;
  readonly importStub: Stub;
  /** The dynamic relocation that fills a slot with a symbol's address. */
  readonly slotRelocation: number;
  readonly cRelocations: ReadonlyMap<number, CRelocation>;
  /** What C compilers leave to their support library. */
  readonly supportRoutines: ReadonlyMap<string, readonly number[]>;
  readonly probes: ProbeCode;

  /** `distance` is from the field. */
  putCall(view: DataView, at: number, distance: number): void;
  /** Fills in where the current goroutine is kept, from the thread's pointer. */
  putThreadLocal(view: DataView, at: number): void;
  /** Puts its share of `value` into the instruction at `address`. Gives false if that cannot hold it. */
  putAddressPart(view: DataView, at: number, address: number, value: number): boolean;
}

/** These are the same on both processors. */
export const enum Linux {
  ReadWrite = 2,
  ReadableAndWritable = 3,
  FixedShared = 0x11,
  FixedAnonymous = 0x32,
  LongestPath = 4096,
}

export const ownFile = "/proc/self/exe\0";
