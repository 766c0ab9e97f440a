// What joins a package's Go and its assembly: wrappers between the two calling conventions, and `go_asm.h`.

import type { CallLayout } from "../abi/call-layout.ts";
import { defineShared } from "../abi/data.ts";
import { fieldOffset } from "../abi/layout.ts";
import type { Instance } from "../analysis/instance.ts";
import { quote } from "../base/text.ts";
import type { CheckedPackage } from "../check/api.ts";
import { isInteger } from "../constant/value.ts";
import { Abi, type LinkSymbol, SymbolFlag } from "../object/symbol.ts";
import { declarationOf } from "../syntax/ast.ts";
import { EntityKind, Pragma } from "../types/entities.ts";
import { sizeOf, wordSize } from "../types/sizes.ts";
import { TypeKind, underlying } from "../types/types.ts";
import { isExportedToC } from "./cgo.ts";
import { direct, Emitter } from "./emitter.ts";
import { receiverLayout } from "./functions.ts";
import type { Unit } from "./unit.ts";

/** The functions that assembly defines, and those that it calls, with its own convention. */
export interface AssemblySymbols {
  readonly defined: ReadonlySet<string>;
  readonly referenced: ReadonlySet<string>;
}

/** Reads lines such as `def pkg.f ABI0`. */
export function parseSymbolAbis(text: string): AssemblySymbols {
  const [defined, referenced] = [new Set<string>(), new Set<string>()];
  for (const line of text.split("\n")) {
    const [verb, name, abi] = line.trim().split(/\s+/);
    if (abi === "ABI0") (verb === "def" ? defined : referenced).add(name);
  }
  return { defined, referenced };
}

export function bridgeConventions(unit: Unit, instance: Instance, assembly: AssemblySymbols): void {
  const { name, func } = instance;
  const hasBody = declarationOf(func)?.hasBody;
  const isAssembly = assembly.defined.has(name);
  // Assembly in any package may call a function that has a link name.
  if (!isAssembly && !assembly.referenced.has(name) && !(hasBody && func?.linkName != null)) return;
  // C finds an exported function by its plain name, which a second function of that name would take from it.
  if (isExportedToC(unit.checked, name)) return;
  const [inGo, inAssembly] = [unit.symbols.named(name, Abi.Internal), unit.symbols.named(name, Abi.Zero)];
  const layout = unit.callLayouts.of(instance.signature, receiverLayout(instance));
  if (!isAssembly) writeBridge(unit, inAssembly, layout.onStack(), inGo, layout);
  else {
    writeBridge(unit, inGo, layout, inAssembly, layout.onStack());
    writeArgumentMaps(unit, name, layout.onStack());
  }
}

function writeBridge(unit: Unit, from: LinkSymbol, fromLayout: CallLayout, to: LinkSymbol, toLayout: CallLayout): void {
  unit.roots.push(from);
  from.flags |= unit.release.symbolFlags.SymFlagABIWrapper | SymbolFlag.DuplicateOk;
  // A stack that moved here would leave behind a pointer that the caller passed as a uintptr.
  const emitter = new Emitter(unit, from, fromLayout, {
    position: 0,
    isWrapper: true,
    noSplit: true,
    pragmas: Pragma.NoRace,
  });
  emitter.return(emitter.call(direct(to), toLayout, emitter.parameters()));
  emitter.finish();
}

/** The assembler expects the compiler to say where a function's arguments have pointers: on entry, then with results. */
function writeArgumentMaps(unit: Unit, name: string, layout: CallLayout): void {
  const words = layout.argumentAreaSize / wordSize;
  const bits = new Uint8Array(Math.ceil(words / 8));
  const stages = layout.results.length === 0 ? [layout.parameters] : [layout.parameters, layout.results];
  const data = defineShared(unit.symbols.named(`${name}.args_stackmap`, Abi.Zero), 8 + stages.length * bits.length, 4);
  data.symbol.flags |= SymbolFlag.LinkName;
  data.integer(0, 4, stages.length);
  data.integer(4, 4, words);
  stages.forEach((assignments, stage) => {
    for (const { layout: value, stackOffset } of assignments) {
      value.eachPointer(stackOffset, (offset) => {
        bits[offset >> 6] |= 1 << ((offset >> 3) & 7);
      });
    }
    data.raw(8 + stage * bits.length, bits);
  });
  // Tracebacks print arguments by this list. It holds only its end mark.
  const list = defineShared(unit.symbols.named(`${name}.arginfo0`, Abi.Zero), 1, 1);
  list.symbol.flags |= SymbolFlag.LinkName;
  list.integer(0, 1, unit.release.abi.TraceArgsEndSeq);
  unit.roots.push(data.symbol, list.symbol);
}

export function assemblyHeader({ pkg }: CheckedPackage): string {
  let header = "";
  for (const entity of pkg.scope.values()) {
    const { name } = entity;
    if (entity.kind === EntityKind.Constant) {
      const { value } = entity;
      if (typeof value === "string") header += `#define const_${name} ${quote(value)}\n`;
      else if (isInteger(value) || typeof value === "boolean") header += `#define const_${name} ${value}\n`;
    } else if (entity.kind === EntityKind.TypeName) {
      const type = underlying(entity.type);
      if (type.kind !== TypeKind.Struct || type.parameterized) continue;
      header += `#define ${name}__size ${sizeOf(type)}\n`;
      type.fields.forEach((field, index) => {
        if (field.name !== "_") header += `#define ${name}_${field.name} ${fieldOffset(type, index)}\n`;
      });
    }
  }
  return header;
}
