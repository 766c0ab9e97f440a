// The encoded names that descriptors point at: of types, fields, methods and packages.

import { isExported } from "../base/text.ts";
import { Abi, type LinkSymbol, type SymbolTable } from "../object/symbol.ts";
import { NameFlag } from "../sdk/name-format.ts";
import type { Func, Package } from "../types/entities.ts";
import { bytesOf, defineShared, isDefined } from "./data.ts";
import { symbolPrefix } from "./names.ts";

function counted(text: string): string {
  let prefix = "";
  let length = text.length;
  for (; length >= 0x80; length >>>= 7) prefix += String.fromCharCode((length & 0x7f) | 0x80);
  return prefix + String.fromCharCode(length) + text;
}

export function encodedName(symbols: SymbolTable, name: string, flags: number, tag = ""): LinkSymbol {
  const encoded =
    tag === ""
      ? String.fromCharCode(flags) + counted(name)
      : String.fromCharCode(flags | NameFlag.HasTag) + counted(name) + counted(tag);
  return symbols.constant(`type:.namedata.${flags}.${name.length}.${name}${tag}`, bytesOf(encoded), 1);
}

export function exportFlag(name: string): number {
  return isExported(name) ? NameFlag.Exported : 0;
}

export function packagePathName(symbols: SymbolTable, pkg: Package): LinkSymbol {
  return encodedName(symbols, pkg.path, 0);
}

/** An unexported method names its package when that is not the package of the type that lists it. */
export function methodName(symbols: SymbolTable, { name, pkg }: Func, holder: Package | null): LinkSymbol {
  if (isExported(name) || pkg === holder || pkg === null) return encodedName(symbols, name, exportFlag(name));
  const symbol = symbols.named(`type:.namedata.${symbolPrefix(pkg)}.${name}.method`, Abi.Zero);
  if (!isDefined(symbol)) {
    const head = bytesOf(String.fromCharCode(NameFlag.HasPackage) + counted(name));
    const data = defineShared(symbol, head.length + 4, 1);
    data.raw(0, head);
    data.sectionOffset(head.length, packagePathName(symbols, pkg));
  }
  return symbol;
}
