// What the Go runtime needs from generated code: stack maps, stack growth, tracebacks, recovery and preemption.

import test from "ava";
import { BinaryOperator, Comparison, ValueType } from "../../compiler/ir/model.ts";
import { Abi, FunctionTable } from "../../compiler/object/symbol.ts";
import { Program, plainSlot, pointerSlot, signatureOf } from "./harness.ts";

const { I64, Pointer, F64 } = ValueType;
const nothing = signatureOf([], []);

// Cells are too big for the tiny allocator, which would keep a lost one alive with its neighbours.
const collecting = `
import "runtime"
type cell struct{ value [4]int64 }
//go:noinline
func newCell() *cell { return &cell{[4]int64{42}} }
//go:noinline
func collect() { runtime.GC(); runtime.GC() }
//go:noinline
func same(p **cell) **cell { return p }
func inValue() int64
func inSlot() int64
func inStackObject() int64
func inParameter(cells [2]*cell) int64
func main() { println(inValue() == 42, inSlot() == 42, inStackObject() == 42, inParameter([2]*cell{1: newCell()}) == 42) }
`;

/** Each function holds the only pointer to a cell in another kind of place during a collection. */
function collectingProgram() {
  const program = new Program();
  const newCell = (builder) => builder.call(program.function("newCell"), signatureOf([], [Pointer]), [])[0];
  const holders = {
    inValue(builder) {
      const cell = newCell(builder);
      return () => cell;
    },
    inSlot(builder) {
      const address = builder.slotAddress(builder.newSlot(pointerSlot(3, 2)));
      builder.store(address, 8, newCell(builder));
      return () => builder.load(Pointer, address, 8);
    },
    inStackObject(builder) {
      const address = builder.slotAddress(builder.newSlot(pointerSlot(1, 1)));
      builder.store(address, 0, newCell(builder));
      const [alias] = builder.call(program.function("same"), signatureOf([Pointer], [Pointer]), [address]);
      return () => builder.load(Pointer, alias, 0);
    },
    inParameter(builder) {
      const address = builder.slotAddress(builder.parameterSlot(pointerSlot(2, 2), 0));
      return () => builder.load(Pointer, address, 8);
    },
  };
  const functions = Object.entries(holders).map(([name, hold]) =>
    program.define(name, signatureOf([], [I64], name === "inParameter" ? 16 : 0), (builder) => {
      const cell = hold(builder);
      builder.call(program.function("collect"), nothing, []);
      builder.return([builder.load(I64, cell(), 0)]);
    }),
  );
  return { program, functions };
}

test("a pointer in a value, a slot, a stack object or a parameter survives a collection", (t) => {
  t.is(collectingProgram().program.run(collecting).output, "true true true true\n");
});

test("control: each of those pointers is lost when the stack maps are cleared", (t) => {
  const { program, functions } = collectingProgram();
  for (const { metadata } of functions) {
    for (const table of [FunctionTable.ArgumentMaps, FunctionTable.LocalMaps]) {
      metadata.tables.fill(0, metadata.tableEnds[table - 1] + 8, metadata.tableEnds[table]);
    }
  }
  t.is(program.run(collecting).output, "false false false false\n");
});

test("frames of every size grow the stack, and keep their arguments and context", (t) => {
  const program = new Program();
  const signature = signatureOf([I64, Pointer, F64], [F64]);
  for (const size of [8, 1000, 100_000]) {
    const build = (builder) => {
      const [depth, sum, step] = [0, 1, 2].map((index) => builder.argument(index));
      const [deeper, done] = [builder.newBlock(), builder.newBlock()];
      builder.zero(builder.slotAddress(builder.newSlot(plainSlot(size))), size);
      builder.store(sum, 0, builder.binary(BinaryOperator.Add, builder.load(F64, sum, 0), step));
      builder.branch(builder.compare(Comparison.Equal, depth, builder.integer(I64, 0)), done, deeper);
      builder.startBlock(deeper);
      builder.return(builder.callClosure(builder.context(), signature, [builder.offset(depth, -1), sum, step]));
      builder.startBlock(done);
      builder.return([builder.load(F64, sum, 0)]);
    };
    program.define(`frame${size}`, signature, build, true);
  }
  const { output } = program.run(`
    func frame8(int, *float64, float64) float64
    func frame1000(int, *float64, float64) float64
    func frame100000(int, *float64, float64) float64
    func main() {
      for _, f := range []func(int, *float64, float64) float64{frame8, frame1000, frame100000} {
        done := make(chan float64)
        go func() { done <- f(499, new(float64), 0.5) }()
        println(int(<-done))
      }
    }`);
  t.is(output, "250\n250\n250\n");
});

test("a failed guard and a nil dereference report their own lines, also in a function without a frame", (t) => {
  const program = new Program();
  program.define("index", signatureOf([Pointer, I64], [I64]), (builder) => {
    const [array, index, length] = [builder.argument(0), builder.argument(1), builder.integer(I64, 3)];
    builder.setLocation("other.go", 20);
    const isInRange = builder.compare(Comparison.LessUnsigned, index, length);
    builder.guard(isInRange, program.function("runtime.goPanicIndex"), index, length);
    builder.setLocation("built.go", 30);
    builder.checkNil(array);
    builder.return([builder.load(I64, array, 8)]);
  });
  const { output } = program.run(`
    import "runtime"
    func index(*[3]int64, int) int64
    func report() {
      println(recover().(error).Error())
      for skip := 1; ; skip++ {
        if pc, file, line, _ := runtime.Caller(skip); runtime.FuncForPC(pc).Name() == "main.index" {
          println(file, line)
          return
        }
      }
    }
    func try(array *[3]int64, at int) { defer report(); index(array, at) }
    func main() { try(nil, 7); try(nil, 1) }`);
  t.deepEqual(output.split("\n"), [
    "runtime error: index out of range [7] with length 3",
    "other.go 20",
    "runtime error: invalid memory address or nil pointer dereference",
    "built.go 30",
    "",
  ]);
});

test("after a fault is recovered, the function returns what its pinned slot holds", (t) => {
  const program = new Program();
  program.define("faulting", signatureOf([Pointer, Pointer], [Pointer]), (builder) => {
    const result = builder.newSlot(pointerSlot(1, 1));
    const recovery = builder.newBlock();
    builder.pinSlot(result);
    builder.setRecoveryBlock(recovery);
    builder.call(program.function("runtime.deferproc"), signatureOf([Pointer], []), [builder.argument(0)]);
    builder.store(
      builder.slotAddress(result),
      0,
      builder.call(program.function("newCell"), signatureOf([], [Pointer]), [])[0],
    );
    builder.checkNil(builder.argument(1));
    builder.store(builder.slotAddress(result), 0, builder.integer(Pointer, 0));
    builder.startBlock(recovery);
    builder.call(program.function("runtime.deferreturn"), nothing, []);
    builder.return([builder.load(Pointer, builder.slotAddress(result), 0)]);
  });
  const { output } = program.run(`
    import "runtime"
    func newCell() *[4]int64 { return &[4]int64{42} }
    func faulting(deferred func(), checked *int) *[4]int64
    func grow(depth int) { var room [500]int; if depth > room[depth] { grow(depth - 1) } }
    func main() {
      println(faulting(func() { grow(200); runtime.GC(); runtime.GC(); recover() }, nil)[0])
      println(faulting(func() {}, new(int)) == nil)
    }`);
  t.is(output, "42\ntrue\n");
});

test("an endless loop without calls is preempted", (t) => {
  const program = new Program();
  program.define("spin", nothing, (builder) => {
    const loop = builder.newBlock();
    builder.startBlock(loop);
    builder.jump(loop);
  });
  const { output } = program.run(`
    import "runtime"
    func spin()
    func main() { runtime.GOMAXPROCS(1); go spin(); runtime.Gosched(); runtime.GC(); println("done") }`);
  t.is(output, "done\n");
});

test("a call through ABI 0 passes arguments on the stack, and keeps spilled values and the fixed registers", (t) => {
  const program = new Program();
  const onStack = signatureOf([], [], 16);
  const inner = program.define(program.symbols.named("main.double", Abi.Zero), onStack, (builder) => {
    const argument = builder.load(I64, builder.slotAddress(builder.parameterSlot(plainSlot(8), 0)), 0);
    builder.call(program.function("runtime.GC"), nothing, []);
    builder.store(builder.resultArea(), 8, builder.binary(BinaryOperator.Add, argument, argument));
    builder.return([]);
  });
  program.define("triple", signatureOf([I64], [I64]), (builder) => {
    builder.store(builder.outgoingArea(), 0, builder.argument(0));
    builder.call(inner, onStack, []);
    const doubled = builder.load(I64, builder.outgoingArea(), 8);
    builder.call(program.function("runtime.GC"), nothing, []);
    builder.return([builder.binary(BinaryOperator.Add, doubled, builder.argument(0))]);
  });
  t.is(program.run("func triple(int) int\nfunc main() { println(triple(14)) }").output, "42\n");
});

/** Rotates cells through a table while collections run, so that a cell often moves to a part already scanned. */
function lostCells(hasBarrier) {
  const program = new Program();
  program.define("swap", signatureOf([Pointer, Pointer, F64], [F64]), (builder) => {
    const places = [builder.argument(0), builder.argument(1)];
    const cells = places.map((place) => builder.load(Pointer, place, 0)).reverse();
    for (const [index, place] of places.entries()) {
      if (hasBarrier) builder.storeWithBarrier(place, 0, cells[index]);
      else builder.store(place, 0, cells[index]);
    }
    builder.return([builder.argument(2)]);
  });
  return program.run(`
    import "runtime"
    type cell [4]int64
    func swap(a, b **cell, kept float64) float64
    func main() {
      runtime.GOMAXPROCS(4)
      table := make([]*cell, 1<<18)
      for i := range table { table[i] = &cell{42, 42, 42, 42} }
      done := make(chan bool, 1)
      go func() { for range 20 { runtime.GC() }; done <- true }()
      for i := 0; len(done) == 0; i++ {
        if swap(&table[i%len(table)], &table[i*7919%len(table)], 1.5) != 1.5 { panic("lost a float") }
      }
      for _, c := range table { if c[1] != 42 { panic("lost a cell") } }
    }`);
}

test("pointers that are stored with a barrier survive a collection in progress, and without one they do not", (t) => {
  t.deepEqual(lostCells(true), { status: 0, output: "" });
  t.regex(lostCells(false).output, /lost a cell|free object|bad pointer/);
});
