// `simmer api`: prints a package's export data.

import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type ApiEntry, apiEntries } from "../../compiler/api/entries.ts";
import { ExportDataError } from "../../compiler/export/encoding.ts";
import { openExportData } from "../../compiler/export/export-file.ts";
import type { Invocation } from "../../driver/session/session.ts";
import { buildFlags } from "../../driver/session/settings.ts";
import { type FlagTable, parseFlags, usageError } from "../../host/flags.ts";
import type { Caller } from "../../host/process/caller.ts";
import { ExitCode, UserError } from "../../host/user-error.ts";
import { building, plainTerminal } from "./build-setup.ts";

export const apiFlags = {
  json: { kind: "switch", help: "print one JSON object a line" },
  ...buildFlags,
} as const satisfies FlagTable;

function asText({ kind, name, typeParameters = "", type, value, owner }: ApiEntry): string {
  if (kind === "func") return `func ${name}${type.slice("func".length)}`;
  if (kind === "method") return `\tmethod ${name}${type.slice("func".length)}  // ${owner}`;
  if (kind === "field") return `\tfield ${name} ${type}  // ${owner}`;
  if (kind === "alias") return `type ${name}${typeParameters} = ${type}`;
  return `${kind} ${name}${typeParameters} ${type}${value === undefined ? "" : ` = ${value}`}`;
}

function print(caller: Caller, file: string, asJson: boolean): number {
  try {
    const lines = apiEntries(openExportData(readFileSync(file))).map((entry) =>
      asJson ? JSON.stringify(entry) : asText(entry),
    );
    // A tag may hold bytes that are not UTF-8, which the round trip replaces.
    caller.write("stdout", Buffer.from(lines.map((line) => `${line}\n`).join(""), "latin1").toString());
    return ExitCode.success;
  } catch (error) {
    throw error instanceof ExportDataError ? new UserError(`cannot read ${file}: ${error.message}`) : error;
  }
}

export async function api(words: string[], invocation: Invocation): Promise<number> {
  const { flags, operands } = parseFlags(apiFlags, words);
  const asJson = flags.json ?? false;
  if (operands.length > 1 && !operands.every((name) => name.endsWith(".go")))
    throw usageError("usage: simmer api [-json] PACKAGE");
  const { caller } = invocation;
  const file = resolve(caller.folder, flags.C ?? ".", operands[0] ?? ".");
  if (/\.[ax]$/.test(file) && statSync(file, { throwIfNoEntry: false })?.isFile()) return print(caller, file, asJson);

  return building(
    invocation,
    { flags, listWords: ["--", ...operands], trimByDefault: true, isOwnCommand: true, newTerminal: plainTerminal },
    async ({ session, builder }, terminal) => {
      const { roots } = session.graph;
      if (roots.length !== 1)
        throw new UserError(`api takes one package that has export data, but ${operands[0]} names ${roots.length}`);
      if (!roots[0].hasCode) throw new UserError(`no non-test Go files in ${roots[0].listed.Dir}`);
      const blob = await builder.interfaceOf(roots[0]);
      // A package can still fail after it has given its interface.
      if (blob === null || (await builder.archiveOf(roots[0])) === null) return ExitCode.failure;
      terminal.clearProgress();
      return print(caller, session.store.pathOf(blob), asJson);
    },
  );
}
