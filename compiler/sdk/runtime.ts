// The runtime's entry points that generated code calls.

import { ValueType } from "../base/value-type.ts";

const I8 = ValueType.I8;
const I32 = ValueType.I32;
const I64 = ValueType.I64;
const Pointer = ValueType.Pointer;
const F32 = ValueType.F32;
const F64 = ValueType.F64;
const nothing: ValueType[] = [];
const bool = [I8];
const word = [I64];
const pointer = [Pointer];
const string = [Pointer, I64];
const slice = [Pointer, I64, I64];
const emptyInterface = [I64, Pointer];
const lookup = [Pointer, I8];

/** The results of each function. All its arguments fit in registers. */
export const runtimeResults = {
  newobject: pointer,
  makeslice: pointer,
  growslice: slice,
  growsliceBuf: slice,
  moveSlice: slice,
  moveSliceNoScan: slice,
  moveSliceNoCap: slice,
  moveSliceNoCapNoScan: slice,
  memmove: nothing,
  typedmemmove: nothing,
  typedslicecopy: word,
  memclrNoHeapPointers: nothing,
  memclrHasPointers: nothing,
  memequal: bool,
  ifaceeq: bool,
  efaceeq: bool,
  cmpstring: word,
  memhash: word,
  strhash: word,
  f32hash: word,
  f64hash: word,
  c64hash: word,
  c128hash: word,
  interhash: word,
  nilinterhash: word,
  concatstring2: string,
  concatstring3: string,
  concatstring4: string,
  concatstrings: string,
  concatbyte2: slice,
  concatbyte3: slice,
  concatbyte4: slice,
  concatbytes: slice,
  intstring: string,
  slicebytetostring: string,
  slicerunetostring: string,
  stringtoslicebyte: slice,
  stringtoslicerune: slice,
  countrunes: word,
  decoderune: [I32, I64],
  convT16: pointer,
  convT32: pointer,
  convT64: pointer,
  convTstring: pointer,
  convTslice: pointer,
  assertE2I: word,
  typeAssert: word,
  panicdottypeE: nothing,
  panicdottypeI: nothing,
  makemap: pointer,
  makemap_small: pointer,
  rand: word,
  mapclear: nothing,
  mapIterStart: nothing,
  mapIterNext: nothing,
  mapaccess1: pointer,
  mapaccess1_fast32: pointer,
  mapaccess1_fast64: pointer,
  mapaccess1_faststr: pointer,
  mapaccess2: lookup,
  mapaccess2_fast32: lookup,
  mapaccess2_fast64: lookup,
  mapaccess2_faststr: lookup,
  mapaccess2_fat: lookup,
  mapassign: pointer,
  mapassign_fast32: pointer,
  mapassign_fast64: pointer,
  mapassign_fast64ptr: pointer,
  mapassign_faststr: pointer,
  mapdelete: nothing,
  mapdelete_fast32: nothing,
  mapdelete_fast64: nothing,
  mapdelete_faststr: nothing,
  makechan: pointer,
  chansend1: nothing,
  chanrecv1: nothing,
  chanrecv2: bool,
  closechan: nothing,
  chanlen: word,
  chancap: word,
  selectnbsend: bool,
  selectnbrecv: [I8, I8],
  selectgo: [I64, I8],
  block: nothing,
  newproc: nothing,
  deferproc: nothing,
  deferprocStack: nothing,
  deferprocat: nothing,
  deferrangefunc: emptyInterface,
  deferreturn: nothing,
  gopanic: nothing,
  gorecover: emptyInterface,
  complex128div: [F64, F64],
  fmin32: [F32],
  fmax32: [F32],
  fmin64: [F64],
  fmax64: [F64],
  strmin: string,
  strmax: string,
  printlock: nothing,
  printunlock: nothing,
  printsp: nothing,
  printnl: nothing,
  printbool: nothing,
  printint: nothing,
  printuint: nothing,
  printfloat32: nothing,
  printfloat64: nothing,
  printcomplex64: nothing,
  printcomplex128: nothing,
  printstring: nothing,
  printpointer: nothing,
  printslice: nothing,
  printeface: nothing,
  printiface: nothing,
  racefuncenter: nothing,
  racefuncexit: nothing,
  raceread: nothing,
  racewrite: nothing,
  racereadrange: nothing,
  racewriterange: nothing,
  selectsetpc: nothing,
  slicecopy: word,
  checkptrAlignment: nothing,
  checkptrArithmetic: nothing,
  unsafeslicecheckptr: nothing,
  unsafestringcheckptr: nothing,
};

export type RuntimeFunction = keyof typeof runtimeResults;

/** Each of these also has a form with the suffix U, for an unsigned index. */
export type BoundsPanic =
  | "goPanicIndex"
  | "goPanicSliceAlen"
  | "goPanicSliceAcap"
  | "goPanicSliceB"
  | "goPanicSlice3Alen"
  | "goPanicSlice3Acap"
  | "goPanicSlice3B"
  | "goPanicSlice3C";

export type RuntimePanic =
  | BoundsPanic
  | `${BoundsPanic}U`
  | "goPanicSliceConvert"
  | "panicdivide"
  | "panicshift"
  | "panicwrap"
  | "panicrangestate"
  | "panicnildottype"
  | "panicmakeslicelen"
  | "panicunsafeslicelen"
  | "panicunsafeslicenilptr"
  | "panicunsafestringlen"
  | "panicunsafestringnilptr";

export type RuntimeVariable = "zerobase" | "zeroVal" | "staticuint64s" | "emptyTypeAssertCache";
