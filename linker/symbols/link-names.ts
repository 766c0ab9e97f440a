// Refuses a `//go:linkname` that reaches into the standard library where it is not allowed.

import { Abi, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import type { Release } from "../../compiler/sdk/release.ts";
import { LinkError } from "../input/errors.ts";
import { Origin, type Unit } from "../input/unit.ts";
import type { Resolution } from "./resolution.ts";

/** From each reserved symbol to the one package that may use it. */
export function reservedLinkNames({ names }: Release): Map<string, string> {
  return new Map(
    Object.entries(names.reservedLinkNames).flatMap(([path, list]) =>
      list
        .trim()
        .split(/\s+/)
        .map((name) => [name.startsWith(".") ? path + name : name, path]),
    ),
  );
}

function isOffered(resolution: Resolution, unit: Unit, symbol: number): boolean {
  const id = unit.ids[symbol];
  const found = resolution.overridden.get(id) ?? resolution.definitionOf(id);
  if (!found?.unit.isStandard || found.unit.origin > Origin.Assembly || found.unit.path === unit.path) return true;
  const { ids, release } = resolution.universe;
  const { SymFlagABIWrapper, SymFlagLinknameStd } = release.symbolFlags;
  if (release.minorVersion < 27) return found.unit.hasFlag(found.symbol, SymbolFlag.LinkName | SymFlagABIWrapper);
  const offering = SymbolFlag.LinkName | (unit.isStandard ? SymFlagLinknameStd : 0);
  if (found.unit.hasFlag(found.symbol, offering)) return true;
  if (
    found.unit.origin !== Origin.Assembly ||
    found.unit.hasFlag(found.symbol, SymbolFlag.LinkName | SymFlagLinknameStd)
  )
    return false;
  // Assembly may define a name of another package, or one for C. Otherwise its wrapper has the flags.
  const name = unit.object.name(symbol);
  if (name.startsWith(unit.path) || !name.includes(".")) return true;
  const otherAbi = found.unit.object.abi(found.symbol) === Abi.Zero ? Abi.Internal : Abi.Zero;
  const wrapper = resolution.definitionOf(ids.of(name, otherAbi));
  return wrapper?.unit.hasFlag(wrapper.symbol, offering) ?? false;
}

export function checkLinkNames(resolution: Resolution, units: readonly Unit[]): void {
  const users = units.filter(({ linkNames }) => linkNames.length > 0);
  if (users.length === 0) return;
  const reserved = reservedLinkNames(resolution.universe.release);
  for (const unit of users) {
    // A frozen FIPS module has its version in its packages' paths.
    const path = unit.path.replace(/^(crypto\/internal\/fips140)\/v[^/]*/, "$1");
    for (const symbol of unit.linkNames) {
      const name = unit.object.name(symbol);
      // A variable without a dot in its name stands for a C symbol.
      if (symbol < unit.object.definedCount && !name.includes(".")) continue;
      const isAllowed = reserved.has(name) ? reserved.get(name) === path : isOffered(resolution, unit, symbol);
      if (!isAllowed) throw new LinkError(`${unit.path}: invalid reference to ${name}`);
    }
  }
}
