// The DWARF of a package as a whole: how it was compiled, its variables and its integer constants.

import { bytesOf } from "../../abi/data.ts";
import { symbolPrefix } from "../../abi/names.ts";
import { type Integer, isInteger } from "../../constant/value.ts";
import type { Unit } from "../../lower/unit.ts";
import { Section } from "../../object/dwarf-section.ts";
import { Abi, type LinkSymbol, Relocation, SymbolFlag, SymbolKind } from "../../object/symbol.ts";
import { Abbreviation, constantsPrefix, Operation, packageNamePrefix, producerPrefix } from "../../sdk/dwarf-format.ts";
import { EntityKind, type Variable } from "../../types/entities.ts";
import { defaultType, hasTrait, isUntyped, Trait } from "../../types/predicates.ts";
import { wordSize } from "../../types/sizes.ts";
import { TypeKind } from "../../types/types.ts";
import { intType } from "../../types/universe.ts";
import { addDynamicTypes } from "./dynamic-types.ts";

/** Call it once the variables are defined, and before the last descriptors are written. */
export function describePackage(unit: Unit): void {
  const { pkg, variables } = unit.checked;
  const { packagePath, isUnoptimized, loadInlineBody } = unit.options;
  // Delve reads these as gc's flags.
  const flags = `${isUnoptimized ? "-N " : ""}${loadInlineBody === null ? "-l " : ""}regabi`;
  defineText(unit, producerPrefix + packagePath, flags);
  defineText(unit, packageNamePrefix + packagePath, pkg.name);
  const entries = new Section(SymbolKind.DebugVariable);
  for (const variable of variables) if (variable.name !== "_") describeVariable(unit, variable, entries);
  describeConstants(unit);
}

function defineRoot(unit: Unit, name: string): LinkSymbol {
  const symbol = unit.symbols.named(name, Abi.Zero);
  symbol.flags |= SymbolFlag.DuplicateOk;
  unit.roots.push(symbol);
  return symbol;
}

function defineText(unit: Unit, name: string, text: string): void {
  const symbol = defineRoot(unit, name);
  symbol.kind = SymbolKind.DebugUnit;
  symbol.data = bytesOf(text);
}

function describeVariable(unit: Unit, variable: Variable, entries: Section): void {
  const symbol = unit.variableSymbol(variable);
  // The linker makes the type's entry from this, so a layout-only descriptor will not do.
  symbol.goType = unit.descriptors.of(variable.type);
  entries.start(unit.symbols);
  entries.output.uint8(Abbreviation.PackageVariable);
  entries.name(symbol.name);
  entries.output.uint8(1 + wordSize);
  entries.output.uint8(Operation.Address);
  entries.relocated(Relocation.Address, wordSize, symbol);
  entries.type(symbol.goType);
  // It is external.
  entries.output.uint8(1);
  symbol.debug = [entries.finish() as LinkSymbol];
}

function describeConstants(unit: Unit): void {
  const { pkg, variables } = unit.checked;
  const entries = new Section(SymbolKind.DebugConstants);
  entries.start(unit.symbols, defineRoot(unit, constantsPrefix + unit.options.packagePath));
  const descriptors = new Set<LinkSymbol>();
  for (const entity of pkg.scope.values()) {
    if (entity.kind !== EntityKind.Constant || !isInteger(entity.value)) continue;
    const { name, type, value } = entity;
    if (!hasTrait(type, Trait.Integer) || (isUntyped(type) && !fitsInt64(value))) continue;
    const descriptor = unit.descriptors.of(type.kind === TypeKind.UntypedRune ? intType : defaultType(type));
    descriptors.add(descriptor);
    entries.output.uint8(Abbreviation.Constant);
    entries.name(`${symbolPrefix(pkg)}.${name}`);
    entries.type(descriptor);
    let rest = BigInt.asIntN(64, BigInt(value));
    for (; rest < -0x40n || rest >= 0x40n; rest >>= 7n) entries.output.uint8(Number(rest & 0x7fn) | 0x80);
    entries.output.uint8(Number(rest & 0x7fn));
  }
  for (const descriptor of descriptors) entries.symbol.addRelocation(0, Relocation.UseType, descriptor);
  const dynamicTypes = new Set<LinkSymbol>();
  addDynamicTypes(
    variables.map((variable) => unit.variableSymbol(variable)),
    dynamicTypes,
  );
  // The linker looks for types here, but not in the variables' entries.
  for (const descriptor of dynamicTypes) entries.relocated(Relocation.DebugMention, 0, entries.typeEntry(descriptor));
  entries.finish();
}

function fitsInt64(value: Integer): boolean {
  return typeof value === "number" || BigInt.asIntN(64, value) === value;
}
