// `simmer completion`: a script with which a shell completes commands and flags, without starting Simmer.

import { basename } from "node:path";
import { usageError } from "../../host/flags.ts";
import { ExitCode } from "../../host/user-error.ts";
import { commands } from "./commands.ts";

type FlagsByCommand = readonly (readonly [command: string, flags: readonly string[]])[];

function bashScript(table: FlagsByCommand): string {
  const cases = table.map(
    ([command, flags]) => `    ${command}) words="${flags.map((flag) => `-${flag}`).join(" ")}" ;;`,
  );
  return `_simmer() {
  local at=1 current=\${COMP_WORDS[COMP_CWORD]} words=""
  [[ \${COMP_WORDS[at]} == -C ]] && at=3
  [[ \${COMP_WORDS[at]} == watch && $COMP_CWORD -gt $at ]] && at=$((at + 1)) words="build run test"
  [[ \${COMP_WORDS[at]} == help && $COMP_CWORD -gt $at ]] && at=$((at + 1))
  if [[ $COMP_CWORD -eq $at ]]; then
    words=\${words:-"help ${table.map(([command]) => command).join(" ")}"}
  elif [[ $current == -* ]]; then
    case \${COMP_WORDS[at]} in
${cases.join("\n")}
    esac
  else
    words=""
  fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _simmer simmer
`;
}

function fishScript(table: FlagsByCommand): string {
  const lines = table.flatMap(([command, flags]) => [
    `complete -c simmer -n __fish_use_subcommand -f -a ${command}`,
    ...flags.map((flag) => `complete -c simmer -n '__fish_seen_subcommand_from ${command}' -o ${flag}`),
  ]);
  return `${lines.join("\n")}\n`;
}

const scripts = new Map([
  ["bash", bashScript],
  ["zsh", (table: FlagsByCommand): string => `autoload -U +X bashcompinit && bashcompinit\n${bashScript(table)}`],
  ["fish", fishScript],
]);

export async function completion([shell = basename(process.env.SHELL || "bash"), ...rest]: string[]): Promise<number> {
  const script = scripts.get(shell);
  if (script === undefined || rest.length > 0) throw usageError("usage: simmer completion bash|zsh|fish");
  const table = commands.map(async ({ name, flags }) => {
    const shown = Object.entries(await flags()).filter(([, { help }]) => help !== "");
    return [name, shown.map(([flag]) => flag)] as const;
  });
  process.stdout.write(script(await Promise.all(table)));
  return ExitCode.success;
}
