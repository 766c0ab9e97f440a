// What the linker knows of amd64.

import { Relocation } from "../../compiler/object/symbol.ts";
import { probes } from "./amd64-probes.ts";
import { type CRelocation, lastAddress, type Target } from "./target.ts";

const toSlot = { type: Relocation.PcRelative, addend: 4, isToSlot: true };

export const amd64: Target = {
  elfMachine: 62,
  pageSize: 4096,
  addressStep: 1,
  functionAlignment: 32,
  // INT3.
  codeFiller: 0xcc,
  entryPoint: "_rt0_amd64_linux",
  interpreters: { glibc: "/lib64/ld-linux-x86-64.so.2", musl: "/lib/ld-musl-x86_64.so.1" },
  hasLinkRegister: false,
  stackPointerColumn: 7,
  returnAddressColumn: 16,
  callOperandOffset: 1,
  callReach: lastAddress,
  trampoline: null,
  // JMP *slot(%rip).
  importStub: { code: Uint8Array.of(0xff, 0x25, 0, 0, 0, 0), offset: 2, relocation: Relocation.PcRelative },
  // R_X86_64_GLOB_DAT.
  slotRelocation: 6,
  // R_X86_64_64, PC32, PLT32, and the three forms of GOTPCREL.
  cRelocations: new Map<number, CRelocation>([
    [1, { type: Relocation.Address, addend: 0 }],
    [2, { type: Relocation.PcRelative, addend: 4 }],
    [4, { type: Relocation.Call, addend: 4 }],
    ...[9, 41, 42].map((type) => [type, toSlot] as const),
  ]),
  // The race detector needs this one, which clears a bit at a time.
  supportRoutines: new Map([
    [
      "__popcountdi2",
      [
        0x31, 0xc0, 0x48, 0x85, 0xff, 0x74, 0x0b, 0x48, 0x8d, 0x57, 0xff, 0xff, 0xc0, 0x48, 0x21, 0xd7, 0x75, 0xf5,
        0xc3,
      ],
    ],
  ]),
  probes,
  putCall: (view, at, distance) => view.setInt32(at, distance - 4, true),
  putThreadLocal: (view, at) => view.setInt32(at, -8, true),
  putAddressPart: () => false,
};
