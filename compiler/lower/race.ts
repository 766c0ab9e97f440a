// Tells the race detector of calls and of the accesses to memory that other goroutines may share.
// None of its functions grows the stack or lets the collector run, so a call may stand anywhere outside a call's set-up.

import type { ValueId } from "../ir/model.ts";
import { sizeOf } from "../types/sizes.ts";
import { type Type, TypeKind, underlying } from "../types/types.ts";
import type { Emitter } from "./emitter.ts";

type Access = "read" | "write";

export function reportEntry(emitter: Emitter): void {
  emitter.runtime("racefuncenter", emitter.unit.architecture.returnAddress(emitter.builder));
}

export function reportAccess(emitter: Emitter, access: Access, type: Type, address: ValueId, offset = 0): void {
  const { builder } = emitter;
  if (!emitter.detectsRaces || sizeOf(type) === 0) return;
  // A closure's record never changes.
  if (builder.isStackAddress(address) || builder.baseOf(address) === builder.context()) return;
  const start = builder.offset(address, offset);
  // As for gc, the first byte stands for a value whose parts cannot be reached by themselves.
  const { kind } = underlying(type);
  if (kind === TypeKind.Struct || kind === TypeKind.Array)
    emitter.runtime(`race${access}range`, start, emitter.word(sizeOf(type)));
  else emitter.runtime(`race${access}`, start);
}

export function reportBytesRead(emitter: Emitter, start: ValueId, length: ValueId): void {
  if (emitter.detectsRaces) emitter.runtime("racereadrange", start, length);
}
