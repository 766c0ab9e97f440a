// Random expressions of a given type. None has a side effect or can panic, so the order of evaluation cannot matter.

import type { Random } from "../random.ts";
import { bool, floats, type GoType, hasMethods, integers, isComparable, string, summer } from "./types.ts";

export interface Variable {
  name: string;
  type: GoType;
}

export class Expressions {
  /** The variables, and their fields and elements, by type. */
  private readonly places = new Map<GoType, string[]>();

  constructor(
    private readonly random: Random,
    private readonly types: GoType[],
    variables: Variable[],
  ) {
    for (const { name, type } of variables) this.addPlace(name, type);
  }

  private addPlace(text: string, type: GoType) {
    this.places.set(type, [...(this.places.get(type) ?? []), text]);
    if (type.kind === "struct")
      for (const [index, member] of type.members.entries()) this.addPlace(`${text}.f${index}`, member);
    if (type.kind === "array" && type.size > 0)
      this.addPlace(`${text}[${this.random.below(type.size)}]`, type.members[0]);
  }

  place(type: GoType): string | undefined {
    return this.random.pick(this.places.get(type) ?? [undefined]);
  }

  anyPlace(): Variable {
    const type = this.random.pick([...this.places.keys()]);
    return { name: this.place(type) as string, type };
  }

  /** Never a constant, so that no operation on it is refused for overflowing. */
  of(type: GoType, depth = 3): string {
    const { random } = this;
    if (depth <= 0 || random.oneIn(6)) return this.place(type) ?? `same[${type.name}](${this.literal(type, 0)})`;
    const below = (member = type) => this.of(member, depth - 1);
    if (random.oneIn(4)) {
      const holder = random.pick(this.types.filter(({ members }) => members.includes(type)));
      if (holder?.kind === "struct") return `${below(holder)}.f${holder.members.indexOf(type)}`;
      if (holder?.kind === "array" && holder.size > 0) return `${below(holder)}[${below(integers[1])}%${holder.size}]`;
      if (holder?.kind === "slice") return `at(${below(holder)}, ${below(integers[1])})`;
      if (holder?.kind === "map") return `${below(holder)}[${below(integers[1])}%4]`;
      if (holder?.kind === "pointer") return `follow(${below(holder)})`;
      return random.pick([
        () => `choose(${below(bool)}, ${below()}, ${below()})`,
        () => `(cell[${type.name}]{value: ${below()}}).get()`,
        () => `func() ${type.name} { return ${below()} }()`,
        () => (type === summer ? below() : `any(${below()}).(${type.name})`),
        () => (hasMethods(type) ? `as[${type.name}](${below(summer)})` : below()),
      ])();
    }
    return this.operation(type, below, depth);
  }

  private operation(type: GoType, below: (member?: GoType) => string, depth: number): string {
    const { random } = this;
    const operand = () => (random.oneIn(3) ? this.literal(type, 0) : below());
    const binary = (operators: string) => () => `(${below()} ${random.pick(operators.split(" "))} ${operand()})`;
    const converted = () => `${type.name}(${below(random.pick(integers))})`;
    switch (type.kind) {
      case "integer":
        return random.pick([
          binary("+ - * & | ^ &^"),
          binary("+ - *"),
          () => `(${below()} ${random.pick(["/", "%"])} (${operand()} | 1))`,
          () =>
            `(${below()} ${random.pick(["<<", ">>"])} ${random.oneIn(2) ? random.below(70) : `(${below(integers[1])} % ${1 + random.below(80)})`})`,
          () => `(${random.pick(["-", "^"])}${below()})`,
          () => `${random.pick(["min", "max", "blend"])}(${below()}, ${operand()})`,
          converted,
          converted,
          () => `${type.name}(bounded(float64(${below(random.pick(floats))})))`,
          () => `${type.name}(len(${below(string)}))`,
        ])();
      case "float":
        return random.pick([
          binary("+ - *"),
          () => `(${below()} / ${below()})`,
          () => `(-${below()})`,
          () => `${random.pick(["min", "max", "blend"])}(${below()}, ${operand()})`,
          () => `${type.name}(${below(random.pick(floats))})`,
          converted,
        ])();
      case "complex": {
        const part = floats[type.name === "complex64" ? 0 : 1];
        return random.oneIn(2)
          ? `(${below()} ${random.pick(["+", "-", "*", "/"])} ${below()})`
          : `complex(${below(part)}, ${below(part)})`;
      }
      case "bool": {
        const ordered = random.pick([...integers, ...floats, string]);
        const comparable = random.pick(this.types.filter(isComparable));
        return random.pick([
          binary("&& || != =="),
          () => `(!${below()})`,
          () =>
            `(${below(ordered)} ${random.pick(["<", "<=", ">", ">=", "==", "!="])} ${random.oneIn(2) ? below(ordered) : this.literal(ordered, 0)})`,
          () => `(${below(comparable)} == ${below(comparable)})`,
          () => `equal${random.oneIn(2) ? "[any]" : ""}(${below(comparable)}, ${below(comparable)})`,
        ])();
      }
      case "string":
        return random.pick([
          () => `short(${[below(), ...random.several(1, 5, operand)].join(" + ")})`,
          () => `string(rune(${below(integers[3])}))`,
          () => `string([]${random.pick(["byte", "rune"])}(${below()}))`,
        ])();
      case "slice":
        return random.oneIn(2)
          ? this.literal(type, depth)
          : `trim(append(trim(${below()}), ${below(type.members[0])}))`;
      default:
        return this.literal(type, depth);
    }
  }

  literal(type: GoType, depth: number): string {
    const { random } = this;
    const member = (of: GoType) => (depth > 0 && random.oneIn(2) ? this.of(of, depth - 1) : this.literal(of, 0));
    const [element] = type.members;
    switch (type.kind) {
      case "integer": {
        const bits = BigInt(random.oneIn(2) ? random.below(5) : random.below(type.size));
        const value = (1n << bits) + BigInt(random.below(7) - 3) * (random.oneIn(4) ? 1000003n : 1n);
        return `${type.name}(${(type.name[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(type.size, value)})`;
      }
      case "float":
        return `${type.name}(${random.pick([0, 1, -1, 0.1, 2.5, 1e10, -3e-7, 16777217])})`;
      case "complex":
        return `${type.name}(${random.below(9)} + ${random.below(5)}.5i)`;
      case "bool":
        return String(random.oneIn(2));
      case "string":
        return JSON.stringify(
          random.pick([
            "",
            "a",
            "go",
            "abc",
            "simmer",
            "naïve ☃",
            "seventeen letters",
            "a text that is longer than thirty-two bytes",
          ]),
        );
      case "struct":
        return `(${type.name}{${type.members.flatMap((of, index) => (random.oneIn(4) ? [] : `f${index}: ${member(of)}`)).join(", ")}})`;
      case "array":
      case "slice":
        return `(${type.name}{${random.several(0, type.size, () => member(element)).join(", ")}})`;
      case "map":
        return `(${type.name}{${random.several(0, 3, (key) => `${key}: ${member(element)}`).join(", ")}})`;
      case "pointer":
        return random.oneIn(5) ? `${type.name}(nil)` : `new(same[${element.name}](${member(element)}))`;
      default: {
        const concrete = random.pick(this.types.filter(hasMethods));
        return depth <= 0 || concrete === undefined ? "summer(nil)" : `summer(${this.of(concrete, depth - 1)})`;
      }
    }
  }
}
