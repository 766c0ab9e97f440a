// Random well-typed programs on values of many types. Every variable is declared at the top of its function, so that any statement can be
// taken out and the rest still compiles: that is how a failure is shrunk.

import { Random } from "../random.ts";
import { type Statement, text } from "../statement.ts";
import { Expressions, type Variable } from "./expressions.ts";
import {
  bool,
  declare,
  type GoType,
  hasMethods,
  integers,
  inventTypes,
  prelude,
  string,
  summer,
  sumOf,
} from "./types.ts";

interface Signature {
  name: string;
  parameters: Variable[];
  results: Variable[];
}

class Statements {
  private readonly expressions: Expressions;

  constructor(
    private readonly random: Random,
    private readonly types: GoType[],
    variables: Variable[],
    private readonly callees: Signature[],
  ) {
    this.expressions = new Expressions(random, types, variables);
  }

  block(depth: number, inLoop = false): Statement[] {
    return this.random.several(1, 1 + 2 * depth, () =>
      depth > 0 && this.random.oneIn(2) ? this.compound(depth - 1, inLoop) : [this.simple(inLoop)],
    );
  }

  call(callee: Signature): string {
    return `${callee.name}(${callee.parameters.map(({ type }) => this.expressions.of(type, 1)).join(", ")})`;
  }

  private simple(inLoop: boolean): string {
    const { random, expressions } = this;
    const { name, type } = expressions.anyPlace();
    const value = () => expressions.of(type);
    const other = expressions.anyPlace();
    const callee = random.pick(this.callees);
    switch (random.below(14)) {
      case 0:
        return `${name}, ${other.name} = ${value()}, ${expressions.of(other.type)}`;
      case 1:
        return `note(${sumOf(type, value())})`;
      case 2:
        return `{ p := &${name}; deepen(${random.below(40)}); *p = ${value()} }`;
      case 3:
        return `{ c := cell[${type.name}]{value: ${name}}; swap := c.swap; swap(${value()}); ${name} = c.get() }`;
      case 4:
        return `if ${expressions.of(bool)} && ${expressions.of(bool)} { ${random.pick(inLoop ? ["break", "continue"] : ["return", `panic(${expressions.of(string, 1)})`])} }`;
      case 5:
      case 6:
      case 7: {
        if (callee === undefined) break;
        const targets = callee.results.map((result) => expressions.place(result.type) ?? "_");
        const call = this.call(callee);
        if (random.oneIn(5)) return `defer ${call}`;
        return targets.length === 0
          ? call
          : `${targets.join(", ")} = ${random.oneIn(4) ? call.replace(/^\w+/, "same($&)") : call}`;
      }
      case 8:
      case 9:
        if (type.kind === "integer" || type.kind === "float")
          return `${name} ${random.pick(["+=", "-=", "*="])} ${value()}`;
        // A map or slice that held an interface could come to hold itself.
        if (type.kind === "map" && isFlat(type))
          return `if ${name} != nil { ${name}[${expressions.of(integers[1])}%4] = ${expressions.of(type.members[0])} }`;
        if (type.kind === "slice" && isFlat(type))
          return `if len(${name}) > 0 { ${name}[0] = ${expressions.of(type.members[0])} }`;
    }
    return `${name} = ${value()}`;
  }

  private compound(depth: number, inLoop: boolean): Statement {
    const { random, expressions } = this;
    const block = (isLoop = inLoop) => this.block(depth, isLoop);
    const integer = random.pick(integers);
    switch (random.below(9)) {
      case 0:
        return [`for i := range ${integer.name}(${1 + random.below(4)}) { note(uint64(i))`, block(true), "}"];
      case 1:
        return ["for i := 0; i < 3; i++ { defer func() { note(uint64(i)) }()", block(true), "}"];
      case 2: {
        const cases = random.several(1, 11, (key) => [
          `case ${key * (1 + (integer.size % 3))}:`,
          random.oneIn(3) ? block(false) : [[`note(${key})`]],
        ]);
        return [`switch ${expressions.of(integer)} % 16 {`, ...cases.flat(), "default:", block(false), "}"];
      }
      case 3: {
        const cases = this.types
          .filter((type) => hasMethods(type) && random.oneIn(2))
          .map((type) => [`case ${type.name}: note(v.sum())`, block(false)]);
        return [`switch v := ${expressions.of(summer)}.(type) {`, ...cases.flat(), "default: _ = v }"];
      }
      case 4:
        return [`${random.oneIn(2) ? "defer " : ""}func() {`, block(false), "}()"];
      case 5:
        return [
          "for v := range func(yield func(int) bool) { _ = yield(1) && yield(2) } { note(uint64(v))",
          block(true),
          "}",
        ];
      default:
        return [`if ${expressions.of(bool)} {`, block(), "} else {", block(), "}"];
    }
  }
}

function isFlat(type: GoType): boolean {
  return type.kind !== "interface" && type.members.every(isFlat);
}

export function generateValueProgram(seed: number, name: string): Statement {
  const random = new Random(seed);
  const types = inventTypes(random, name);
  const variables = (prefix: string, least: number, most: number) =>
    random.several(least, most, (index) => ({
      name: `${prefix}${index}`,
      type: random.pick(random.oneIn(3) ? types.slice(-9) : types),
    }));
  const list = (members: Variable[]) => members.map((member) => `${member.name} ${member.type.name}`).join(", ");
  const initial = (members: Variable[], outer: Variable[]) =>
    members.map(
      (member) =>
        `var ${member.name} ${member.type.name} = ${new Expressions(random, types, outer).literal(member.type, 1)}`,
    );

  const globals = variables(`${name}g`, 2, 4);
  const declarations: Statement = [...types.map(declare), ...initial(globals, [])];
  const callees: Signature[] = [];
  for (let index = 0; index < 4; index++) {
    const isEntry = index === 3;
    const signature = {
      name: isEntry ? name : `${name}f${index}`,
      parameters: isEntry ? [] : variables("a", 0, random.oneIn(2) ? 22 : 5),
      results: isEntry ? [] : variables("r", 0, random.oneIn(3) ? 12 : 2),
    };
    const locals = variables("v", 4, 9);
    const own = [...signature.parameters, ...signature.results, ...locals];
    const statements = new Statements(random, types, [...globals, ...own], callees);
    const entryCalls = isEntry ? callees.map((callee) => [statements.call(callee)]) : [];
    declarations.push(
      `func ${signature.name}(${list(signature.parameters)}) (${list(signature.results)}) {`,
      "if fuel--; fuel < 0 { return }",
      // Without a deferred call, a panic ends the program early and the results stay in registers.
      isEntry || random.oneIn(2)
        ? "defer func() { if e := recover(); e != nil { note(sum_string(e.(string))) } }()"
        : "",
      ...initial(locals, [...globals, ...signature.parameters]),
      [...entryCalls, ...statements.block(2), ...statements.block(2), ...statements.block(1)],
      ...[...own, ...globals].map((variable) => `note(${sumOf(variable.type, variable.name)})`),
      "return }",
    );
    callees.push(signature);
  }
  return declarations;
}

/** A main package that runs each program and prints its name and checksum. `first` is what it calls before. */
export function valueSource(programs: { name: string; values: Statement }[], imports: string, first: string[]): string {
  const calls = [...first, ...programs.map(({ name }) => `run("${name}", ${name})`)];
  const declarations = programs.map(({ values }) => text(values)).join("\n");
  return `package main\n${imports}\n${prelude}\n${declarations}\nfunc main() {\n${calls.join("\n")}\n}\n`;
}
