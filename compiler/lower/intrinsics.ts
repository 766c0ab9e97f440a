// Functions of the standard library that become a few instructions, or that have no body to call.

import { valueTypeSizes } from "../abi/layout.ts";
import {
  AtomicOperator,
  BinaryOperator,
  Comparison,
  Conversion,
  UnaryOperator,
  type ValueId,
  ValueType,
} from "../ir/model.ts";
import { Abi } from "../object/symbol.ts";
import { wordSize } from "../types/sizes.ts";
import { none } from "../types/types.ts";
import type { Emitter, Value } from "./emitter.ts";
import { reverseBytes } from "./numbers.ts";

/** Takes the scalars of all the arguments, and gives the results. */
type Intrinsic = (emitter: Emitter, operands: readonly ValueId[]) => Value[];

const intrinsics = new Map<string, Intrinsic>();

function define(names: string, compute: (emitter: Emitter, operands: readonly ValueId[]) => ValueId): void {
  for (const name of names.split(" ")) intrinsics.set(name, (emitter, operands) => [[compute(emitter, operands)]]);
}

function zeroExtend({ builder }: Emitter, value: ValueId): ValueId {
  return builder.typeOf(value) === ValueType.I64 ? value : builder.convert(Conversion.ZeroExtend, ValueType.I64, value);
}

define("math.Sqrt", ({ builder }, [x]) => builder.unary(UnaryOperator.SquareRoot, x));
define("math.Abs", ({ builder }, [x]) => builder.unary(UnaryOperator.Absolute, x));
define("math.Float64bits", ({ builder }, [x]) => builder.convert(Conversion.Reinterpret, ValueType.I64, x));
define("math.Float32bits", ({ builder }, [x]) => builder.convert(Conversion.Reinterpret, ValueType.I32, x));
define("math.Float64frombits", ({ builder }, [x]) => builder.convert(Conversion.Reinterpret, ValueType.F64, x));
define("math.Float32frombits", ({ builder }, [x]) => builder.convert(Conversion.Reinterpret, ValueType.F32, x));

/** The instruction where the processor has it, and otherwise a call of the function that it stands for. */
function ifSupported(emitter: Emitter, operator: UnaryOperator, name: string, x: ValueId): ValueId {
  const { builder } = emitter;
  const flag = emitter.unit.architecture.featureFlags.get(operator);
  if (flag === undefined) return builder.unary(operator, x);
  const types = [builder.typeOf(x)];
  const signature = { argumentTypes: types, spillOffsets: none, resultTypes: types, argumentAreaSize: wordSize };
  const result = builder.newVariable(types[0]);
  const [fallback, done] = [builder.newBlock(true), builder.newBlock()];
  emitter.require(
    builder.load(ValueType.I8, emitter.pointerTo(emitter.unit.runtimeSymbol(flag, Abi.Zero)), 0),
    fallback,
  );
  builder.write(result, builder.unary(operator, x));
  builder.jump(done);
  builder.startBlock(fallback);
  builder.write(result, builder.call(emitter.unit.symbols.named(name, Abi.Internal), signature, [x])[0]);
  builder.startBlock(done);
  return builder.read(result);
}

for (const [name, operator] of [
  ["math.RoundToEven", UnaryOperator.RoundToEven],
  ["math.Floor", UnaryOperator.Floor],
  ["math.Ceil", UnaryOperator.Ceiling],
  ["math.Trunc", UnaryOperator.RoundToZero],
] as const) {
  define(name, (emitter, [x]) => ifSupported(emitter, operator, name, x));
}

for (const [suffix, width] of [
  ["", 64],
  ["64", 64],
  ["32", 32],
  ["16", 16],
  ["8", 8],
] as const) {
  const bitLength = (emitter: Emitter, [x]: readonly ValueId[]): ValueId =>
    emitter.builder.unary(UnaryOperator.BitLength, zeroExtend(emitter, x));
  define(`math/bits.Len${suffix}`, bitLength);
  define(`math/bits.OnesCount${suffix}`, (emitter, [x]) =>
    ifSupported(emitter, UnaryOperator.OnesCount, "math/bits.OnesCount64", zeroExtend(emitter, x)),
  );
  define(`math/bits.LeadingZeros${suffix}`, (emitter, operands) =>
    emitter.builder.binary(BinaryOperator.Subtract, emitter.word(width), bitLength(emitter, operands)),
  );
  define(`math/bits.TrailingZeros${suffix}`, (emitter, [x]) => {
    const wide = zeroExtend(emitter, x);
    const stopped = width === 64 ? wide : emitter.builder.binary(BinaryOperator.Or, wide, emitter.word(2 ** width));
    return emitter.builder.unary(UnaryOperator.TrailingZeros, stopped);
  });
  define(`math/bits.RotateLeft${suffix}`, ({ builder }, [x, count]) =>
    builder.binary(BinaryOperator.RotateLeft, x, count),
  );
  if (width >= 32)
    define(`math/bits.ReverseBytes${suffix}`, ({ builder }, [x]) => builder.unary(UnaryOperator.ReverseBytes, x));
}

intrinsics.set("math/bits.Mul64", ({ builder }, [x, y]) => [
  [builder.binary(BinaryOperator.MultiplyHighUnsigned, x, y)],
  [builder.binary(BinaryOperator.Multiply, x, y)],
]);

for (const [name, operator] of [
  ["Add64", BinaryOperator.Add],
  ["Sub64", BinaryOperator.Subtract],
] as const) {
  intrinsics.set(`math/bits.${name}`, (emitter, [x, y, carry]) => {
    const { builder } = emitter;
    const step = (left: ValueId, right: ValueId): [ValueId, ValueId] => {
      const result = builder.binary(operator, left, right);
      return [result, builder.compare(Comparison.LessUnsigned, operator === BinaryOperator.Add ? result : left, right)];
    };
    const [partial, first] = step(x, y);
    const [result, second] = step(partial, carry);
    return [[result], [zeroExtend(emitter, builder.binary(BinaryOperator.Or, first, second))]];
  });
}

for (const [suffix, type] of [
  ["Int32", ValueType.I32],
  ["Uint32", ValueType.I32],
  ["Int64", ValueType.I64],
  ["Uint64", ValueType.I64],
  ["Uintptr", ValueType.I64],
] as const) {
  const atomic = (
    operator: AtomicOperator,
    { builder }: Emitter,
    [address, first, second]: readonly ValueId[],
  ): ValueId => {
    builder.checkNil(address);
    return builder.atomic(operator, type, address, first, second);
  };
  // The methods of the atomic types are the same operations, since each type's value is its only word.
  const named = (operation: string): string =>
    `sync/atomic.${operation}${suffix} sync/atomic.(*${suffix}).${operation}`;
  define(named("Load"), (emitter, operands) => atomic(AtomicOperator.Load, emitter, operands));
  define(named("Store"), (emitter, operands) => atomic(AtomicOperator.Store, emitter, operands));
  define(named("Swap"), (emitter, operands) => atomic(AtomicOperator.Swap, emitter, operands));
  define(named("CompareAndSwap"), (emitter, operands) => atomic(AtomicOperator.CompareAndSwap, emitter, operands));
  define(named("Add"), (emitter, operands) =>
    emitter.builder.binary(BinaryOperator.Add, atomic(AtomicOperator.Add, emitter, operands), operands[1]),
  );
}

define("sync/atomic.LoadPointer", ({ builder }, [address]) => {
  builder.checkNil(address);
  return builder.atomic(AtomicOperator.Load, ValueType.Pointer, address);
});

for (const type of [ValueType.I16, ValueType.I32, ValueType.I64]) {
  const size = valueTypeSizes[type];
  const checkLength = (emitter: Emitter, length: ValueId): void => {
    const last = emitter.word(size - 1);
    emitter.guard(emitter.builder.compare(Comparison.LessUnsigned, last, length), "goPanicIndex", last, length);
  };
  for (const order of ["littleEndian", "bigEndian"]) {
    const inOrder = (emitter: Emitter, value: ValueId): ValueId =>
      order === "littleEndian" ? value : reverseBytes(emitter, value);
    define(`encoding/binary.${order}.Uint${8 * size}`, (emitter, [start, length]) => {
      checkLength(emitter, length);
      return inOrder(emitter, emitter.builder.load(type, start, 0));
    });
    intrinsics.set(`encoding/binary.${order}.PutUint${8 * size}`, (emitter, [start, length, , value]) => {
      checkLength(emitter, length);
      emitter.builder.store(start, 0, inOrder(emitter, value));
      return [];
    });
  }
}

define("internal/runtime/sys.GetCallerPC", ({ builder, unit }) => unit.architecture.returnAddress(builder));

export function intrinsicFor(symbolName: string, detectsRaces = false): Intrinsic | undefined {
  // These touch memory, and their functions tell the race detector.
  if (detectsRaces && /^(sync\/atomic|encoding\/binary)\./.test(symbolName)) return undefined;
  // Only escape analysis has any use for this one.
  return symbolName.startsWith("internal/abi.EscapeNonString[") ? () => [] : intrinsics.get(symbolName);
}

export function isIntrinsic(symbolName: string): boolean {
  return intrinsicFor(symbolName) !== undefined;
}
