// Help, and the answer to an unknown command.
// yargs lists and suggests commands. It neither parses nor shows flags, since Go's rules and spelling are not Unix's.

import yargs from "yargs";
import type { FlagTable } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { type Command, commands } from "./commands.ts";

function lineWidth(): number {
  return Math.min(process.stdout.columns || 120, 120);
}

/** Breaks between words. The text starts at column `indent`, and so does each further line. */
function wrapped(text: string, indent: number): string {
  const [first, ...rest] = text.split(" ");
  const lines = [first];
  for (const word of rest) {
    const longer = `${lines.at(-1)} ${word}`;
    if (indent + longer.length <= lineWidth()) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.join(`\n${" ".repeat(indent)}`);
}

function flagRows(table: FlagTable): string[] {
  const shown = Object.keys(table).filter((flag) => table[flag].help !== "");
  const labels = shown.map((flag) => `  -${flag}  `);
  const indent = Math.max(...labels.map((label) => label.length));
  return shown.map((flag, index) => labels[index].padEnd(indent) + wrapped(table[flag].help, indent));
}

async function helpFor({ name, operands, summary, example, flags }: Command): Promise<string> {
  const rows = flagRows(await flags());
  const sections = [`simmer ${name} ${operands}`.trimEnd(), wrapped(summary, 0)];
  if (rows.length > 0) sections.push(["Options:", ...rows].join("\n"));
  return [...sections, `Example:\n  ${example}`].join("\n\n");
}

export async function help(words: string[]): Promise<number> {
  const topic = commands.find(({ name }) => name === words[words[0] === "help" ? 1 : 0]);
  if (topic) {
    console.log(await helpFor(topic));
    return ExitCode.success;
  }
  const parser = yargs(words.slice(0, 1))
    .scriptName("simmer")
    .version(false)
    .help(false)
    .detectLocale(false)
    .wrap(lineWidth())
    .usage("$0 COMMAND [flags] [operands]");
  for (const { name, summary } of commands) parser.command(name, summary);
  parser.epilogue(
    'Commands such as env, list, mod and vet go to the go command.\nRun "simmer help COMMAND" for its flags. "simmer --persistent_worker" serves Bazel.',
  );
  const asked = /^(help|--?h|--?help)$/.test(words[0]);
  if (asked || words.length === 0) {
    (asked ? process.stdout : process.stderr).write(`${await parser.getHelp()}\n`);
    return asked ? ExitCode.success : ExitCode.usage;
  }
  let suggestion = "";
  await parser
    .recommendCommands()
    .fail((message) => {
      suggestion ||= ` ${message}`;
    })
    .parseAsync();
  console.error(`simmer ${words[0]}: unknown command.${suggestion}\nRun "simmer help" for usage.`);
  return ExitCode.usage;
}
