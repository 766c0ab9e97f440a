// Starts a program through a shell where Node cannot do so exactly: with bytes that are not UTF-8, or after a step such
// as `trap`. What the shell would change of the environment is put back.

import { encodeText, hasStrayBytes } from "../byte-strings.ts";
import type { Environment } from "./process.ts";

const shellsOwn = /^(PWD|OLDPWD|SHLVL|_|IFS|OPTIND|PPID|PS[1-4])$/;
const setByShell = ["PWD", "SHLVL", "_"];

function withBytes(word: string): string {
  const pieces = word.split(/([\udc80-\udcff])/u).map((piece, index) => {
    return index % 2 === 0
      ? `'${piece.replaceAll("'", "'\\''")}'`
      : `"$(printf '\\${encodeText(piece)[0].toString(8)}')"`;
  });
  return pieces.join("");
}

/** Gives the command and the environment for `spawn`. `steps` are shell commands, and hold no text of the user's. */
export function exactCommand(
  command: readonly string[],
  environment: Environment,
  steps: readonly string[] = [],
): { command: readonly string[]; environment: Environment } {
  const variables = Object.entries(environment).filter(([, value]) => value !== undefined);
  const isStray = (variable: readonly unknown[]): boolean => hasStrayBytes(variable.join("="));
  if (steps.length === 0 && !command.some(hasStrayBytes) && !variables.some(isStray)) return { command, environment };
  const survives = (variable: [string, unknown]): boolean =>
    /^[A-Za-z_]\w*$/.test(variable[0]) && !shellsOwn.test(variable[0]) && !isStray(variable);
  const words = [
    "/usr/bin/env",
    ...setByShell.flatMap((name) => ["-u", name]),
    "--",
    ...variables.filter((variable) => !survives(variable)).map((variable) => variable.join("=")),
    // env would take such a name for one more variable.
    ...(command[0].includes("=") ? ["nice", "-n", "0"] : []),
    ...command,
  ];
  const operands = words.some(hasStrayBytes)
    ? words.map((word, index) => (hasStrayBytes(word) ? withBytes(word) : `"\${${index + 1}}"`)).join(" ")
    : '"$@"';
  return {
    command: ["/bin/sh", "-c", [...steps, `exec ${operands}`].join("; "), "sh", ...words],
    environment: Object.fromEntries(variables.filter(survives)),
  };
}
