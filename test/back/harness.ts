// Links functions built as IR with a driver written in Go, and runs the result.
// The driver declares them without bodies, and gc compiles it, so gc's side of every call is the oracle.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileFunction, lastStage } from "../../compiler/codegen/compile-function.ts";
import { Builder } from "../../compiler/ir/builder.ts";
import { byteWidth, type MachineSignature, type SlotDescription, type ValueType } from "../../compiler/ir/model.ts";
import { readArchive, writeArchive } from "../../compiler/object/archive.ts";
import { Abi, type LinkSymbol, SymbolTable } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import { go126 } from "../../compiler/sdk/go1.26.ts";
import { targetFor } from "../../compiler/target.ts";
import { launcher, processor } from "../support/target.ts";

/** A signature whose results are all in registers, after `stackSize` bytes of stack arguments. */
export function signatureOf(argumentTypes: ValueType[], resultTypes: ValueType[], stackSize = 0): MachineSignature {
  let end = stackSize;
  const spillOffsets = argumentTypes.map((type) => {
    const offset = Math.ceil(end / byteWidth(type)) * byteWidth(type);
    end = offset + byteWidth(type);
    return offset;
  });
  return { argumentTypes, resultTypes, spillOffsets, argumentAreaSize: Math.ceil(end / 8) * 8 };
}

export function plainSlot(size: number): SlotDescription {
  return { size, alignment: 8, pointerMask: null, pointerBytes: 0 };
}

/** A slot of up to eight words that starts with `pointers` pointers. */
export function pointerSlot(words: number, pointers: number): SlotDescription {
  return { size: 8 * words, alignment: 8, pointerMask: Uint8Array.of(2 ** pointers - 1), pointerBytes: 8 * pointers };
}

const target = targetFor(processor);
let importConfiguration: string | undefined;

export class Program {
  readonly symbols = new SymbolTable(go126, "main");
  /** The printed IR of each function. */
  readonly printed = new Map<string | LinkSymbol, string>();

  constructor() {
    this.symbols.addressStep = target.architecture.addressStep;
  }

  function(name: string) {
    return this.symbols.named(name.includes(".") ? name : `main.${name}`, Abi.Internal);
  }

  define(
    name: string | LinkSymbol,
    signature: MachineSignature,
    build: (builder: Builder) => void,
    needsContext = false,
  ) {
    const attributes = { needsContext, isWrapper: false, noSplit: false, file: "built.go", startLine: 1 };
    const builder = new Builder(typeof name === "string" ? this.function(name) : name, signature, attributes);
    build(builder);
    compileFunction(target.machine, null, builder, this.symbols, {
      verify: true,
      isUnoptimized: false,
      printedStage: lastStage,
      onFunctionIr: (_, text) => this.printed.set(name, text),
    });
    return builder.symbol;
  }

  /** `driver` follows `package main`, and may import `runtime` and `unsafe`. Returns what the program printed. */
  run(driver: string) {
    const folder = mkdtempSync(join(tmpdir(), "simmer-back-"));
    const go = (...args: string[]) => execFileSync("go", args, { cwd: folder, encoding: "utf8" });
    try {
      const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
      importConfiguration ??= go("list", "-export", "-deps", "-f", format, "runtime");
      writeFileSync(join(folder, "importcfg"), importConfiguration);
      writeFileSync(join(folder, "driver.go"), `package main\n${driver}`);
      go("tool", "compile", "-p", "main", "-importcfg", "importcfg", "-pack", "-o", "driver.a", "driver.go");
      const members = readArchive(readFileSync(join(folder, "driver.a")));
      const header = members[0].data.subarray(0, members[0].data.indexOf(10) + 1);
      const data = Buffer.concat([header, Buffer.from("!\n"), writeObject(this.symbols, [])]);
      writeFileSync(join(folder, "main.a"), writeArchive([...members, { name: "built.o", data }]));
      go("tool", "link", "-w", "-importcfg", "importcfg", "-o", "main", "main.a");
      const env = { ...process.env, GODEBUG: "clobberfree=1" };
      const [first, ...words] = [...launcher, join(folder, "main")];
      const result = spawnSync(first, words, { env, encoding: "utf8", timeout: 60_000 });
      return { status: result.status, output: result.stderr };
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}
