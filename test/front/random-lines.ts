// Lines of Go that are well-formed but mostly ill-typed. Each is independent of the others, so one file holds thousands.

import type { Random } from "../generated/random.ts";

/** On one line. */
export const prelude = `package p; import "unsafe"
type Int int; type Str string; type Ints []int; type Fn func(int) int; type Ch chan int; type Arr [2]int; type Ptr *Cell
type Cell struct{ X int }; func (*Cell) Get() int8 { return 0 }; type Val struct{ X int }; func (Val) Get() int { return 0 }
type Getter[T any] interface{ Get() T }; type Box[T any] struct{ V T }; func (b Box[T]) Get() T { return b.V }
type List[T any] []T; type Both interface{ Get() int; Set() }; type Pair[A, B any] = struct{ A A; B B }
type Out[A, B, C any] struct{}; type Verdict struct{ _ func() }; var _ unsafe.Pointer
func same[T any](x T) T { return x }; func conv[A, B any](A) (b B) { return }; func fixed[T int]() {}
func first[S ~[]E, E any](s S) E { return s[0] }; func two() (int, string) { return 0, "" }; func none() {}
func zero[T any]() (t T) { return }; const big = 1 << 70; const typed Int = 3`.replaceAll("\n", "; ");

const words = (text: string): string[] => text.split(/ *¦ */);

const plainTypes = words(
  "int¦int¦int8¦uint¦float64¦string¦bool¦byte¦Int¦Str¦Ints¦Fn¦Ch¦Arr¦Ptr¦Cell¦*Cell¦Val¦any¦error¦Both¦complex128¦uintptr¦unsafe.Pointer",
);
const typeForms = words(
  "[]%¦[]%¦*%¦*%¦[2]%¦map[string]%¦chan %¦<-chan %¦chan<- %¦func(%) %¦func(...%)¦struct{ X % }¦Box[%]¦List[%]¦Getter[%]¦interface{ Get() % }¦Pair[%, %]",
);
const constants = words(`0¦1¦1¦-1¦2¦300¦2.5¦1.0¦'a'¦"s"¦true¦nil¦1i¦big¦typed`);
const genericValues = words("same¦same¦conv¦conv[int]¦first¦first[Ints]¦fixed¦zero¦(same)¦same[int]");

function fill(form: string, part: () => string): string {
  return form.replace(/%/g, part);
}

function typeOver(random: Random, leaves: readonly string[], depth: number): string {
  if (depth === 0 || random.oneIn(2)) return random.pick(leaves);
  return fill(random.pick(typeForms), () => typeOver(random, leaves, depth - 1));
}

const constraintForms = words(
  "any¦any¦any¦any¦comparable¦~[]%¦[]%¦*%¦Getter[%]¦interface{ *%; Get() % }¦interface{ Box[%]; Get() % }¦~func(%) %¦chan % | <-chan %¦~int | ~string¦int¦interface{ comparable; int | []% }¦List[%]¦~map[string]%",
);

/**
 * A generic function and a call of it. The result is assigned to a `Verdict`, so that even a valid call gives an error,
 * which shows what was inferred.
 */
export function inferenceLine(random: Random, index: number): string {
  const parameters = ["A", "B", "C"].slice(0, 1 + random.below(3));
  const few = random.several(2, 2, () => typeOver(random, plainTypes.slice(0, -3), 1));
  const meant = Object.fromEntries(parameters.map((name) => [name, random.pick([...few, "Cell", "int", "X"])]));
  const constraints = parameters.map((name) => {
    const others = parameters.filter((other) => other !== name);
    return `${name} ${fill(random.pick(constraintForms), () => random.pick([...others, ...others, "int"]))}`;
  });
  const types = random.several(1, 3, () => typeOver(random, parameters, 2));
  const operands = types.map((type) => {
    if (random.oneIn(8)) return random.pick(type.startsWith("func") ? genericValues : constants);
    let given = type.replace(/\b[ABC]\b/g, (name) => (random.oneIn(5) ? random.pick(plainTypes) : meant[name]));
    if (random.oneIn(3))
      given = given
        .replace(/^\[\](.*)/, "List[$1]")
        .replace(/^Getter/, "Box")
        .replace(/^(<-chan|chan<-)/, "chan");
    return `zero[${random.oneIn(6) ? typeOver(random, [...few, "X"], 2) : given}]()`;
  });
  const written = random.oneIn(6) ? `[${meant.A}]` : "";
  const result = `Out[${[...parameters, "int", "int"].slice(0, 3)}]`;
  const outer = fill(random.pick(constraintForms), () => "int");
  return (
    `func f${index}[${constraints}, ](${types}) (_ ${result}) { return }; ` +
    `func _[X ${outer},]() { var _ Verdict = f${index}${written}(${operands}) }`
  );
}

const binary = words("+¦-¦*¦/¦%¦&¦&^¦<<¦>>¦==¦==¦!=¦<¦&&");
const expressionForms = words(
  `-$¦!$¦^$¦*$¦&$¦<-$¦$[$]¦$[$]¦$[$:]¦$[:$]¦$[$:$:$]¦$.X¦$.V¦$.Get¦$.Get()¦$.(#)¦(#)($)¦(#)($)¦(#)($)¦$($)¦$($...)¦$()¦(#).Get
  len($)¦cap($)¦append($, $)¦append($, $...)¦copy($, $)¦make(#)¦make(#, $)¦make(#, $, $)¦new(#)¦new($)¦min($, $)¦max($)¦complex($, $)¦real($)
  unsafe.Sizeof($)¦unsafe.Add($, $)¦unsafe.Slice($, $)¦unsafe.String($, $)¦unsafe.SliceData($)¦unsafe.Offsetof($.X)¦same($)¦first($)¦two()¦none()
  @{}¦@{$}¦@{$: $}¦@{$, $}¦@{X: $}¦@{{}}¦[...]#{$: $}¦[$]int{}¦map[#]int{$: 1, $: 2}¦func() # { return $ }`.replaceAll(
    "\n",
    "¦",
  ),
);
const statementForms = words(
  `_ = $¦_ = $¦_ = $¦_ = $¦var _ # = $¦var _ # = $¦$ = $¦$ = $¦$, $ = $¦_, _ = $¦$ += $¦$ <<= $¦$++¦$ <- $¦$¦go $()¦defer len($)¦defer $($)
  const _ = $¦const _ # = $¦v := $; _ = v¦if ($) {}¦for range ($) {}¦for k := range ($) { _ = k }¦for _, v := range ($) { _ = v }¦for ($) = range ($) {}
  switch ($) { case $: }¦switch ($) { case $, $: }¦switch { case $: }¦switch ($).(type) { case #, #: }¦switch ($).(type) { case nil, #: }
  select { case $ = <-$: }¦select { case $ <- $: }¦delete($, $)¦clear($)¦close($)¦panic($)¦print($)¦type _ #¦type _ map[#]int¦type _ struct{ % }
  type _ interface{ # | # }¦type _ interface{ ~# }¦func(#) {}($)¦func(...#) {}($, $)`.replaceAll("\n", "¦"),
);
const operandConstraints = words(
  "any¦comparable¦~int¦int | float64¦~int8 | ~uint¦~string | ~[]byte¦~[]int¦Ints | []int¦[2]int | []int¦~map[string]int¦chan int | <-chan int¦*Cell¦Ptr | *Cell¦~func(int) int¦Getter[int]¦Cell | Val¦*[2]int¦~bool",
);

/** A function with one statement over its parameters. */
export function statementLine(random: Random): string {
  const few = random.several(2, 2, () => typeOver(random, [...plainTypes, "T", "T", "T", "T", "T", "T"], 2));
  const type = (): string => (random.oneIn(3) ? typeOver(random, [...plainTypes, "T"], 1) : random.pick(few));
  const expand = (form: string, depth: number): string =>
    form.replace(/[$#@%]/g, (hole) => {
      if (hole === "$") return expression(depth);
      if (hole === "#") return type();
      const named = random.pick([...plainTypes.slice(8), "T", "*T", "Box[T]"]);
      return hole === "%" ? named : ([type()].find((text) => /^(\[|map|struct|[A-Z])/.test(text)) ?? "T");
    });
  const expression = (depth: number): string => {
    if (depth === 0 || random.oneIn(2))
      return random.oneIn(20)
        ? random.pick(genericValues)
        : random.pick(random.oneIn(3) ? constants : ["a", "a", "b", "n"]).replace(/^[-\d].*/, "($&)");
    if (random.oneIn(4)) return `(${expression(depth - 1)} ${random.pick(binary)} ${expression(depth - 1)})`;
    const form = random.pick(expressionForms);
    return /^[-!^*&<]/.test(form) ? `(${expand(form, depth - 1)})` : expand(form, depth - 1);
  };
  return `func _[T ${random.pick(operandConstraints)},](a ${few[0]}, b ${few[1]}, n int) { ${expand(random.pick(statementForms), 2)} }`;
}

/** `T` and `U` are types, `v` a variable, `c` a constant and `f` a function. `#` is a type, and `$` a length. */
const declarationForms = [
  "type T struct{ a #; b # }¦type T struct{ p *# }¦type T [$]int¦type T []#¦type T func(#)¦type T interface{ m(#) }",
  "type U struct{ p *# }¦type U [$]#¦type U #¦type U map[int]#",
  "var v #¦var v *#¦var v = f¦var v int = int($)¦var v = new(#)¦var v any = f¦var v = $",
  "const c = 1¦const c = $¦const c int = int($)",
  "func f() {}¦func f(#) {}¦func f() { _ = v }¦func f() { _ = c }",
].map(words);
const lengthForms = words(
  "1¦c¦c¦unsafe.Sizeof(v)¦unsafe.Sizeof(&v)¦unsafe.Sizeof(f)¦unsafe.Sizeof(new(#))¦len([2]*#{})¦unsafe.Sizeof((*#)(nil))",
);

/** Five declarations that name each other. No alias: gc lets one measure a pointer to itself, and Simmer does not. */
export function cycleLine(random: Random, index: number): string {
  const expand = (form: string): string =>
    form.replace(/[$#]/g, (hole) =>
      expand(random.pick(hole === "$" ? lengthForms : ["T", "U", "int", "int", "[$]int"])),
    );
  const shuffled = declarationForms.map((forms) => ({ rank: random.below(100), text: expand(random.pick(forms)) }));
  const texts = shuffled.sort((left, right) => left.rank - right.rank).map(({ text }) => text);
  return texts.join("; ").replace(/\b[TUvcf]\b/g, `$&_${index}`);
}
