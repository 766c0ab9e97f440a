// The types of a generated program, and the functions that fold their values into its checksum.

import type { Random } from "../random.ts";

export interface GoType {
  kind:
    | "integer"
    | "float"
    | "complex"
    | "bool"
    | "string"
    | "struct"
    | "array"
    | "pointer"
    | "slice"
    | "map"
    | "interface";
  name: string;
  /** A struct's fields, or the one element type. */
  members: GoType[];
  /** An integer's bits, or an array's length. */
  size: number;
}

const basic = (kind: GoType["kind"], name: string, size = 0): GoType => ({ kind, name, members: [], size });

export const integers = [8, 16, 32, 64].flatMap((bits) => [
  basic("integer", `int${bits}`, bits),
  basic("integer", `uint${bits}`, bits),
]);
integers.push(basic("integer", "int", 64), basic("integer", "uintptr", 64));
export const floats = [basic("float", "float32"), basic("float", "float64")];
export const bool = basic("bool", "bool");
export const string = basic("string", "string");
export const summer = basic("interface", "summer");
const basics = [
  ...integers,
  ...floats,
  ...floats,
  basic("complex", "complex64"),
  basic("complex", "complex128"),
  bool,
  string,
  string,
  summer,
];

export function isComparable(type: GoType): boolean {
  return type.kind === "struct" || type.kind === "array"
    ? type.members.every(isComparable)
    : !/slice|map|interface|pointer/.test(type.kind);
}

/** Every composite type is a defined one with a method `sum`, so that it can go into the interface `summer`. */
export function inventTypes(random: Random, prefix: string): GoType[] {
  const types = [...basics];
  for (let index = 0; index < 9; index++) {
    const kind = random.pick([
      "struct",
      "struct",
      "struct",
      "struct",
      "array",
      "array",
      "pointer",
      "slice",
      "map",
    ] as const);
    const member = () => random.pick(random.oneIn(3) ? types.slice(-4) : basics);
    const members = kind === "struct" ? random.several(0, random.oneIn(3) ? 12 : 4, member) : [member()];
    types.push({ kind, name: `${prefix}T${index}`, members, size: random.below(4) });
  }
  return types;
}

export function hasMethods(type: GoType): boolean {
  return /struct|array|slice|map/.test(type.kind);
}

/** A uint64 that depends on all of the value. */
export function sumOf(type: GoType, value: string): string {
  if (hasMethods(type)) return `${value}.sum()`;
  if (type.kind === "pointer") return `sum${type.name}(${value})`;
  if (type.kind === "integer") return `uint64(${value})`;
  const widened = { float: "float64", complex: "complex128" }[type.kind] ?? "";
  return `sum_${type.kind}(${widened}(${value}))`;
}

export function declare(type: GoType): string {
  const [element] = type.members;
  const method = (underlying: string, body: string) =>
    `type ${type.name} ${underlying}\nfunc (v ${type.name}) sum() (s uint64) { ${body}; return }\n`;
  switch (type.kind) {
    case "struct": {
      const fields = type.members.map((member, index) => `f${index} ${member.name}`);
      return method(
        `struct { ${fields.join("; ")} }`,
        type.members.map((member, index) => `s = s*31 + ${sumOf(member, `v.f${index}`)}`).join("; "),
      );
    }
    case "array":
    case "slice":
      return method(
        `[${type.kind === "array" ? type.size : ""}]${element.name}`,
        `for _, e := range v { s = s*33 + ${sumOf(element, "e")} }`,
      );
    case "map":
      return method(`map[uint8]${element.name}`, `for k, e := range v { s += uint64(k) ^ ${sumOf(element, "e")} }`);
    case "pointer":
      return `type ${type.name} = *${element.name}\nfunc sum${type.name}(v ${type.name}) uint64 { if v == nil { return 7 }; return ${sumOf(element, "(*v)")} }\n`;
    default:
      return "";
  }
}

/** What all the programs in one file share. */
export const prelude = `import "math"

type summer interface{ sum() uint64 }
type number interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~int | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr | ~float32 | ~float64
}

var checksum uint64
var fuel int

func note(v uint64) { checksum = checksum*1099511628211 + v }
func sum_bool(v bool) uint64 { if v { return 3 }; return 5 }
func sum_float(v float64) uint64 { if v != v { return 1 }; return math.Float64bits(v) }
func sum_complex(v complex128) uint64 { return sum_float(real(v))*3 + sum_float(imag(v)) }
func sum_string(v string) (s uint64) { for i, r := range v { s = s*37 + uint64(r) + uint64(i) }; return }
func sum_interface(v summer) uint64 { if v == nil { return 9 }; return v.sum() }
func bounded(v float64) float64 { if v > 0 && v < 100 { return v }; return 1.5 }
func short(v string) string { return v[:min(len(v), 24)] }
func same[T any](v T) T { return v }
func choose[T any](first bool, a, b T) T { if first { return a }; return b }
func blend[T number](a, b T) T { return a*b + a - T(3) }
func equal[T comparable](a, b T) bool { return a == b }
func at[S ~[]E, E any](s S, i uint8) (e E) { if len(s) > 0 { e = s[int(i)%len(s)] }; return }
func follow[T any](p *T) (v T) { if p != nil { v = *p }; return }
func as[T any](v summer) T { t, _ := v.(T); return t }
func trim[S ~[]E, E any](s S) S { n := min(len(s), 5); return s[:n:n] }

type cell[T any] struct { pad int8; value T }

func (c *cell[T]) swap(v T) (old T) { old, c.value = c.value, v; return }
func (c cell[T]) get() T { return c.value }

//go:noinline
func deepen(n int) int { var pad [64]int; if n > 0 { pad[n%64] = deepen(n - 1) }; return pad[1] }

func run(name string, program func()) {
	done := make(chan bool)
	checksum, fuel = 0, 300
	// A new goroutine starts with a small stack, which then has to move.
	go func() { program(); done <- true }()
	<-done
	println(name, checksum)
}
`;
