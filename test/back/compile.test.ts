// What the back end removes, rejects and promises, seen from its printed IR and its bytes.

import test from "ava";
import { BinaryOperator, Comparison, ValueType } from "../../compiler/ir/model.ts";
import { readArchive, writeArchive } from "../../compiler/object/archive.ts";
import { Abi, SymbolKind } from "../../compiler/object/symbol.ts";
import { writeObject } from "../../compiler/object/writer.ts";
import { Program, pointerSlot, signatureOf } from "./harness.ts";
import { RandomFunction } from "./random-functions.ts";

const { I32, I64, Pointer } = ValueType;

/** The sum of a slice's elements, each with its bounds check, from index `start` on. */
function sumFrom(start) {
  const program = new Program();
  program.define("sum", signatureOf([Pointer, I64], [I64]), (builder) => {
    const [index, sum] = [builder.newVariable(I64), builder.newVariable(I64)];
    const [head, body, done] = [builder.newBlock(), builder.newBlock(), builder.newBlock()];
    builder.write(index, builder.integer(I64, start));
    builder.startBlock(head);
    builder.branch(builder.compare(Comparison.Less, builder.read(index), builder.argument(1)), body, done);
    builder.startBlock(body);
    const isInRange = builder.compare(Comparison.LessUnsigned, builder.read(index), builder.argument(1));
    builder.guard(isInRange, program.function("runtime.goPanicIndex"), builder.read(index), builder.argument(1));
    const element = builder.load(I64, builder.element(builder.argument(0), builder.read(index), 8), 0);
    builder.write(sum, builder.binary(BinaryOperator.Add, builder.read(sum), element));
    builder.write(index, builder.offset(builder.read(index), 1));
    builder.jump(head);
    builder.startBlock(done);
    builder.return([builder.read(sum)]);
  });
  return program.printed.get("sum");
}

test("a counting loop loses its bounds check unless it can start below zero", (t) => {
  t.notRegex(sumFrom(0), /guard/);
  t.regex(sumFrom(0), /load \[v\d+\+v\d+\*8\]/);
  t.regex(sumFrom(-1), /guard/);
});

test("a repeated load and nil check go, unless a store that may overlap comes between", (t) => {
  const program = new Program();
  program.define("f", signatureOf([Pointer, Pointer], [I64, I64, I64]), (builder) => {
    const read = () => {
      builder.checkNil(builder.argument(0));
      return builder.load(I64, builder.argument(0), 0);
    };
    const first = read();
    builder.store(builder.argument(0), 8, first);
    const second = read();
    builder.store(builder.argument(1), 8, second);
    builder.return([first, second, read()]);
  });
  t.deepEqual(program.printed.get("f").match(/checkNil|load|store/g), ["checkNil", "load", "store", "store", "load"]);
});

test("the verifier names a wrong type and a use that its definition does not dominate", (t) => {
  const signature = signatureOf([I64, I32], [I64]);
  const mixed = (builder) =>
    builder.return([builder.binary(BinaryOperator.Add, builder.argument(0), builder.argument(1))]);
  t.throws(() => new Program().define("f", signature, mixed), { message: /built.go:1: operand 1 is i32, not i64/ });
  const skipped = (builder) => {
    const [sometimes, always] = [builder.newBlock(), builder.newBlock()];
    builder.branch(builder.compare(Comparison.Less, builder.argument(0), builder.integer(I64, 0)), sometimes, always);
    builder.startBlock(sometimes);
    const next = builder.offset(builder.argument(0), 1);
    builder.startBlock(always);
    builder.return([next]);
  };
  t.throws(() => new Program().define("f", signature, skipped), { message: /not defined on every path/ });
});

test("an object depends neither on what was compiled before nor on an earlier failure", (t) => {
  const objectOf = (seeds) => {
    const program = new Program();
    for (const seed of seeds) new RandomFunction(seed).define(program, `f${seed}`);
    return Buffer.from(writeObject(program.symbols, [])).toString("hex");
  };
  const first = objectOf([1, 2, 3, 4, 5]);
  objectOf(Array.from({ length: 50 }, (_, index) => 100 + index));
  t.throws(() => new Program().define("f", signatureOf([], []), (builder) => builder.jump(builder.newBlock())));
  t.is(objectOf([1, 2, 3, 4, 5]), first);
});

test("a function with thousands of cases, slots and calls runs", (t) => {
  const program = new Program();
  program.define("pick", signatureOf([I64], [I64]), (builder) => {
    const [result, done] = [builder.newVariable(I64), builder.newBlock()];
    for (let index = 0; index < 3000; index++) {
      const [matches, differs, slot] = [builder.newBlock(), builder.newBlock(), builder.newSlot(pointerSlot(2, 1))];
      builder.branch(
        builder.compare(Comparison.Equal, builder.argument(0), builder.integer(I64, index)),
        matches,
        differs,
      );
      builder.startBlock(matches);
      builder.defineSlot(slot);
      builder.store(builder.slotAddress(slot), 0, builder.integer(Pointer, 0));
      builder.store(builder.slotAddress(slot), 8, builder.integer(I64, 3 * index));
      builder.call(program.function("runtime.GC"), signatureOf([], []), []);
      builder.write(result, builder.load(I64, builder.slotAddress(slot), 8));
      builder.jump(done);
      builder.startBlock(differs);
    }
    builder.startBlock(done);
    builder.return([builder.read(result)]);
  });
  t.is(program.run("func pick(int) int\nfunc main() { println(pick(1), pick(2999), pick(-1)) }").output, "3 8997 0\n");
});

test("an archive gives back its members, and says so when it is cut short", (t) => {
  const members = [
    { name: "__.PKGDEF", data: Uint8Array.of(1, 2, 3) },
    { name: "_go_.o", data: Uint8Array.of(4, 5) },
  ];
  const archive = writeArchive(members);
  t.deepEqual(readArchive(archive), members);
  t.throws(() => readArchive(archive.subarray(0, -1)), { message: "damaged archive: member _go_.o is cut short" });
});

test("an object with no data, relocations or functions links", (t) => {
  const program = new Program();
  Object.assign(program.symbols.named("main.counter", Abi.Zero), { kind: SymbolKind.ZeroedWithoutPointers, size: 64 });
  t.is(program.run("var counter int\nfunc main() { counter++; println(counter) }").output, "1\n");
});
