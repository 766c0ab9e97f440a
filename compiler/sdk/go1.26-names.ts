// The lists of names that linking for Go 1.26 needs. test/sdk/release.test.ts checks them against the SDK's source.

import { Abi } from "./object-format.ts";

export const words = (text: string): string[] => text.match(/\S+/g) ?? [];

/** `@0` marks data and assembly functions. */
export function builtinsNamed(text: string): { name: string; abi: Abi }[] {
  return words(text).map((word) => ({
    name: `runtime.${word.replace("@0", "")}`,
    abi: word.endsWith("@0") ? Abi.Zero : Abi.Internal,
  }));
}

const builtinsOfRuntime = builtinsNamed(`
  newobject mallocgc panicdivide panicshift panicmakeslicelen panicmakeslicecap throwinit panicwrap gopanic gorecover
  goschedguarded goPanicIndex goPanicIndexU goPanicSliceAlen goPanicSliceAlenU goPanicSliceAcap goPanicSliceAcapU
  goPanicSliceB goPanicSliceBU goPanicSlice3Alen goPanicSlice3AlenU goPanicSlice3Acap goPanicSlice3AcapU
  goPanicSlice3B goPanicSlice3BU goPanicSlice3C goPanicSlice3CU goPanicSliceConvert printbool printfloat64
  printfloat32 printint printhex printuint printcomplex128 printcomplex64 printstring printquoted printpointer
  printuintptr printiface printeface printslice printnl printsp printlock printunlock concatstring2 concatstring3
  concatstring4 concatstring5 concatstrings concatbyte2 concatbyte3 concatbyte4 concatbyte5 concatbytes cmpstring
  intstring slicebytetostring slicebytetostringtmp slicerunetostring stringtoslicebyte stringtoslicerune slicecopy
  decoderune countrunes convT convTnoptr convT16 convT32 convT64 convTstring convTslice assertE2I assertE2I2
  panicdottypeE panicdottypeI panicnildottype typeAssert interfaceSwitch ifaceeq efaceeq panicrangestate
  deferrangefunc rand rand32 makemap64 makemap makemap_small mapaccess1 mapaccess1_fast32 mapaccess1_fast64
  mapaccess1_faststr mapaccess1_fat mapaccess2 mapaccess2_fast32 mapaccess2_fast64 mapaccess2_faststr mapaccess2_fat
  mapassign mapassign_fast32 mapassign_fast32ptr mapassign_fast64 mapassign_fast64ptr mapassign_faststr mapIterStart
  mapdelete mapdelete_fast32 mapdelete_fast64 mapdelete_faststr mapIterNext mapclear makechan64 makechan chanrecv1
  chanrecv2 chansend1 closechan chanlen chancap writeBarrier@0 typedmemmove typedmemclr typedslicecopy selectnbsend
  selectnbrecv selectsetpc selectgo block makeslice makeslice64 makeslicecopy growslice unsafeslicecheckptr
  panicunsafeslicelen panicunsafeslicenilptr unsafestringcheckptr panicunsafestringlen panicunsafestringnilptr memmove
  memclrNoHeapPointers memclrHasPointers memequal memequal0 memequal8 memequal16 memequal32 memequal64 memequal128
  f32equal f64equal c64equal c128equal strequal interequal nilinterequal memhash memhash0 memhash8 memhash16 memhash32
  memhash64 memhash128 f32hash f64hash c64hash c128hash strhash interhash nilinterhash int64div uint64div int64mod
  uint64mod float64toint64 float64touint64 float64touint32 int64tofloat64 int64tofloat32 uint64tofloat64
  uint64tofloat32 uint32tofloat64 complex128div racefuncenter racefuncexit raceread racewrite racereadrange
  racewriterange msanread msanwrite msanmove asanread asanwrite checkptrAlignment checkptrArithmetic
  libfuzzerTraceCmp1 libfuzzerTraceCmp2 libfuzzerTraceCmp4 libfuzzerTraceCmp8 libfuzzerTraceConstCmp1
  libfuzzerTraceConstCmp2 libfuzzerTraceConstCmp4 libfuzzerTraceConstCmp8 libfuzzerHookStrCmp libfuzzerHookEqualFold
  addCovMeta x86HasPOPCNT@0 x86HasSSE41@0 x86HasFMA@0 armHasVFPv4@0 arm64HasATOMICS@0 loong64HasLAMCAS@0
  loong64HasLAM_BH@0 loong64HasLSX@0 riscv64HasZbb@0 asanregisterglobals deferproc deferprocStack deferreturn newproc
  panicoverflow sigpanic gcWriteBarrier duffzero duffcopy morestack@0 morestackc@0 morestack_noctxt@0
`);

const builtinTypes = [
  ...words(`
    int8 uint8 int16 uint16 int32 uint32 int64 uint64 float32 float64 complex64 complex128 unsafe.Pointer uintptr bool
    string error
  `),
  "func(error) string",
];

export const go126Names = {
  /** The symbols that gc refers to by their place in this list. */
  builtins: [
    ...builtinsOfRuntime,
    ...builtinTypes.flatMap((type) => [`type:${type}`, `type:*${type}`]).map((name) => ({ name, abi: Abi.Zero })),
  ],

  /** The symbols that only one package may reach by `//go:linkname`, by that package. A bare `.name` is its own. */
  reservedLinkNames: {
    iter: "runtime.coroswitch runtime.newcoro",
    "crypto/internal/fips140/check": "go:fipsinfo",
    "crypto/internal/fips140": ".fatal .getIndicator .setIndicator",
    "crypto/internal/sysrand": ".fatal",
    "crypto/rand": ".fatal",
    "internal/runtime/maps": `
      .errNilAssign .fatal .newarray .newobject .rand .typedmemclr .typedmemmove .typeString`,
    "internal/sync": `
      .fatal .runtime_canSpin .runtime_doSpin .runtime_nanotime .runtime_Semrelease .runtime_SemacquireMutex .throw`,
    "internal/synctest": `
      .Run .Wait .acquire .release .inBubble .IsInBubble .associate .disassociate .isAssociated`,
    reflect: "runtime.getStaticuint64s",
    sync: ".runtime_SemacquireWaitGroup",
    time: ".runtimeNow .runtimeNano .runtimeIsBubbled",
    runtime: `
      .mapaccess1 .mapaccess1_fast32 .mapaccess1_fast64 .mapaccess1_faststr .mapdelete_fast32 .mapdelete_fast64
      .mapdelete_faststr`,
    "internal/cpu": ".riscvHWProbe .sysctlbynameBytes .sysctlbynameInt32",
    "internal/runtime/cgroup": ".throw",
    "runtime/trace": ".runtime_readTrace .runtime_traceClockUnitsPerSecond",
    sync_test: ".runtime_blockUntilEmptyCleanupQueue",
    unique: ".runtime_blockUntilEmptyCleanupQueue",
    net: ".newWindowsFile",
    "testing/synctest": ".testingSynctestTest",
    "crypto/fips140": ".isBypassed .setBypass .unsetBypass",
    "crypto/subtle": ".setDITEnabled .setDITDisabled",
    "runtime/pprof": `
      runtime.pprof_goroutineLeakProfileWithLabels .runtime_goroutineLeakGC .runtime_goroutineleakcount`,
    "runtime/secret": ".appendSignalStacks .count .dec .eraseSecrets .getStack .inc",
    syscall: ".rawsyscalln .runtimeClearenv .syscalln",
    "testing/cryptotest": "crypto/internal/rand.SetTestingReader testing.checkParallel",
    "": "runtime.addmoduledata",
  } as Readonly<Record<string, string>>,

  /** In the order in which a version names them. */
  experiments: words(`
    fieldtrack preemptibleloops staticlockranking boringcrypto regabiwrappers regabiargs heapminimum512kib arenas
    cgocheck2 loopvar newinliner dwarf5 jsonv2 greenteagc randomizedheapbase64 runtimefreegc sizespecializedmalloc
    goroutineleakprofile simd runtimesecret
  `),
  defaultExperiments: words("regabiwrappers regabiargs dwarf5 greenteagc randomizedheapbase64"),
};
