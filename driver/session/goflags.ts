// GOFLAGS: defaults for a command's flags. As with the go command, it may hold flags that are meant for other commands.

import { type FlagTable, type FlagValues, splitFlag, splitQuoted, takeFlag } from "../../host/flags.ts";

/** Gives the table's name for a flag, or null if the command does not take that flag from GOFLAGS. */
export type FlagNaming = (name: string) => string | null;

/** `go list` reports a word that is no flag of any go command. */
export function withGoflags<Table extends FlagTable>(
  table: Table,
  given: FlagValues<Table>,
  goflags: string,
  // Only `go test` has a -trace.
  nameOf: FlagNaming = (name) => (Object.hasOwn(table, name) && name !== "trace" ? name : null),
): FlagValues<Table> {
  const defaults: FlagValues<Table> = {};
  for (const flag of splitQuoted(goflags).map(splitFlag)) {
    const name = flag && nameOf(flag.name);
    if (flag && name) takeFlag(table, { ...flag, name }, [], defaults);
  }
  const merged: Record<string, unknown> = { ...defaults, ...given };
  for (const [name, values] of Object.entries(defaults)) {
    if (Array.isArray(values)) merged[name] = [...values, ...((given[name] as string[] | undefined) ?? [])];
  }
  return merged as FlagValues<Table>;
}
