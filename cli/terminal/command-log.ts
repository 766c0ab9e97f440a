// `-x`: shows the commands of a build as a shell would take them.

import type { Origin } from "../../host/process/process.ts";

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
