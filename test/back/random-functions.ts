// Random functions with any control flow, many live variables, calls, heap pointers and collections.
// Each is built as IR and also interpreted. It returns a hash of its variables and its memory.

import { AtomicOperator, BinaryOperator, Comparison, isFloat, ValueType } from "../../compiler/ir/model.ts";
import { Abi } from "../../compiler/object/symbol.ts";
import { type Program, plainSlot, pointerSlot, signatureOf } from "./harness.ts";
import {
  areaSize,
  binary,
  bitsOf,
  compare,
  constant,
  Expressions,
  integerTypes,
  Random,
  variable,
} from "./random-expressions.ts";
import * as values from "./random-values.ts";

const { I8, I16, I32, I64, Pointer, F32, F64 } = ValueType;
const rotatedTypes = [I64, I8, I16, I32, F64, I64, I8, I16, F32, I32, I64];
const rotatedOrder = [5, 6, 7, 9, 4, 10, 1, 2, 8, 3, 0];
const newCellShape = signatureOf([I64], [Pointer]);
const randomShape = signatureOf([I64, Pointer], [I64]);

const randomDriver = `
import "runtime"

type cell struct { value int64; next, other *cell; padding [2]int64 }
type area [${areaSize / 4}]int64
var global, passed area
var calls int

//go:noinline
func grow(depth int) byte { var room [200]byte; if depth > 0 { room[depth] = grow(depth - 1) }; return room[depth/2] }
func disturb() {
	calls++
	if calls%64 == 0 { runtime.GC() } else if calls%8 == 0 { grow(100) }
}
func newCell(value int64) *cell { disturb(); c := &cell{value: value}; c.next, c.other = c, c; return c }
func rotate(a int64, b int8, c int16, d int32, e float64, f int64, g int8, h int16, i float32, j int32, k int64) (
	int64, int8, int16, int32, float64, int64, int8, int16, float32, int32, int64) {
	disturb()
	return f, g, h, j, e, k, b, c, i, d, a
}
func fail(x, y int64) { panic("a guard failed") }
func check(f func(int64, *area) int64, argument int64) {
	clear(global[:])
	clear(passed[:])
	done := make(chan int64)
	go func() { done <- f(argument, &passed) }()
	println(<-done)
}
// Keeps the write barrier on for much of the time.
func init() { go func() { for { runtime.GC() } }() }
`;

function assignment(index, expression) {
  return {
    emit: (context) => context.builder.write(context.variables[index], expression.emit(context)),
    run: (state) => {
      state.variables[index] = expression.evaluate(state);
    },
  };
}

function hashed(expression) {
  const spread = binary(BinaryOperator.Multiply, variable(I64, 0), constant(I64, 0x100000001b3n));
  return assignment(0, binary(BinaryOperator.Add, spread, bitsOf(expression)));
}

export class RandomFunction {
  /** Variable 0 is the hash, and variable 1 counts down the blocks that may still run. */
  types = [I64, I64];
  blocks = [];

  constructor(seed) {
    const random = new Random(seed);
    this.random = random;
    this.hasCalls = random.below(3) > 0;
    this.pointerCount = this.hasCalls ? 1 + random.below(6) : 0;
    const choices = random.pick([[...integerTypes, I64, F32, F64], [I64], [I64, F64, F64]]);
    for (let count = random.pick([2, 6, 14, 40]); count > 0; count--) this.types.push(random.pick(choices));
    this.expressions = new Expressions(random, this.types);
    this.opening = [assignment(1, constant(I64, 60n))];
    for (let index = 2; index < this.types.length; index++) {
      if (random.below(8) > 0) this.opening.push(assignment(index, this.expressions.of(this.types[index], 2)));
    }
    const blockCount = 1 + random.below(14);
    for (let index = 0; index < blockCount; index++) this.blocks.push(this.block(index, blockCount));
    this.closing = this.types.map((type, index) => hashed(variable(type, index)));
    for (let count = 0; count < 6; count++) this.closing.push(hashed(this.expressions.load(I64, 0)));
    for (let index = 0; index < this.pointerCount; index++) this.closing.push(hashed(this.cellValue(index)));
  }

  /** A block that can jump backwards first checks the countdown. */
  block(index, blockCount) {
    const { random, expressions } = this;
    const statements = Array.from({ length: random.below(7) }, () => this.statement());
    const count = random.pick([1, 2, 2, 2, 4]);
    const targets = Array.from({ length: count }, () =>
      random.below(3) === 0 ? random.below(blockCount) : Math.min(blockCount, index + 1 + random.below(2)),
    );
    const choice =
      count === 4 ? binary(BinaryOperator.And, expressions.of(I64, 1), constant(I64, 3n)) : expressions.condition(1);
    const isCounted = targets.some((target) => target <= index);
    if (isCounted) statements.push(assignment(1, binary(BinaryOperator.Subtract, variable(I64, 1), constant(I64, 1n))));
    return { statements, targets, choice, isCounted, isCold: random.below(8) === 0 };
  }

  anyVariable() {
    return 2 + this.random.below(this.types.length - 2);
  }

  statement() {
    const { random, expressions, types } = this;
    const index = this.anyVariable();
    const choice = random.below(this.hasCalls ? 15 : 11);
    if (choice < 4) return assignment(index, expressions.of(types[index], 3));
    if (choice === 4) return this.flag();
    if (choice === 5) return this.exchange(index);
    if (choice === 6) return hashed(expressions.of(types[index], 3));
    if (choice === 7 || choice === 8) return this.store(types[index]);
    if (choice === 9) return random.below(2) ? this.blockMove() : this.atomic();
    if (choice === 10) return this.guard();
    return choice === 11 ? this.rotate() : this.pointerStatement();
  }

  /** Sets a flag on two paths and tests it where they meet, as `v, ok :=` does. */
  flag() {
    const { random, expressions } = this;
    const type = random.pick(integerTypes);
    const condition = expressions.condition(1);
    const arms = [0, 1].map(() => ({
      statement: random.below(2) ? this.statement() : this.exchange(this.anyVariable()),
      value: random.below(4) ? constant(type, BigInt(random.below(2))) : expressions.of(type, 0),
    }));
    const [comparison, expected] = [random.below(2), BigInt(random.below(2))];
    const consequence = hashed(expressions.of(type, 0));
    return {
      emit(context) {
        const { builder } = context;
        const flag = builder.newVariable(type);
        const [first, second, join, then, done] = Array.from({ length: 5 }, () => builder.newBlock());
        builder.branch(condition.emit(context), second, first);
        for (const [index, { statement, value }] of arms.entries()) {
          builder.startBlock([first, second][index]);
          statement.emit(context);
          builder.write(flag, value.emit(context));
          builder.jump(join);
        }
        builder.startBlock(join);
        builder.branch(builder.compare(comparison, builder.read(flag), builder.integer(type, expected)), then, done);
        builder.startBlock(then);
        consequence.emit(context);
        builder.startBlock(done);
      },
      run(state) {
        const { statement, value } = arms[Number(condition.evaluate(state))];
        statement.run(state);
        if (values.compare(comparison, type, value.evaluate(state), expected)) consequence.run(state);
      },
    };
  }

  /** Rotates variables of one type, which makes cycles among phis. */
  exchange(first) {
    const indexes = [...this.types.keys()].filter(
      (index) => index > 1 && this.types[index] === this.types[first] && this.random.below(2),
    );
    return {
      emit({ builder, variables }) {
        const old = indexes.map((index) => builder.read(variables[index]));
        for (const [at, index] of indexes.entries()) builder.write(variables[index], old[(at + 1) % old.length]);
      },
      run({ variables }) {
        const old = indexes.map((index) => variables[index]);
        for (const [at, index] of indexes.entries()) variables[index] = old[(at + 1) % old.length];
      },
    };
  }

  store(type) {
    const address = this.expressions.address(8, 1);
    const same = {
      type: I16,
      emit: (context) => context.builder.load(I16, address.emit(context), 0),
      evaluate: (state) => values.load(address.evaluate(state)[0], I16, address.evaluate(state)[1]),
    };
    const any = this.random.below(8) === 0 ? same : this.expressions.of(type, 2);
    const value = isFloat(any.type) ? bitsOf(any) : any;
    return {
      emit: (context) => context.builder.store(address.emit(context), 0, value.emit(context)),
      run(state) {
        const [view, offset] = address.evaluate(state);
        values.store(view, value.type, offset, value.evaluate(state));
      },
    };
  }

  blockMove() {
    const size = 1 + this.random.below(this.random.pick([20, 70, 700]));
    const [to, from] = [this.expressions.address(size, 1), this.expressions.address(size, 1)];
    const bytesAt = ([view, offset]) => new Uint8Array(view.buffer, offset, size);
    if (to.area === from.area) {
      return {
        emit: (context) => context.builder.zero(to.emit(context), size),
        run: (state) => bytesAt(to.evaluate(state)).fill(0),
      };
    }
    return {
      emit: (context) => context.builder.copy(to.emit(context), from.emit(context), size),
      run: (state) => bytesAt(to.evaluate(state)).set(bytesAt(from.evaluate(state))),
    };
  }

  atomic() {
    const { random, expressions } = this;
    const [operator, type, area, offset] = [
      random.pick([AtomicOperator.Load, AtomicOperator.Swap, AtomicOperator.Add, AtomicOperator.CompareAndSwap]),
      random.pick([I32, I64]),
      random.below(3),
      8 * random.below(2),
    ];
    const operands = [expressions.of(type, 1), expressions.of(type, 1)].slice(0, [0, 1, 1, 1, 2][operator]);
    return hashed({
      type: operator === AtomicOperator.CompareAndSwap ? I8 : type,
      emit(context) {
        const address = context.builder.offset(context.areas[area], offset);
        return context.builder.atomic(operator, type, address, ...operands.map((operand) => operand.emit(context)));
      },
      evaluate(state) {
        const [first, second] = operands.map((operand) => operand.evaluate(state));
        const old = values.load(state.areas[area], type, offset);
        const results = [old, first, first, values.wrap(type, old + (first ?? 0n)), old === first ? second : old];
        values.store(state.areas[area], type, offset, results[operator]);
        return operator === AtomicOperator.CompareAndSwap ? BigInt(old === first) : old;
      },
    });
  }

  guard() {
    const holds = compare(Comparison.Less, constant(I64, -9n), variable(I64, 1));
    const operands = [this.expressions.of(I64, 1), this.expressions.of(I64, 0)];
    return {
      emit(context) {
        const fail = context.program.function("fail");
        context.builder.guard(holds.emit(context), fail, ...operands.map((operand) => operand.emit(context)));
      },
      run() {},
    };
  }

  /** A call that fills every integer register, with its arguments and again with its results. */
  rotate() {
    const operands = rotatedTypes.map((type) => this.expressions.of(type, this.random.below(2)));
    const kept = rotatedTypes.map((type) => {
      const index = this.anyVariable();
      return this.types[index] === type ? index : -1;
    });
    return {
      emit(context) {
        const { builder, program, variables } = context;
        const signature = signatureOf(rotatedTypes, rotatedTypes);
        const results = builder.call(
          program.function("rotate"),
          signature,
          operands.map((operand) => operand.emit(context)),
        );
        for (const [at, index] of kept.entries()) if (index >= 0) builder.write(variables[index], results[at]);
      },
      run(state) {
        const given = operands.map((operand) => operand.evaluate(state));
        for (const [at, index] of kept.entries()) if (index >= 0) state.variables[index] = given[rotatedOrder[at]];
      },
    };
  }

  cellValue(index) {
    return {
      type: I64,
      emit({ builder, pointers }) {
        builder.checkNil(builder.read(pointers[index]));
        return builder.load(I64, builder.read(pointers[index]), 0);
      },
      evaluate: ({ pointers }) => pointers[index].value,
    };
  }

  pointerStatement() {
    const [first, second, third] = [0, 0, 0].map(() => this.random.below(this.pointerCount));
    const value = this.expressions.of(I64, 1);
    const set = (emit, evaluate) => ({
      emit: (context) => context.builder.write(context.pointers[first], emit(context)),
      run(state) {
        state.pointers[first] = evaluate(state);
      },
    });
    const link = {
      emit({ builder, pointers }) {
        const [owner, next, other] = [first, second, third].map((index) => builder.read(pointers[index]));
        builder.storeWithBarrier(owner, 8, next);
        builder.storeWithBarrier(owner, 16, other);
      },
      run: ({ pointers }) => Object.assign(pointers[first], { next: pointers[second], other: pointers[third] }),
    };
    const keep = {
      emit({ builder, pointers, keeper }) {
        builder.defineSlot(keeper);
        builder.store(builder.slotAddress(keeper), 0, builder.read(pointers[second]));
      },
      run: (state) => Object.assign(state, { kept: state.pointers[second] }),
    };
    return this.random.pick([
      set(
        (context) => emitNewCell(context, value.emit(context)),
        (state) => newCell(value.evaluate(state)),
      ),
      set(
        ({ builder, pointers }) => builder.load(Pointer, builder.read(pointers[second]), 8),
        ({ pointers }) => pointers[second].next,
      ),
      set(
        ({ builder, pointers }) => builder.load(Pointer, builder.read(pointers[second]), 16),
        ({ pointers }) => pointers[second].other,
      ),
      set(
        ({ builder, keeper }) => builder.load(Pointer, builder.slotAddress(keeper), 0),
        ({ kept }) => kept,
      ),
      link,
      keep,
      hashed(this.cellValue(first)),
    ]);
  }

  define(program: Program, name) {
    program.define(name, randomShape, (builder) => {
      const global = builder.symbolAddress(Pointer, program.symbols.named("main.global", Abi.Zero));
      const local = builder.slotAddress(builder.newSlot(plainSlot(areaSize)));
      const context = {
        program,
        builder,
        variables: this.types.map((type) => builder.newVariable(type)),
        pointers: Array.from({ length: this.pointerCount }, () => builder.newVariable(Pointer)),
        // A function without calls has no slot, so that it can do without a frame.
        areas: [this.hasCalls ? local : builder.offset(builder.argument(1), areaSize), global, builder.argument(1)],
        keeper: builder.newSlot(pointerSlot(1, 1)),
      };
      builder.zero(context.areas[0], areaSize);
      builder.write(context.variables[0], builder.argument(0));
      if (this.hasCalls)
        builder.store(builder.slotAddress(context.keeper), 0, emitNewCell(context, builder.argument(0)));
      for (const [index, pointer] of context.pointers.entries()) {
        builder.write(pointer, emitNewCell(context, builder.integer(I64, index)));
      }
      for (const statement of this.opening) statement.emit(context);
      this.emitBlocks(context);
      for (const statement of this.closing) statement.emit(context);
      builder.return([builder.read(context.variables[0])]);
    });
  }

  emitBlocks(context) {
    const { builder } = context;
    const ids = [...this.blocks.map((block) => builder.newBlock(block.isCold)), builder.newBlock()];
    for (const [index, { statements, targets, choice, isCounted }] of this.blocks.entries()) {
      builder.startBlock(ids[index]);
      for (const statement of statements) statement.emit(context);
      if (isCounted) {
        const more = builder.newBlock();
        builder.branch(compare(Comparison.Less, variable(I64, 1), constant(I64, 0n)).emit(context), ids.at(-1), more);
        builder.startBlock(more);
      }
      if (targets.length === 1) builder.jump(ids[targets[0]]);
      else if (targets.length === 2) builder.branch(choice.emit(context), ids[targets[1]], ids[targets[0]]);
      else
        builder.jumpTable(
          choice.emit(context),
          targets.map((target) => ids[target]),
        );
    }
    builder.startBlock(ids.at(-1));
  }

  interpret(argument) {
    const state = {
      variables: this.types.map((type) => (isFloat(type) ? 0 : 0n)),
      pointers: Array.from({ length: this.pointerCount }, (_, index) => newCell(BigInt(index))),
      areas: [0, 1, 2].map(() => new DataView(new ArrayBuffer(areaSize))),
      kept: newCell(argument),
    };
    state.variables[0] = argument;
    for (const statement of this.opening) statement.run(state);
    for (let index = 0; index < this.blocks.length; ) {
      const { statements, targets, choice, isCounted } = this.blocks[index];
      for (const statement of statements) statement.run(state);
      if (isCounted && state.variables[1] < 0n) break;
      index = targets[targets.length === 1 ? 0 : Number(choice.evaluate(state))];
    }
    for (const statement of this.closing) statement.run(state);
    return state.variables[0];
  }
}

function emitNewCell({ builder, program }, value) {
  return builder.call(program.function("newCell"), newCellShape, [value])[0];
}

function newCell(value) {
  const cell = { value };
  return Object.assign(cell, { next: cell, other: cell });
}

/** Builds, runs and interprets the functions of `count` seeds. Returns a line for each disagreement. */
export function checkSeeds(program: Program, firstSeed: number, count: number): string[] {
  const cases = [];
  let driver = "";
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const subject = new RandomFunction(seed);
    subject.define(program, `seed${seed}`);
    driver += `func seed${seed}(int64, *area) int64\n`;
    for (const argument of [3n, -0x123456789abcdefn]) {
      cases.push({ call: `check(seed${seed}, ${argument})`, expected: String(subject.interpret(argument)) });
    }
  }
  const { status, output } = program.run(
    `${randomDriver}${driver}func main() {\n${cases.map(({ call }) => call).join("\n")}\n}`,
  );
  if (status !== 0) return [output.slice(output.search(/[a-z]/i)).slice(0, 2000)];
  const lines = output.split("\n");
  return cases.flatMap(({ call, expected }, index) =>
    lines[index] === expected ? [] : [`${call}: ${lines[index]}, not ${expected}`],
  );
}
