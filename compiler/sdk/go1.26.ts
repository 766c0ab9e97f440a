// The numbers of Go 1.26 on a 64-bit processor. Each goes by its name in the SDK's source, against which
// test/sdk/release.test.ts checks it. Of a struct, `size` is the size and the other members are the fields' offsets;
// a field that is itself called `size` is `size_` here.

import { ValueType } from "../base/value-type.ts";

const I64 = ValueType.I64;
const Pointer = ValueType.Pointer;

export const go126 = {
  /** The newest language version. */
  minorVersion: 26,
  /** What GOTOOLCHAIN selects when the installed `go` is another release. */
  toolchain: "go1.26.8",
  /** Of gc's export data, in internal/pkgbits. */
  exportVersion: 2,

  /** In cmd/internal/objabi. */
  relocations: {
    R_ADDR: 1,
    R_ADDROFF: 5,
    R_CALL: 7,
    R_CALLIND: 10,
    R_PCREL: 14,
    R_TLS_LE: 15,
    R_USETYPE: 22,
    R_USEIFACE: 23,
    R_USEIFACEMETHOD: 24,
    R_USENAMEDMETHOD: 25,
    R_METHODOFF: 26,
    R_KEEP: 27,
    R_DWARFSECREF: 31,
    R_INITORDER: 99,
    R_DWTXTADDR_U3: 102,
    R_WEAK: -0x8000,
  },
  symbolKinds: {
    Sxxx: 0,
    STEXT: 1,
    SRODATA: 3,
    SNOPTRDATA: 5,
    SDATA: 7,
    SBSS: 9,
    SNOPTRBSS: 10,
    SDWARFCUINFO: 12,
    SDWARFCONST: 13,
    SDWARFFCN: 14,
    SDWARFABSFCN: 15,
    SDWARFVAR: 17,
    SDWARFRANGE: 18,
    SDWARFLOC: 19,
    SDWARFLINES: 20,
    SCOVERAGE_COUNTER: 23,
  },

  /** In internal/abi. */
  abi: {
    Type: {
      size: 48,
      Size_: 0,
      PtrBytes: 8,
      Hash: 16,
      TFlag: 20,
      Align_: 21,
      FieldAlign_: 22,
      Kind_: 23,
      Equal: 24,
      GCData: 32,
      Str: 40,
      PtrToThis: 44,
    },
    ArrayType: { size: 72, Elem: 48, Slice: 56, Len: 64 },
    ChanType: { size: 64, Elem: 48, Dir: 56 },
    FuncType: { size: 56, InCount: 48, OutCount: 50 },
    InterfaceType: { size: 80, PkgPath: 48, Methods: 56 },
    MapType: {
      size: 112,
      Key: 48,
      Elem: 56,
      Group: 64,
      Hasher: 72,
      GroupSize: 80,
      SlotSize: 88,
      ElemOff: 96,
      Flags: 104,
    },
    PtrType: { size: 56, Elem: 48 },
    SliceType: { size: 56, Elem: 48 },
    StructType: { size: 80, PkgPath: 48, Fields: 56 },
    StructField: { size: 24, Name: 0, Typ: 8, Offset: 16 },
    Imethod: { size: 8, Name: 0, Typ: 4 },
    UncommonType: { size: 16, PkgPath: 0, Mcount: 4, Xcount: 6, Moff: 8 },
    Method: { size: 16, Name: 0, Mtyp: 4, Ifn: 8, Tfn: 12 },
    ITab: { Inter: 0, Type: 8, Hash: 16, Fun: 24 },

    TFlagUncommon: 1,
    TFlagExtraStar: 2,
    TFlagNamed: 4,
    TFlagRegularMemory: 8,
    TFlagGCMaskOnDemand: 16,
    TFlagDirectIface: 32,
    /** Past a mask of this size, the runtime builds one when it first needs it. */
    MaxPtrmaskBytes: 2048,

    MapNeedKeyUpdate: 1,
    MapHashMightPanic: 2,
    MapIndirectKey: 4,
    MapIndirectElem: 8,
    MapGroupSlots: 8,
    /** A map holds a larger key or element through a pointer. */
    MapMaxKeyBytes: 128,
    MapMaxElemBytes: 128,
    /** The control word of a group whose slots are all free. */
    MapCtrlEmpty: 0x8080808080808080n,
    /** The size of `runtime.zeroVal`, which a failed map lookup points at. */
    ZeroValSize: 1024,

    FuncIDWrapper: 23,
    UnsafePointSafe: -1,
    UnsafePointUnsafe: -2,
    /** A function may use this much stack below the guard. */
    StackSmall: 128,
    /** Up to this size, subtracting a frame from the stack pointer cannot wrap. */
    StackBig: 4096,
    TraceArgsEndSeq: 0xff,

    /** The states of a loop over a function, which `panicrangestate` turns into messages. */
    RF_DONE: 0,
    RF_READY: 1,
    RF_PANIC: 2,
    RF_EXHAUSTED: 3,
    RF_MISSING_PANIC: 4,
  },
  /** `abi.Kind`. */
  kinds: {
    Bool: 1,
    Int: 2,
    Int8: 3,
    Int16: 4,
    Int32: 5,
    Int64: 6,
    Uint: 7,
    Uint8: 8,
    Uint16: 9,
    Uint32: 10,
    Uint64: 11,
    Uintptr: 12,
    Float32: 13,
    Float64: 14,
    Complex64: 15,
    Complex128: 16,
    Array: 17,
    Chan: 18,
    Func: 19,
    Interface: 20,
    Map: 21,
    Pointer: 22,
    Slice: 23,
    String: 24,
    Struct: 25,
    UnsafePointer: 26,
  },

  runtime: {
    _defer: { size: 48, fn: 24 },
    g: { stackguard0: 16 },
    initTask: { size: 8, nfns: 4 },
    stackObjectRecord: { size: 16, off: 0, size_: 4, ptrBytes: 8, gcdataoff: 12 },
    /** The elements of the buffer that string operations take for a result that does not escape. */
    tmpStringBufSize: 32,
    /** The runtime reports a fault below this address as a nil dereference. */
    minLegalPointer: 4096,
  },
  /** In internal/runtime/maps. */
  maps: {
    Map: { used: 0, seed: 8, dirPtr: 16 },
    Iter: { key: 0, elem: 8 },
  },
  /** The words of those two structs. */
  mapWords: [I64, I64, Pointer, I64, I64, I64],
  mapIteratorWords: [Pointer, Pointer, Pointer, Pointer, I64, I64, I64, I64, I64, Pointer, Pointer, I64],
  embed: {
    file: { size: 48, name: 0, data: 16, hash: 32 },
  },
};
