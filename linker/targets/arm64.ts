// What the linker knows of arm64.

import { Relocation } from "../../compiler/object/symbol.ts";
import { probes } from "./arm64-probes.ts";
import { pageInstruction, withAddressPart, withBranchDistance } from "./arm64-words.ts";
import type { CRelocation, Stub, Target } from "./target.ts";

/** ADRP x16; `second`; BR x16. */
function stub(second: number, relocation: Relocation): Stub {
  return {
    code: new Uint8Array(Uint32Array.of(pageInstruction | 16, second, 0xd61f0200).buffer),
    offset: 0,
    relocation,
  };
}

function meaning(type: Relocation, numbers: readonly number[], more = {}): [number, CRelocation][] {
  return numbers.map((number) => [number, { type, addend: 0, ...more }]);
}

export const arm64: Target = {
  elfMachine: 183,
  // The largest that a kernel may use.
  pageSize: 65536,
  addressStep: 4,
  functionAlignment: 16,
  codeFiller: 0,
  entryPoint: "_rt0_arm64_linux",
  interpreters: { glibc: "/lib/ld-linux-aarch64.so.1", musl: "/lib/ld-musl-aarch64.so.1" },
  hasLinkRegister: true,
  stackPointerColumn: 31,
  returnAddressColumn: 30,
  callOperandOffset: 0,
  callReach: 2 ** 27,
  // ADD x16, x16.
  trampoline: stub(0x91000210, Relocation.PageAndAdd),
  // LDR x16, [x16].
  importStub: stub(0xf9400210, Relocation.PageAndAccess64),
  // R_AARCH64_GLOB_DAT.
  slotRelocation: 1025,
  // R_AARCH64_ABS64; PREL32; JUMP26 and CALL26; a page and the offsets in it; and the same for the global offset table.
  cRelocations: new Map([
    ...meaning(Relocation.Address, [257]),
    ...meaning(Relocation.PcRelative, [261], { addend: 4 }),
    ...meaning(Relocation.Branch, [282, 283]),
    ...meaning(Relocation.PageOrOffset, [275, 277, 278, 284, 285, 286, 299]),
    ...meaning(Relocation.PageOrOffset, [311, 312], { isToSlot: true }),
  ]),
  supportRoutines: new Map(),
  probes,
  putCall: (view, at, distance) => view.setInt32(at, withBranchDistance(view.getInt32(at, true), distance), true),
  // The constant of a MOVZ. The thread's storage follows two words of the system's.
  putThreadLocal: (view, at) => view.setInt32(at, view.getInt32(at, true) | (16 << 5), true),
  putAddressPart(view, at, address, value) {
    const word = withAddressPart(view.getInt32(at, true), address, value);
    if (word !== null) view.setInt32(at, word, true);
    return word !== null;
  },
};
