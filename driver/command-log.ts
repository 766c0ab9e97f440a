// `-x`: shows the commands of a build as a shell would take them.

import type { Action } from "../worker/actions.ts";
import type { Origin } from "../worker/process.ts";

/** The arguments that give this action. */
export function commandOf({ kind, ...fields }: Action): string[] {
  const isOperand = (name: string): boolean => ["linkerFlags", "files", "main"].includes(name);
  const entries = Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const flags = entries.filter(([name, value]) => !isOperand(name as string) && value);
  return [
    kind,
    ...flags.map(([name, value]) => (value === true ? `-${name}` : `-${name}=${value}`)),
    ...entries.filter(([name]) => isOperand(name as string)).map(([, value]) => String(value)),
  ];
}

function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandLog(print: (text: string) => void): NonNullable<Origin["onCommand"]> {
  let current = "";
  return (folder, command) => {
    print(`${folder === current ? "" : `cd ${quoted(folder)}\n`}${command.map(quoted).join(" ")}\n`);
    current = folder;
  };
}
