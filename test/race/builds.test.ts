import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

/** Each runs its statement beside a goroutine that writes everything. */
const accesses = {
  largeCopy: "local := large; sink = local[3]",
  mergedLoad: "sink = int(uint32(bytes[0]) | uint32(bytes[1])<<8 | uint32(bytes[2])<<16 | uint32(bytes[3])<<24)",
  binary: "sink = int(binary.LittleEndian.Uint32(bytes))",
  clearingLoop: "for i := range bytes { bytes[i] = 0 }",
  copy: "copy(make([]byte, 8), bytes)",
  appendOfMake: "_ = append(bytes[:0], make([]byte, 4)...)",
  borrowedString: 'if string(bytes) == "" { sink = 1 }',
  toArray: "sink = int([4]byte(bytes)[0])",
  emptyLiteral: "large = [64]int{}",
  mapLength: "sink = len(table)",
  atomic: "atomic.AddInt32(&counter, 1)",
  none: "exempt(); sink = int(text[2])",
};

const racy = `package main
import ("encoding/binary"; "os"; "sync/atomic"; "time"; "unsafe")
var (large [64]int; bytes = make([]byte, 8); table = map[int]int{}; counter int32; sink int)
var text = unsafe.String(&bytes[0], 8)
//go:norace
func exempt() { large[3]++ }
func main() {
  go func() { large[3] = 1; bytes[2] = 1; table[1] = 1; counter = 1 }()
  time.Sleep(100 * time.Millisecond)
  switch os.Args[1] {
${Object.entries(accesses)
  .map(([name, statement]) => `  case "${name}": ${statement}`)
  .join("\n")}
  }
}
`;

test.serial("no idiom hides an access, with the function cache and Simmer's linker", async (t) => {
  const repository = new Repository(t, { "main.go": racy }).withServer();
  repository.env.GORACE = "atexit_sleep_ms=0";
  await repository.build(".");
  await repository.build("-race", ".");
  repository.replace("main.go", "100 *", "99 *");
  const { links, packages } = await repository.build("-race", ".");
  t.is(links[0].linker, "simmer", links[0].reason);
  t.is(packages[0].functionsReused, 1);
  for (const name of Object.keys(accesses)) {
    const printed = await repository.run(name).catch((error) => error.message);
    t.is(printed.includes("DATA RACE"), name !== "none", name);
    // The report of an atomic operation starts in the runtime, and skips its caller.
    if (name !== "none" && name !== "atomic") t.regex(printed, /main\.main\(\)\n\s+example\.com\/main\.go:\d\d/, name);
  }
  t.regex((await succeeds(repository.go("version", "-m", repository.program))).stdout, /\tbuild\t-race=true\n/);
});

const pointerUses = {
  misaligned: "_ = (**int)(unsafe.Add(unsafe.Pointer(&block[0]), 1))",
  straddling: "_ = (*[100]int)(unsafe.Pointer(&block[0]))",
  outside: "sink = unsafe.Pointer(uintptr(unsafe.Pointer(&block[0])) + uintptr(unsafe.Sizeof(0)) * 4)",
  fromNowhere: "address := uintptr(unsafe.Pointer(&block[0])); sink = unsafe.Pointer(address)",
  longSlice: "_ = unsafe.Slice(&block[0], 100)",
  longString: "_ = unsafe.String((*byte)(unsafe.Pointer(&block[0])), 1000)",
  inside: "sink = unsafe.Pointer(uintptr(unsafe.Pointer(&block[0])) + 8)",
  limited: "_ = (*[1 << 20]int)(unsafe.Pointer(&block[0]))[:4:4]",
  overLimit: "_ = (*[1 << 20]int)(unsafe.Pointer(&block[0]))[:5:5]",
  reflected: "sink = unsafe.Pointer(reflect.ValueOf(block).Pointer())",
  exempt: "sink = hide(unsafe.Pointer(&block[0]))",
};

const unsafeUses = `package main
import ("os"; "reflect"; "unsafe")
var (block = func() []int { return make([]int, len(os.Args)+2) }(); sink unsafe.Pointer)
//go:nocheckptr
func hide(p unsafe.Pointer) unsafe.Pointer { x := uintptr(p); return unsafe.Pointer(x ^ 0) }
func main() {
  switch os.Args[1] {
${Object.entries(pointerUses)
  .map(([name, statement]) => `  case "${name}": ${statement}`)
  .join("\n")}
  }
}
`;

test.serial("checkptr stops what it stops in gc's build, unless it is turned off", async (t) => {
  const repository = new Repository(t, { "main.go": unsafeUses });
  repository.env.GORACE = "atexit_sleep_ms=0";
  const verdicts = async () => {
    const runs = Object.keys(pointerUses).map((name) => repository.run(name).catch((error) => error.message));
    return (await Promise.all(runs)).map((printed) => /checkptr: .*/.exec(printed)?.[0] ?? printed);
  };
  await succeeds(repository.go("build", "-trimpath", "-race", "-o", repository.program));
  const expected = await verdicts();
  t.is(expected.filter((verdict) => verdict !== "").length, 7);
  await repository.build("-race");
  t.deepEqual(await verdicts(), expected);
  await repository.build("-race", "-gcflags=-d=checkptr=0");
  t.deepEqual(new Set(await verdicts()), new Set([""]));
});

test.serial("coverage is atomic, and a race fails its test", async (t) => {
  const repository = new Repository(t, {
    "count.go": "package count\nvar N int\nfunc Pure(x int) int { return x + 1 }\n",
    "count_test.go": `package count
import ("sync"; "testing")
func both(f func()) { var g sync.WaitGroup; g.Go(f); f(); g.Wait() }
func TestPure(t *testing.T) { both(func() { Pure(1) }) }
func TestShared(t *testing.T) { both(func() { N++ }) }
`,
  });
  const { stdout } = await repository.simmer("test", "-race", "-cover", "-v", ".");
  t.regex(stdout, /--- PASS: TestPure[\s\S]*race detected during execution of test\n--- FAIL: TestShared/);
  t.regex((await repository.simmer("test", "-race", "-covermode=set")).stderr, /-covermode must be "atomic"/);
});
