// Programs on the order of evaluation. Any operand may be a call that changes every variable in sight.

import { Random } from "../random.ts";
import type { Statement } from "../statement.ts";
import { elements } from "./elements.ts";
import { appended, entries, type Family, families, initializers, operations, places, statements } from "./forms.ts";

const familyNames = Object.keys(families) as Family[];
const packageVariables: Family[] = ["Index", "High", "Text", "Flag"];
/** A program that appends past a capacity, or cuts a list short, would show how much each compiler allocates. */
const assignable = familyNames.filter((family) => family !== "Bytes");
const statementCount = 14;
/** gc crashes on a case that compares a large value, if the value comes from an assertion to a generic type. */
const switchesOnElement = /^switch \$(Element|Pair) /;
const assertingCase = /case .*\.\((E|Pair\[E\])\)/;

class Templates {
  constructor(
    private readonly random: Random,
    /** The families that have a local variable. */
    private readonly locals: Family[],
    /** Whether an operand may be a call with effects. */
    private readonly hasEffects = true,
  ) {}

  fill(template: string, depth: number): string {
    const { random } = this;
    const pairs = [random.pick(assignable), random.pick(assignable)];
    // gc treats the statement differently if the two spellings of the list have no call.
    const list = template.includes("~1")
      ? new Templates(random, this.locals, random.oneIn(4)).fill(random.pick(appended), this.hasEffects ? 1 : 0)
      : "";
    return template.replace(/([$@%])([A-Z]\w*|\*)|([<>~])([12])/g, (_, sign, name, side, number) => {
      if (side === "~") return list;
      const family: Family = side ? pairs[number - 1] : name === "*" ? this.anyFamily() : name;
      if (sign === "$" || side === ">") return this.operand(family, depth);
      return sign === "@" ? this.place(family, depth) : this.target(family, depth);
    });
  }

  statement(isGeneric: boolean): string {
    const template = this.random.pick(statements);
    for (;;) {
      const filled = this.fill(template, 1 + this.random.below(2));
      if (!(isGeneric && switchesOnElement.test(template) && assertingCase.test(filled))) return filled;
    }
  }

  private anyFamily(): Family {
    return this.random.pick(this.random.oneIn(2) ? ["Element", "Flag", "Pair", "Pointer"] : familyNames);
  }

  private operand(family: Family, depth: number): string {
    const { random } = this;
    if (this.hasEffects && random.oneIn(4)) {
      // gc reads an array in a generic call's result at one point if it inlines the call, and at another if not.
      const call = random.pick(family === "Row" || family === "Record" ? ["Call"] : ["Then", "Call"]);
      const value = this.operand(family, depth - 1);
      // gc crashes when it slices a pointer to an array that a generic call returned.
      return family === "RowPointer" ? `${call}(step, []*[4]E{${value}})[0]` : `${call}(step, ${value})`;
    }
    const forms = operations[family];
    if (depth > 0 && forms && random.below(5) < 3) return this.fill(random.pick(forms), depth - 1);
    return this.target(family, depth);
  }

  private target(family: Family, depth: number): string {
    const forms = entries[family];
    return depth > 0 && forms && this.random.oneIn(3)
      ? this.fill(this.random.pick(forms), depth - 1)
      : this.place(family, depth);
  }

  private place(family: Family, depth: number): string {
    const { random } = this;
    const forms = places[family];
    if (depth > 0 && forms && random.oneIn(2)) return this.fill(random.pick(forms), depth - 1);
    if (this.locals.includes(family) && random.oneIn(2)) return `my${family}`;
    if (packageVariables.includes(family) && random.oneIn(3)) return family;
    return `${random.pick(["w", "w.Current"])}.${family}`;
  }
}

/** A run of this many seeds has one element type, since to instantiate a World takes longer than all else. */
export const seedsPerElement = 25;

/** Declares `E`, `w` and `step` for the programs of one run of seeds. */
export function declareWorld(seed: number): string {
  const run = Math.floor(seed / seedsPerElement);
  const { type, value } = elements[run % elements.length];
  const isDefined = new Random(run).oneIn(2);
  const values = [0, 1, 2, 3].map((number) => `E(${value(number)})`);
  return `type E ${isDefined ? "" : "= "}${type}\nvar w = New(${values})\nvar step = w.Step\n`;
}

export interface OrderProgram {
  /** Declares a function with the program's name. */
  concrete: Statement;
  /** For the package `generic`. */
  generic: Statement;
}

export function generateOrderProgram(seed: number, name: string): OrderProgram {
  const random = new Random(~seed);
  const isGeneric = random.oneIn(3);
  const locals = familyNames.filter((family) => family === "Element" || random.oneIn(2));
  const parameters = locals.filter(() => random.oneIn(4));
  const templates = new Templates(random, locals);
  const each = (list: Family[], prefix: string) => list.map((family) => prefix + family).join(", ");
  const statement = `${name}Statement`;
  const body: Statement = [
    `func ${statement}${isGeneric ? "[E comparable]" : ""}(w *World[E], n int,`,
    `${parameters.map((family) => `my${family} ${families[family]},`).join(" ")}) (any, E, any) {`,
    ...locals.filter((family) => !parameters.includes(family)).map((family) => `my${family} := w.${family}`),
    `step := func() { w.See(${each(locals, "my")}); w.Step(); ${each(locals, "my")} = ${each(locals, "w.")} }`,
    // This call keeps the variables in memory, whatever gc inlines.
    "Call(step, 0)",
    "switch n {",
    Array.from({ length: statementCount }, (_, index) => [`case ${index}: ${templates.statement(isGeneric)}`]),
    "}",
    "step(); return nil, w.Element, nil }",
  ];
  const initializer = new Templates(random, []).fill(random.pick(initializers), 0);
  const concrete: Statement = [
    `var ${name}Initialized []any`,
    [[`var ${name}Value = ${initializer}; func init() { ${name}Initialized = ${name}Value }`]],
    `func ${name}() { Run("${name}", ${statementCount + 1}, func(n int) {`,
    `w.Restart(n); defer w.Step(); if n == ${statementCount} { w.See(${name}Initialized...) }`,
    `w.See(${isGeneric ? "generic." : ""}${statement}(w, n, ${each(parameters, "w.")})) }) }`,
  ];
  return isGeneric ? { concrete, generic: body } : { concrete: [...concrete, ...body], generic: [] };
}
