// Command-line flags as Go spells them: `-tags x`, `-tags=x` and `--tags=x` are the same,
// a value may itself start with a dash, and the first operand ends the flags.

import { ExitCode, UserError } from "./user-error.ts";

export interface FlagDefinition {
  /** A switch takes no value. A text keeps its last value, and a list keeps all of them. */
  readonly kind: "switch" | "text" | "list";
  /** Empty for a flag that the help leaves out. */
  readonly help: string;
  /** A value that leaves a switch neither true nor false. */
  readonly undecided?: string;
}

export type FlagTable = Readonly<Record<string, FlagDefinition>>;

interface ValueOfKind {
  switch: boolean;
  text: string;
  list: string[];
}

export type FlagValues<Table extends FlagTable> = {
  -readonly [Name in keyof Table]?: ValueOfKind[Table[Name]["kind"]];
};

export interface Flag {
  readonly name: string;
  readonly value: string | undefined;
}

export function usageError(message: string): UserError {
  return new UserError(message, ExitCode.usage);
}

/** Splits `-name=value`. Null for an operand. */
export function splitFlag(word: string): Flag | null {
  const match = /^--?([^-=][^=]*)(?:=(.*))?$/s.exec(word);
  return match ? { name: match[1], value: match[2] } : null;
}

function switchValue({ name, value }: Flag): boolean {
  if (value === undefined || /^(1|t|T|true|TRUE|True)$/.test(value)) return true;
  if (/^(0|f|F|false|FALSE|False)$/.test(value)) return false;
  throw usageError(`invalid boolean value ${JSON.stringify(value)} for -${name}`);
}

/** Stores one flag of the table in `values`. If its value is the next word, takes that from `rest`. */
export function takeFlag<Table extends FlagTable>(
  table: Table,
  flag: Flag,
  rest: string[],
  values: FlagValues<Table>,
  remedy?: string,
): void {
  if (!Object.hasOwn(table, flag.name))
    throw usageError(`flag provided but not defined: -${flag.name}${remedy ? `\n\t${remedy}` : ""}`);
  const stored = values as Record<string, boolean | string | string[] | undefined>;
  const { kind, undecided } = table[flag.name];
  if (kind === "switch") {
    stored[flag.name] = undecided !== undefined && flag.value === undecided ? undefined : switchValue(flag);
    return;
  }
  const value = flag.value ?? rest.shift();
  if (value === undefined) throw usageError(`flag needs an argument: -${flag.name}`);
  stored[flag.name] = kind === "text" ? value : [...((stored[flag.name] as string[] | undefined) ?? []), value];
}

/** `remedy` is for a flag that the table lacks. */
export function parseFlags<Table extends FlagTable>(
  table: Table,
  words: readonly string[],
  remedy?: string,
): { flags: FlagValues<Table>; operands: string[] } {
  const flags: FlagValues<Table> = {};
  const operands = [...words];
  while (operands.length > 0) {
    const flag = splitFlag(operands[0]);
    if (flag === null) {
      if (operands[0] === "--") operands.shift();
      break;
    }
    operands.shift();
    takeFlag(table, flag, operands, flags, remedy);
  }
  return { flags, operands };
}

/** Splits the value of a flag such as `-ldflags` at spaces. A word may be enclosed in single or double quotes. */
export function splitQuoted(text: string): string[] {
  return [...text.matchAll(/'([^']*)'|"([^"]*)"|(\S+)/g)].map(([, single, double, bare]) => {
    if (bare !== undefined && /^['"]/.test(bare)) throw usageError(`unterminated ${bare[0]} string in: ${text}`);
    return single ?? double ?? bare;
  });
}
