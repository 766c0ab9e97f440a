// Help, and the answer to an unknown command.
// yargs describes the commands but does not parse their flags, since Go's rules for flags are not Unix's.

import yargs, { type Argv } from "yargs";
import { ExitCode } from "../../host/user-error.ts";
import { type Command, commands } from "./commands.ts";

const goCommands = ["bug", "doc", "env", "fix", "fmt", "generate", "get", "list", "mod", "tool", "vet", "work"];

function newParser(words: string[]): Argv {
  return yargs(words)
    .scriptName("simmer")
    .version(false)
    .help(false)
    .detectLocale(false)
    .wrap(Math.min(process.stdout.columns ?? 120, 120));
}

async function helpFor({ name, operands, summary, example, flags }: Command): Promise<string> {
  const parser = newParser([]).usage(`$0 ${name} ${operands}\n\n${summary}`);
  for (const [flag, { help }] of Object.entries(await flags())) {
    if (help !== "") parser.option(flag, { describe: help });
  }
  // Go spells even a long flag with one dash.
  const text = (await parser.getHelp()).replace(/^ +--?(\S+) +/gm, (indented, flag: string) =>
    `  -${flag}`.padEnd(indented.length),
  );
  return `${text}\n\nExample:\n  ${example}`;
}

export async function explain(words: string[]): Promise<number> {
  const topic = commands.find(({ name }) => name === words[words[0] === "help" ? 1 : 0]);
  if (topic) {
    console.log(await helpFor(topic));
    return ExitCode.success;
  }
  const parser = newParser(words.slice(0, 1)).usage("$0 COMMAND [flags] [operands]");
  for (const { name, summary } of commands) parser.command(name, summary);
  parser.epilogue('Run "simmer help COMMAND" for its flags. "simmer --persistent_worker" serves Bazel.');
  const asked = /^(help|--?h|--?help)$/.test(words[0]);
  if (asked || words.length === 0) {
    (asked ? process.stdout : process.stderr).write(`${await parser.getHelp()}\n`);
    return asked ? ExitCode.success : ExitCode.usage;
  }
  if (goCommands.includes(words[0])) {
    console.error(`simmer ${words[0]}: unknown command. Use "go ${words[0]}", which works beside Simmer.`);
    return ExitCode.usage;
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
