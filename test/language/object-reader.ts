// Reads the symbols of a Go archive's object, whichever compiler wrote it.

import { readFileSync } from "node:fs";
import { join } from "node:path";

export interface ObjectSymbol {
  name: string;
  flags: number;
  size: number;
  data: Buffer;
  relocations: { offset: number; type: number; addend: number; target: ObjectSymbol | undefined }[];
}

const blocks = {
  symbols: 3,
  hashed64: 4,
  hashed: 5,
  named: 6,
  references: 7,
  flags: 8,
  relocationIndex: 11,
  dataIndex: 13,
  relocations: 14,
  data: 16,
  names: 17,
  end: 18,
};
const symbolSize = 21;
const relocationSize = 23;

function undefinedSymbol(name: string): ObjectSymbol {
  return { name, flags: 0, size: 0, data: Buffer.alloc(0), relocations: [] };
}

/** The defined symbols, by name. */
export function readSymbols(archive: string, goRoot: string): Map<string, ObjectSymbol> {
  const whole = readFileSync(archive);
  const bytes = whole.subarray(whole.indexOf("\0go120ld", whole.indexOf("_go_.o  ")));
  const start = (block: number) => bytes.readUInt32LE(20 + 4 * block);
  const indexOf = (block: number) => (start(block) - start(blocks.symbols)) / symbolSize;
  const text = (at: number) =>
    bytes.toString("latin1", bytes.readUInt32LE(at + 4), bytes.readUInt32LE(at + 4) + bytes.readUInt32LE(at));
  const symbols = Array.from({ length: indexOf(blocks.flags) }, (_, index): ObjectSymbol => {
    const at = start(blocks.symbols) + index * symbolSize;
    return { ...undefinedSymbol(text(at)), flags: bytes[at + 11], size: bytes.readUInt32LE(at + 13) };
  });
  const foreign = new Map<bigint, ObjectSymbol>();
  for (let at = start(blocks.names); at < start(blocks.end); at += 16) {
    foreign.set(bytes.readBigUInt64LE(at), undefinedSymbol(text(at + 8)));
  }
  // gc refers to the runtime's best-known symbols by their place in a list.
  const builtins = readFileSync(join(goRoot, "src/cmd/internal/goobj/builtinlist.go"), "utf8").matchAll(
    /\{"(.*)", \d\}/g,
  );
  [...builtins].forEach(([, name], index) => {
    foreign.set((BigInt(index) << 32n) | 0x7ffffffcn, undefinedSymbol(name));
  });
  const groups = {
    2147483647: blocks.named,
    2147483646: blocks.hashed64,
    2147483645: blocks.hashed,
    2147483643: blocks.symbols,
  };
  const defined = symbols.slice(0, indexOf(blocks.references));
  defined.forEach((symbol, index) => {
    const range = (block: number) => [0, 4].map((next) => bytes.readUInt32LE(start(block) + 4 * index + next));
    symbol.data = Buffer.alloc(symbol.size);
    bytes.subarray(...range(blocks.dataIndex).map((offset) => start(blocks.data) + offset)).copy(symbol.data);
    for (let [entry, end] = range(blocks.relocationIndex); entry < end; entry++) {
      const at = start(blocks.relocations) + entry * relocationSize;
      const group = groups[bytes.readUInt32LE(at + 15)];
      const target =
        group === undefined
          ? foreign.get(bytes.readBigUInt64LE(at + 15))
          : symbols[indexOf(group) + bytes.readUInt32LE(at + 19)];
      symbol.relocations.push({
        offset: bytes.readInt32LE(at),
        type: bytes.readUInt16LE(at + 5),
        addend: bytes.readInt32LE(at + 7),
        target,
      });
    }
  });
  return new Map(defined.map((symbol) => [symbol.name, symbol]));
}
