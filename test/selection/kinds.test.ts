// Which packages' tests run again after each kind of edit to a library that they all link.

import test from "ava";
import { Repository } from "../support/repository.ts";

const library = `package lib

import "runtime"

var Everything = []any{Plain, Cold, Lookup, Started, Line, Sum, Late, InChild, Twice[string], Dispatch, New, Outer}

func Cold() int { return 1000 }

//go:noinline
func Plain() int { return 1 }

var table = [...]int{10, 20, 30}

func Lookup(index int) int { return table[index] }

var started = begin()

func begin() int { return len(runtime.GOOS) + 40 }

func Started() int { return started }

func Line() int {
	_, _, line, _ := runtime.Caller(0)
	return line
}

type Thing struct {
	Size int \`unit:"mm"\`
}

func New() any { return Thing{} }

func (Thing) Named() int { return 5 }

func Twice[T any](value T) []T { return []T{value, value} }

func Sum(a, b int) int

func Late() int { return 6 }

func InChild() int { return 7 }

func small() int { return 8 }

func Outer() int { return small() }

func Dispatch(n int) (result int) {
	defer func() { recover() }()
	switch n {
	case 0, 2, 4, 6:
		result = 100
	case 1, 3, 5:
		result = 101
	case 7, 9:
		result = 102
	case 8:
		result = 103
		panic(n)
	}
	return
}
`;

const assembly = `TEXT ·Sum(SB), 4, $0-24
	MOVQ a+0(FP), AX
	ADDQ b+8(FP), AX
	MOVQ AX, ret+16(FP)
	RET
`;

/** Each keeps all of the library in its binary. */
function suite(condition, imports = [], more = "") {
  return `package suite

import (
	${["testing", "example.com/lib", ...imports].map((path) => `"${path}"`).join("\n\t")}
)

var kept = &lib.Everything

func TestIt(t *testing.T) {
	if kept == nil || !(${condition}) {
		t.Fail()
	}
}

${more}`;
}

const child = `func TestMain(m *testing.M) {
	if len(os.Environ()) == 0 {
		os.Exit(lib.InChild())
	}
	m.Run()
}

func exitCode(program string) int {
	command := exec.Command(program)
	command.Env = []string{}
	command.Run()
	return command.ProcessState.ExitCode()
}
`;

const suites = {
  plain: suite("lib.Plain() == 1"),
  table: suite("lib.Lookup(1) == 20"),
  lines: suite("lib.Line() == 23"),
  assertion: suite("!isCloser(lib.New())", ["io"], "func isCloser(x any) bool { _, ok := x.(io.Closer); return ok }"),
  reflection: suite('reflect.TypeOf(lib.New()).Field(0).Tag.Get("unit") == "mm"', ["reflect"]),
  method: suite('reflect.ValueOf(lib.New()).MethodByName("Named").Call(nil)[0].Int() == 5', ["reflect"]),
  generic: suite("len(lib.Twice(1)) == 2"),
  inlined: suite("lib.Outer() == 8"),
  dispatch: suite("lib.Dispatch(3)+lib.Dispatch(8)+lib.Dispatch(0) == 304"),
  late: suite(
    "true",
    ["os"],
    "func TestMain(m *testing.M) {\n\tm.Run()\n\tgo func() { os.Exit(lib.Late() - 6) }()\n\tselect {}\n}",
  ),
  child: suite("exitCode(os.Args[0]) == 7", ["os", "os/exec"], child),
};

const doubtful = {
  copy: suite(
    'exec.Command("cp", os.Args[0], to).Run() == nil && exitCode(to) == 7',
    ["os", "os/exec"],
    child.replace("m.Run()", 'to, _ = os.MkdirTemp("", "")\n\tdefer os.RemoveAll(to)\n\tto += "/copy"\n\tm.Run()') +
      "\nvar to string",
  ),
  reader: suite("size() > 0", ["os"], 'func size() int { data, _ := os.ReadFile("/proc/self/exe"); return len(data) }'),
  self: suite('name() != ""', ["os"], "func name() string { name, _ := os.Executable(); return name }"),
  types: suite(
    "count() > 0",
    ["unsafe"],
    "//go:linkname links reflect.typelinks\nfunc links() ([]unsafe.Pointer, [][]int32)\n\nfunc count() int { list, _ := links(); return len(list) }",
  ),
};

function repositoryOf(t, packages) {
  const tests = Object.entries(packages).map(([name, text]) => [`${name}/it_test.go`, text]);
  return new Repository(t, {
    "lib/lib.go": library,
    "lib/lib_amd64.s": assembly,
    ...Object.fromEntries(tests),
  }).withServer();
}

/** The packages that were not cached, with `!` after each that failed. */
async function run(repository, ...flags) {
  const { stdout, stderr } = await repository.simmer("test", ...flags, "./...");
  if (stderr !== "") throw new Error(stderr);
  const results = Array.from(stdout.matchAll(/^(ok|FAIL)\s+example.com\/(\w+)\t[\d.]+s/gm));
  return results.map(([, verdict, name]) => name + (verdict === "ok" ? "" : "!")).join(" ");
}

async function reasonOf(repository, name) {
  const { stdout } = await repository.simmer("explain");
  return new RegExp(`^example.com/${name}: its tests ran, because (.*)`, "m").exec(stdout)?.[1];
}

const all = Object.keys(suites).sort().join(" ");
const usesThing = "a variable, constant or type that \\S+ uses changed";

/** The text to replace, what replaces it, the packages that then run, and the reason of the first. */
const edits = [
  ["return 1000", "return 1001", ""],
  ["func Late()", "func added() {}\n\n\nfunc Late()", ""],
  ["return 1 }", "return 2 }", "plain!", /^example.com\/lib.Plain changed$/],
  ["20, 30", "21, 30", "table!", /^a variable, constant or type that example.com\/lib.Lookup uses changed$/],
  ["func Line()", "\nfunc Line()", "lines!", /^example.com\/lib.Line moved, and the last run looked up its lines$/],
  ['unit:"mm"', 'unit:"cm"', "assertion method reflection!", new RegExp(usesThing)],
  ["func Late()", "func (Thing) Close() error { return nil }\n\nfunc Late()", "assertion! method reflection"],
  ["return 5", "return 50", "method!"],
  ["{value, value}", "{value}", "generic!"],
  ["return 8", "return 80", "inlined!"],
  ["result = 102", "result = 0", "dispatch"],
  ["return 6", "return 60", "late!"],
  ["return 7", "return 70", "child!"],
  ["+ 40", "+ 41", all, /^example.com\/lib.(init|begin) changed$/],
];

test.serial("an edit runs the tests that used what it changed, and no others", async (t) => {
  const repository = repositoryOf(t, suites);
  t.is(await run(repository), all);
  t.is(await reasonOf(repository, "plain"), "it has no earlier pass");
  for (const [from, to, expected, reason] of edits) {
    repository.write("lib/lib.go", library);
    repository.replace("lib/lib.go", from, to);
    t.is(await run(repository), expected, to);
    if (reason) t.regex(await reasonOf(repository, /\w+/.exec(expected)[0]), reason);
  }
  repository.replace("lib/lib.go", "1000", "1002");
  await repository.simmer("shutdown");
  t.is(await run(repository), "");
  t.is(await run(repository, "-count=1"), all);
  t.is(await reasonOf(repository, "plain"), "this command's results are not cached");
  repository.replace("lib/lib_amd64.s", "ADDQ", "SUBQ");
  t.is(await run(repository), all);
  t.is(await reasonOf(repository, "plain"), "the assembly or C of example.com/lib changed");
});

test.serial("a run that may depend on any part of its binary holds for that binary alone", async (t) => {
  const repository = repositoryOf(t, doubtful);
  t.is(await run(repository), "copy reader self types");
  t.is(await run(repository), "");
  repository.replace("lib/lib.go", "return 7", "return 70");
  t.is(await run(repository), "copy! reader self types");
  t.regex(await reasonOf(repository, "copy"), /started another program$/);
  t.regex(await reasonOf(repository, "reader"), /may have read its own binary$/);
  t.regex(await reasonOf(repository, "self"), /may have read its own binary$/);
  t.regex(await reasonOf(repository, "types"), /ran code that uses reflect.typelinks$/);
});

test.serial("recording works with the race detector, with coverage and with -O", async (t) => {
  const { plain, dispatch, lines } = suites;
  const repository = repositoryOf(t, { plain, dispatch, lines });
  for (const flags of [["-race"], ["-cover"], ["-O"]]) {
    repository.write("lib/lib.go", library);
    t.is(await run(repository, ...flags), "dispatch lines plain");
    repository.replace("lib/lib.go", "return 1 }", "return 2 }");
    t.is(await run(repository, ...flags), "plain!");
  }
});

test.serial("protobuf's seed does not tie a pass to its binary, but a second look at the binary does", async (t) => {
  const seeded = (check, imports) => suite(check, [...imports, "google.golang.org/protobuf"]);
  const repository = repositoryOf(t, {
    seed: seeded("protobuf.Seed() > 0", []),
    twice: seeded("protobuf.Seed() > 0 && func() bool { _, err := os.Executable(); return err == nil }()", ["os"]),
  });
  const module = "google.golang.org/protobuf";
  repository.write(
    "go.mod",
    `module example.com\n\ngo 1.26\n\nrequire ${module} v1.0.0\n\nreplace ${module} => ./protobuf\n`,
  );
  repository.write("protobuf/go.mod", `module ${module}\n`);
  repository.write(
    "protobuf/seed.go",
    `package protobuf\nimport "${module}/internal/detrand"\nfunc Seed() int { return detrand.Seed }\n`,
  );
  repository.write(
    "protobuf/internal/detrand/seed.go",
    'package detrand\nimport "os"\nvar Seed = binaryHash()\n//go:noinline\nfunc binaryHash() int { name, _ := os.Executable(); return len(name) }\n',
  );
  t.is(await run(repository), "seed twice");
  repository.replace("lib/lib.go", "return 7", "return 70");
  t.is(await run(repository), "twice");
});
