// A program of several packages, written from templates. Each choice in it is remembered under its place in the
// templates, so an edit makes a few choices again and leaves the rest of the text alone.

import { Random } from "../generated/random.ts";
import type { SourcePackage } from "./builder.ts";
import { declarations, gaps, loop, mistakes, rareGaps, rules, standardPackages } from "./templates.ts";

const packageNames = ["base", "low", "high", "top"];
const pathOf = (name: string): string => `example.com/${name}`;
const importable = [...packageNames.map(pathOf), ...standardPackages];
const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

const central = declarations.flatMap((text, index) =>
  /^\$pragma func (NewW2?|Get|Small|\(.*\) Put)\(/.test(text) ? index : [],
);

/** Splits at the bars that are in no inner choice. */
function alternativesOf(text: string): string[] {
  const alternatives = [""];
  let depth = 0;
  for (const char of text) {
    depth += Number(char === "«") - Number(char === "»");
    if (char === "¦" && depth === 0) alternatives.push("");
    else alternatives[alternatives.length - 1] += char;
  }
  return alternatives;
}

function closingOf(text: string, opening: number): number {
  let end = opening + 1;
  while (text[end] !== "»") end = (text[end] === "«" ? closingOf(text, end) : end) + 1;
  return end;
}

export class GeneratedProgram {
  private readonly random: Random;
  private choices = new Map<string, number>();
  private beforeEdit = this.choices;
  /** The choices that the text has now, as `PACKAGE DECLARATION PLACE`, with their numbers of alternatives. */
  private readonly live = new Map<string, number>();
  private mistakeAt: string | null = null;
  private readonly gapPlaces: string[] = [];

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  /** Call `packages` first. Gives the places that it changed. */
  edit(): string[] {
    const { random } = this;
    this.beforeEdit = new Map(this.choices);
    if (random.below(40) === 0) {
      this.mistakeAt = random.pick(this.gapPlaces);
      return [this.mistakeAt];
    }
    const gapPlaces = new Set(this.gapPlaces);
    const pkg = random.below(packageNames.length);
    return Array.from({ length: 1 + random.below(3) }, () => {
      // Half of the changes go where the most callers see them. For the rest, any declaration is as likely as another.
      const isCentral = random.oneIn(2);
      const prefix = `${pkg} ${isCentral ? random.pick(central) : random.below(declarations.length + 1)} `;
      const places = [...this.live.keys()].filter((each) => each.startsWith(prefix));
      const inCode = places.filter((each) => each.includes("/") && !each.endsWith(" /0") && !gapPlaces.has(each));
      const place = random.pick(isCentral ? inCode : places);
      this.choices.set(
        place,
        (this.choices.get(place) as number) + 1 + random.below((this.live.get(place) as number) - 1),
      );
      return place;
    });
  }

  undo(): void {
    this.choices = this.beforeEdit;
    this.mistakeAt = null;
  }

  /** Makes every choice again. */
  restart(): void {
    this.choices.clear();
  }

  packages(): SourcePackage[] {
    this.live.clear();
    this.gapPlaces.length = 0;
    return packageNames.map((name, pkg) => {
      const placed = declarations.map((template, index) => {
        const place = `${pkg} ${index} `;
        const [file, rank] = [this.choose(`${place}file`, [0, 0, 0, 1]), this.choose(`${place}rank`, [0, 1, 1, 1, 2])];
        const before = this.choose(`${place}gap`, gaps);
        return { file, rank, text: `${before}\n${this.expand(template, pkg, place)}\n` };
      });
      const textOf = (file: number): string =>
        placed
          .filter((each) => each.file === file)
          .sort((left, right) => left.rank - right.rank)
          .map(({ text }) => text)
          .join("");
      const place = `${pkg} ${declarations.length} `;
      const version = this.choose(`${place}version`, ["", "//go:build go1.21\n\n"]);
      const extra = this.choose(`${place}import`, [...importable.slice(0, pkg), "sync/atomic", "unsafe", "strings"]);
      const files = {
        "a.go": fileOf(name, textOf(0)),
        [this.choose(`${place}name`, ["b.go", "renamed.go"])]: fileOf(name, textOf(1)),
        "loop.go": version + fileOf(name, `import _ "${extra}"\n${loop}`),
      };
      const added = `package ${name}\nfunc init() { type local int; Any = local(0) }\n`;
      return { path: pathOf(name), files: this.choose(`${place}added`, [files, { "0.go": added, ...files }]) };
    });
  }

  private choose<Item>(place: string, items: readonly Item[]): Item {
    if (!this.choices.has(place)) this.choices.set(place, this.random.below(1 << 20));
    if (items.length > 1) this.live.set(place, items.length);
    return items[(this.choices.get(place) as number) % items.length];
  }

  private expand(template: string, pkg: number, outer: string): string {
    let text = "";
    for (let at = 0; at < template.length; at++) {
      const [char, place] = [template[at], `${outer}/${at}`];
      if (char === "«" || char === "$") {
        const rule = /^\$(\w+)/.exec(template.slice(at, at + 20))?.[1];
        const end = rule === undefined ? closingOf(template, at) : at + rule.length;
        const all = alternativesOf(rule === undefined ? template.slice(at + 1, end) : rules[rule]);
        const possible = all.filter((alternative) => pkg > 0 || !alternative.includes("↓"));
        const chosen = this.choose(place, possible);
        text += this.expand(chosen, pkg, `${place}.${possible.indexOf(chosen)}`);
        at = end;
      } else if (char === "@" || char === "↓") {
        // Mostly the next package down, so that the others are often not imported directly.
        const earlier = [
          ...packageNames.slice(0, pkg),
          ...packageNames
            .slice(0, pkg)
            .slice(-1)
            .flatMap((name) => [name, name, name, name]),
        ];
        const qualifiers = earlier.map((name) => `${name}.`);
        text += this.choose(place, char === "↓" ? qualifiers : [...qualifiers, "", ...qualifiers.map(() => "")]);
      } else text += char === "¶" ? this.gap(place) : char;
    }
    return text;
  }

  private gap(place: string): string {
    this.gapPlaces.push(place);
    // A file with a line directive keeps no code, so few may have one.
    const gap = this.choose(place, gaps);
    const draw = this.choices.get(place) as number;
    if (place === this.mistakeAt) return gap + this.random.pick(mistakes);
    return draw % 151 === 0 ? rareGaps[draw % rareGaps.length] : gap;
  }
}

function fileOf(name: string, text: string): string {
  const used = importable.filter((path) => text.includes(`${nameOf(path)}.`));
  return `package ${name}\n\n${used.map((path) => `import "${path}"\n`).join("")}${text}`;
}
