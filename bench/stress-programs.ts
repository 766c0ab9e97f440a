// Generated programs that grow in one direction each.

/** The files of a module `example.com/grown`, whose root is a main package. */
export type Sources = Record<string, string>;

export interface StressProgram {
  /** The larger of the two sizes. */
  readonly size: number;
  readonly sources: (size: number) => Sources;
}

function repeated(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");
}

function program(declarations: string, statement: string): Sources {
  return { "main.go": `package main\n\n${declarations}\nfunc main() { ${statement} }\n` };
}

/** Twenty lines, which call the function of half the index. */
function ordinaryFunction(index: number): string {
  return `func F${index}(words []string, counts map[string]int) (int, *Item) {
	total := ${index}
	item := &Item{Name: "item ${index}"}
	for position, word := range words {
		switch {
		case len(word) > ${index % 17}:
			counts[word] += position
		case word == item.Name:
			item.Parts = append(item.Parts, word+"${index}")
		default:
			total += counts[word] * ${index + 3}
		}
	}
	if total%${index + 2} == 1 && len(words) > 0 {
		more, other := F${index >> 1}(words[1:], counts)
		return total + more, other
	}
	return total, item
}
`;
}

function ordinaryFunctions(count: number): string {
  return `type Item struct {\n\tName string\n\tParts []string\n}\n\n${repeated(count, ordinaryFunction)}`;
}

function packages(count: number): Sources {
  const sources = program(`import "example.com/grown/p${count - 1}"\n`, `println(p${count - 1}.Run(nil))`);
  for (let index = 0; index < count; index++) {
    const imported = [...new Set([index - 1, index >> 1])].filter((other) => other >= 0 && other < index);
    sources[`p${index}/p.go`] = `package p${index}
${imported.map((other) => `import "example.com/grown/p${other}"\n`).join("")}
${ordinaryFunctions(8)}
func Run(words []string) int {
	total, _ := F7(words, nil)
	${imported.map((other) => `if total < 0 { total += p${other}.Run(words) }`).join("\n\t")}
	return total
}
`;
  }
  return sources;
}

/** One function, of statements that may use `n`, `text` and `list`. */
function oneFunction(body: string, declarations = ""): Sources {
  const helper = "//go:noinline\nfunc next(n int) (int, *int) { return n + 1, &n }\n";
  const huge = `func huge(n int, text string, list []int) int {\n${body}\treturn n + len(text) + len(list)\n}\n`;
  return program(`${declarations}${helper}\n${huge}`, 'println(huge(1, "a", nil))');
}

const statementKinds = [
  (index: number) => `a${index}, p${index} := next(n); n += a${index} + *p${index}`,
  (index: number) => `if n%${index + 2} == 0 { n += len(text) } else { list = append(list, n) }`,
  (index: number) => `for _, item := range list { n ^= item + ${index} }`,
  (index: number) => `var s${index} [2]string; s${index}[n&1] = text; text = s${index}[0] + "x"`,
];

export const stressPrograms: Record<string, StressProgram> = {
  packages: { size: 500, sources: packages },
  // 200,000 lines.
  functions: {
    size: 10_000,
    sources: (size) => program(ordinaryFunctions(size), `n, _ := F${size - 1}(nil, nil); println(n)`),
  },
  statements: {
    size: 20_000,
    sources: (size) => oneFunction(repeated(size, (index) => statementKinds[index % statementKinds.length](index))),
  },
  cases: {
    size: 10_000,
    sources: (size) =>
      oneFunction(
        `switch n {\n${repeated(size, (index) => `case ${3 * index}: n, _ = next(n + ${index})`)}}\n` +
          `switch text {\n${repeated(size, (index) => `case "word ${index}": n += ${index}`)}}\n`,
      ),
  },
  types: {
    size: 5000,
    sources: (size) =>
      oneFunction(
        `switch value := boxed.(type) {\n${repeated(size, (index) => `case *T${index}: n += value.Get()`)}}\n`,
        `var boxed any\n${repeated(size, (index) => `type T${index} struct{ n int }\nfunc (t T${index}) Get() int { return t.n }`)}`,
      ),
  },
  methods: {
    size: 10_000,
    sources: (size) =>
      program(
        `type T struct{ n int }\n${repeated(size, (index) => `func (t *T) M${index}() int { if t.n > 0 { return t.M${index >> 1}() }; return ${index} }`)}`,
        `println(new(T).M${size - 1}())`,
      ),
  },
  elements: {
    size: 100_000,
    sources: (size) =>
      program(
        `var table = []struct{ name string; value int }{\n${repeated(size, (index) => `{"name ${index}", ${index}},`)}}\n` +
          `var index = map[string]*int{\n${repeated(size / 10, (index) => `"key ${index}": &table[${index}].value,`)}}\n`,
        "println(len(table), len(index))",
      ),
  },
  calls: {
    size: 20_000,
    sources: (size) =>
      program(
        `type Entry struct{ number *int; names []string; extra any }\n//go:noinline\nfunc boxed(n int) *int { return &n }\n` +
          `var table = []*Entry{\n${repeated(size, (index) => `{boxed(${index}), []string{"a"}, ${index}},`)}}\n`,
        "println(len(table))",
      ),
  },
  variables: {
    size: 20_000,
    sources: (size) =>
      program(
        `func boxed(n int) *int { return &n }\nvar v${size} = boxed(0)\n${repeated(size, (index) => `var v${index} = boxed(*v${index + 1} + 1)`)}`,
        "println(*v0)",
      ),
  },
};
