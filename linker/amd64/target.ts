// What the linker knows of amd64 under Linux.

export const elfMachine = 62;
export const wordSize = 8;
export const pageSize = 4096;
export const firstAddress = 0x400000;
/** Code reaches everything with a signed 32-bit distance. */
export const lastAddress = 2 ** 31;
export const instructionAlignment = 1;
export const functionAlignment = 32;
/** The most that a symbol gets without asking for it. */
export const dataAlignment = 32;
/** INT3. */
export const codeFiller = 0xcc;

export const entryPoint = "_rt0_amd64_linux";
export const interpreters = { glibc: "/lib64/ld-linux-x86-64.so.2", musl: "/lib/ld-musl-x86_64.so.1" };

/** Where the current goroutine is kept, from the thread's pointer. */
export const threadLocalOffset = -8;
/** What a call pushes. */
export const returnAddressSize = 8;
/** From the start of a call instruction to its relocation. */
export const callOperandOffset = 1;

/** DWARF's numbers for RSP and the return address. */
export const stackPointerColumn = 7;
export const returnAddressColumn = 16;

/** JMP *slot(%rip), with the place of its relocation. */
export const importStub = { code: Uint8Array.of(0xff, 0x25, 0, 0, 0, 0), slotOffset: 2 };
/** R_X86_64_GLOB_DAT. */
export const slotRelocation = 6;

export const enum CRelocation {
  Absolute,
  Relative,
  Call,
  RelativeToSlot,
}

/** R_X86_64_64, PC32, PLT32, and the three forms of GOTPCREL. */
export const cRelocations: ReadonlyMap<number, CRelocation> = new Map([
  [1, CRelocation.Absolute],
  [2, CRelocation.Relative],
  [4, CRelocation.Call],
  [9, CRelocation.RelativeToSlot],
  [41, CRelocation.RelativeToSlot],
  [42, CRelocation.RelativeToSlot],
]);

/** What C compilers leave to their support library, and the race detector needs. This one clears a bit at a time. */
export const supportRoutines: ReadonlyMap<string, readonly number[]> = new Map([
  [
    "__popcountdi2",
    [0x31, 0xc0, 0x48, 0x85, 0xff, 0x74, 0x0b, 0x48, 0x8d, 0x57, 0xff, 0xff, 0xc0, 0x48, 0x21, 0xd7, 0x75, 0xf5, 0xc3],
  ],
]);
