// The first lines of the `simmer` command, which are a shell script and JavaScript at once.
// As it starts, Node forgets which signals were ignored, as under nohup, and raises the limit on open files. So a shell
// notes both for inherited-state.ts. It also notes the variables that it would itself drop, such as `db.url`.

const oddVariables = "LC_ALL=C command -p grep -azv '^[A-Za-z_][A-Za-z0-9_]*=' /proc/$$/environ | command -p base64";

const steps = [
  'while read -r SIMMER_FIELD SIMMER_LAUNCH && [ "$SIMMER_FIELD" != SigIgn: ]; do :; done 2>/dev/null </proc/$$/status',
  // The rest takes milliseconds, and only matters to a program that is run.
  `[ "$1" = build ] || SIMMER_FIELD=$({ ulimit -Sn; ${oddVariables}; } 2>/dev/null)`,
  // The kernel limits the length of a variable.
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the shell's syntax.
  '[ "$1" = build ] || [ ${#SIMMER_FIELD} -gt 120000 ] || SIMMER_LAUNCH="$SIMMER_LAUNCH $SIMMER_FIELD"',
  "export SIMMER_LAUNCH",
  'exec node "$0" "$@"',
];

export const launcher = `#!/bin/sh\n":" //; ${steps.join("; ")}\n`;
