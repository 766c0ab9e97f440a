// Compares Simmer's type descriptors with gc's, byte by byte, over generated types.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../generated/random.ts";
import { sdkVersion } from "../support/sdk.ts";
import type { Workshop } from "../support/workshop.ts";
import { type ObjectSymbol, readSymbols } from "./object-symbols.ts";

const header = `package p
import ("bytes"; "fmt"; "io"; "os"; "sync"; "sync/atomic"; "testing"; "time"; "unsafe")
type buffer = bytes.Buffer
type Pair[A, B any] struct { First A; second B }
func (Pair[A, B]) Get() (a A) { return }
func (*Pair[A, B]) set(B) {}
type Möbius struct { Étage int; über string }
func Local[A any]() any { type inner struct{ a A }; type generic[B any] struct{ a A; b B }; return Pair[inner, generic[int]]{} }
var _ = []any{fmt.Sprint, io.EOF, os.Exit, sync.NewCond, atomic.AddInt32, testing.Short, time.Now, unsafe.Sizeof(0)}
`;

const comparableLeaves =
  `bool int int8 int16 rune int64 uint byte uint16 uint32 uint64 uintptr float32 float64 complex64 complex128
  string unsafe.Pointer any error io.Reader time.Time time.Duration *os.File atomic.Int64 Möbius struct{}`.split(/\s+/);
const embeddable = "buffer *bytes.Buffer sync.Mutex io.Reader error int any testing.TB Möbius *Pair[int,string]".split(
  " ",
);
const tags = ["", "", "", ' `json:"a,omitempty"`', ' "tab\\t é \\xff \\u2028 \\""', ` "${"long ".repeat(40)}"`];

function source(seed: number, count: number): string {
  const random = new Random(seed);
  const named: [string[], string[]] = [[], []];
  const type = (depth: number, mustCompare = false): string => {
    if (depth === 0) return random.pick(random.oneIn(3) && named[0].length > 0 ? named[0] : comparableLeaves);
    const inner = (compares = mustCompare) => type(random.below(depth), compares);
    const signature = () => {
      const parameters = [
        ...random.several(0, 3, () => inner(false)),
        ...random.several(0, 1, () => `...${inner(false)}`),
      ];
      return `(${parameters}) (${random.several(0, 2, () => inner(false))})`;
    };
    const field = (index: number) =>
      `${random.pick([`F${index}`, `f${index}`, `f${index}`, "_"])} ${inner()}${random.pick(tags)}`;
    const forms = [
      () => `*${inner(false)}`,
      () =>
        `[${random.pick([0, 1, 2, 3, 17, 20000].slice(0, depth === 1 ? 6 : 4))}]${depth === 1 ? random.pick(comparableLeaves) : inner()}`,
      () =>
        `${random.pick(["chan", "<-chan", "chan<-"])} (${random.pick([random.pick(comparableLeaves), "<-chan int", `*${inner(false)}`])})`,
      () => `struct { ${random.several(0, 5, field).join("; ")} }`,
      () =>
        `interface { ${random.several(0, 3, (index) => `${random.pick(["M", "m"])}${index}${signature()}`).join("; ")}; ${random.pick(["", "io.Reader", "testing.TB", "error"])} }`.replace(
          "{ ;",
          "{",
        ),
      () => `Pair[${inner()}, ${inner()}]`,
      () => `atomic.Pointer[${inner(false)}]`,
      () => `[]${inner(false)}`,
      () => `map[${inner(true)}]${inner(false)}`,
      () => `func${signature()}`,
      () => `struct { ${random.pick(embeddable)}; ${field(0)} }`,
      () => random.pick([...named[1], "int"]),
    ];
    return random.pick(mustCompare ? forms.slice(0, 7) : forms)();
  };
  const lines = Array.from({ length: count }, (_, index) => {
    const mustCompare = random.oneIn(2);
    const text = type(random.below(4), mustCompare);
    if (random.oneIn(2))
      return `func F${index}() []any { type local ${text}; return []any{new(${text}), new([]local), Local[${text}]()} }`;
    const name = `${random.pick(["T", "t"])}${index}`;
    const canHaveMethods = /^(struct|\[|map|func|int\d|string)/.test(text);
    if (!text.includes("20000")) named[mustCompare ? 0 : 1].push(name);
    return `type ${name} ${text}\n${canHaveMethods ? `func (${name}) Value(int) {}\nfunc (*${name}) pointer() error { return nil }` : ""}`;
  });
  return header + lines.join("\n");
}

const methodOffset = 26;
const weak = 0x8000;
const [kindField, equalField, maskField, pointerToThisField, sliceField] = [23, 24, 32, 44, 56];
const pointerKind = 22;

/** All that the runtime reads in a descriptor, without the names of code, which are each compiler's own. */
function describe(symbol: ObjectSymbol): string {
  const lines = symbol.relocations.flatMap(({ offset, type, addend, target }) => {
    const name = target?.name ?? "";
    // A weak link is one that reflect can do without, and markers have no bytes.
    if (type & weak || (offset === 0 && type !== methodOffset)) return [];
    // Nothing slices the array in a map's group, so Simmer leaves out its slice type.
    if (offset === sliceField && symbol.name.startsWith("type:noalg.[")) return [];
    // gc links a pointer type to its own pointer type only if the package happens to use that.
    if (offset === pointerToThisField && symbol.data[kindField] === pointerKind) return [];
    if (/^type:\.(namedata|importpath)/.test(name))
      return `${offset} name ${target?.data.toString("hex")} ${target?.relocations.map((link) => link.target?.data)}`;
    if (offset === maskField)
      return `${offset} mask ${/gcmask/.test(name) ? "on demand" : target?.data.toString("hex")}`;
    // From Go 1.27 on, gc shares its functions among more types. Unlike with hashes, any right one will do.
    const isOwnCode =
      offset === equalField
        ? sdkVersion >= 27 || name.startsWith("type:.eqfunc.")
        : type === methodOffset && !name.startsWith("type:");
    return `${offset} ${type} ${addend} ${isOwnCode ? "code" : name}`;
  });
  const isTypeLink = (symbol.flags & 4) !== 0;
  return [symbol.data.toString("hex"), `typelink ${isTypeLink}`, ...lines.sort()].join("\n");
}

/** How many descriptors were compared, and each difference. */
export function compareDescriptors(workshop: Workshop, seed: number, count: number) {
  return workshop.inFolder(async (folder) => {
    const [file, ours, theirs] = ["p.go", "simmer.a", "gc.a"].map((name) => join(folder, name));
    writeFileSync(file, source(seed, count));
    const path = "example.com/odd.path/p.v2";
    await Promise.all([workshop.compile(path, ours, [file]), workshop.compileWithGc(path, theirs, ["-N", "-l", file])]);
    const expected = readSymbols(theirs, workshop.goRoot);
    const descriptors = [...readSymbols(ours, workshop.goRoot).values()].filter(({ name }) =>
      /^type:(?!\.|noalg\.shape)/.test(name),
    );
    // gc leaves to the runtime's object the types that are built directly from predeclared ones.
    const compared = descriptors.filter(
      ({ name }) =>
        expected.has(name) ||
        !/^type:\*?((\[\])?(\w+|unsafe\.Pointer|interface \{\})|func\(error\) string)$/.test(name),
    );
    const differences = compared.flatMap((symbol) => {
      const other = expected.get(symbol.name);
      if (other === undefined) return `gc has no ${symbol.name}`;
      const [left, right] = [describe(other), describe(symbol)].map((text) => text.split("\n"));
      const only = (lines: string[], others: string[]) => lines.filter((line) => !others.includes(line)).join("\n\t");
      return left.join() === right.join()
        ? []
        : `${symbol.name}\ngc:\t${only(left, right)}\nSimmer:\t${only(right, left)}`;
    });
    return { compared: compared.length, differences };
  });
}
