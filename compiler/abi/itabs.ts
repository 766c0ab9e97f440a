// Itabs, and the marks that keep the methods behind them from being dropped by the linker.
//
// Interfaces compare by itab address, so a program must hold one itab for a pair of types. gc's itabs merge by a hash
// of symbol indexes, never with ours. So a pair that the standard library could also know gets no static itab here:
// the code asks the runtime, which has gc's if there is one, and keeps the answer.

import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind, type SymbolTable } from "../object/symbol.ts";
import type { Package } from "../types/entities.ts";
import { lookupMember, type Selection } from "../types/lookup.ts";
import { wordSize } from "../types/sizes.ts";
import { interfaceMethods } from "../types/type-set.ts";
import { type Interface, type Type, TypeKind, underlying } from "../types/types.ts";
import { defineShared, isDefined } from "./data.ts";
import { type DescriptorFunctions, type Descriptors, interfaceReceiver } from "./descriptors.ts";
import { descriptorHeadSize } from "./kinds.ts";

export function isEmptyInterface(type: Type): boolean {
  return interfaceMethods(underlying(type) as Interface).length === 0;
}

export class Itabs {
  constructor(
    private readonly symbols: SymbolTable,
    private readonly pkg: Package,
    private readonly descriptors: Descriptors,
    private readonly functions: DescriptorFunctions,
  ) {}

  hasStaticWord(concrete: Type, target: Type): boolean {
    return isEmptyInterface(target) || this.isBeyondStandard(concrete) || this.isBeyondStandard(target);
  }

  /** The first word of an interface of type `target` that holds a `concrete`, or null if only the runtime knows it. */
  staticWord(concrete: Type, target: Type): LinkSymbol | null {
    if (!this.hasStaticWord(concrete, target)) return null;
    if (isEmptyInterface(target)) return this.descriptors.of(concrete);
    const symbol = this.symbols.named(`go:itab.${this.pairName(concrete, target)}`, Abi.Zero);
    if (isDefined(symbol)) return symbol;
    const { abi } = this.symbols.release;
    const methods = interfaceMethods(underlying(target) as Interface);
    const data = defineShared(symbol, abi.ITab.Fun + methods.length * wordSize);
    symbol.flags |= SymbolFlag.Itab;
    data.address(abi.ITab.Inter, this.descriptors.of(target));
    data.address(abi.ITab.Type, this.descriptors.of(concrete));
    data.integer(abi.ITab.Hash, 4, this.descriptors.hashOf(concrete));
    const receiver = interfaceReceiver(concrete);
    methods.forEach(({ name, pkg }, index) => {
      const code = this.functions.method(receiver, lookupMember(concrete, name, pkg) as Selection);
      symbol.addRelocation(abi.ITab.Fun + index * wordSize, Relocation.WeakAddress, code);
    });
    return symbol;
  }

  /** The word that keeps the runtime's itab for a pair without a static one. It starts as zero. */
  cell(concrete: Type, target: Type): LinkSymbol {
    const symbol = this.symbols.named(`go:itabcell.${this.pairName(concrete, target)}`, Abi.Zero);
    symbol.kind = SymbolKind.ZeroedWithoutPointers;
    symbol.flags |= SymbolFlag.DuplicateOk;
    symbol.size = symbol.alignment = wordSize;
    return symbol;
  }

  /** Tells the linker that `user` calls the interface's `index`th method. */
  markMethodCall(user: LinkSymbol, type: Type, index: number): void {
    const { abi } = this.symbols.release;
    const first =
      descriptorHeadSize(this.symbols.release, TypeKind.Interface) +
      (type.kind === TypeKind.Named ? abi.UncommonType.size : 0);
    user.addRelocation(0, Relocation.UseInterfaceMethod, this.descriptors.of(type), first + index * abi.Imethod.size);
  }

  private pairName(concrete: Type, target: Type): string {
    const name = (type: Type): string => this.descriptors.of(type).name.slice("type:".length);
    return `${name(concrete)},${name(target)}`;
  }

  /** True only where the standard library cannot name the type. No standard path has a dot in its first element. */
  private isBeyondStandard(type: Type): boolean {
    if (type.kind === TypeKind.Pointer) return this.isBeyondStandard(type.element);
    if (type.kind !== TypeKind.Named || type.entity.pkg === null) return false;
    const { pkg } = type.entity;
    if (pkg === this.pkg || /^[^/]*\./.test(pkg.path)) return true;
    return type.typeArguments.some((argument) => this.isBeyondStandard(argument));
  }
}
