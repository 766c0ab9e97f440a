// The symbols of a Go archive's object as a graph, whichever compiler wrote it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readArchive } from "../../compiler/object/archive.ts";
import { objectIn } from "../../compiler/object/archive-header.ts";
import { notHere, ObjectReader, type Reference } from "../../compiler/object/reader.ts";
import { Group } from "../../compiler/sdk/object-format.ts";

export interface ObjectSymbol {
  name: string;
  flags: number;
  size: number;
  data: Buffer;
  relocations: { offset: number; type: number; addend: number; target: ObjectSymbol | undefined }[];
}

function undefinedSymbol(name: string): ObjectSymbol {
  return { name, flags: 0, size: 0, data: Buffer.alloc(0), relocations: [] };
}

/** The defined symbols, by name. */
export function readSymbols(archive: string, goRoot: string): Map<string, ObjectSymbol> {
  const object = new ObjectReader(objectIn(readArchive(readFileSync(archive))[1].data));
  const symbols = Array.from({ length: object.symbolCount }, (_, index) => ({
    ...undefinedSymbol(object.name(index)),
    flags: object.flags(index) & 0xff,
    size: object.size(index),
  }));
  const keyOf = (reference: Reference) => `${object.groupOf(reference)} ${object.indexOf(reference)}`;
  const foreign = new Map(
    object.foreignNames().map(({ reference, name }) => [keyOf(reference), undefinedSymbol(name)]),
  );
  const builtins = readFileSync(join(goRoot, "src/cmd/internal/goobj/builtinlist.go"), "utf8");
  [...builtins.matchAll(/\{"(.*)", \d\}/g)].forEach(([, name], index) => {
    foreign.set(`${Group.Builtin} ${index}`, undefinedSymbol(name));
  });
  const defined = symbols.slice(0, object.definedCount);
  defined.forEach((symbol, index) => {
    symbol.data = Buffer.alloc(symbol.size);
    object.data(index).copy(symbol.data);
    for (let at = object.firstRelocation(index); at < object.firstRelocation(index + 1); at++) {
      const reference = object.relocationTarget(at);
      const target = object.symbolOf(reference);
      symbol.relocations.push({
        offset: object.relocationOffset(at),
        type: object.relocationType(at),
        addend: object.relocationAddend(at),
        target: target === notHere ? foreign.get(keyOf(reference)) : symbols[target],
      });
    }
  });
  return new Map(defined.map((symbol) => [symbol.name, symbol]));
}
