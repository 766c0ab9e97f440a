// The first lines of the `simmer` command, which are a shell script and JavaScript at once.
// As it starts, Node forgets which signals were ignored, as under nohup, and raises the limit on open files. So a shell
// notes both for inherited-state.ts. It also notes the variables that it would itself drop, such as `db.url`.
// A building command goes to the native client, in cli/native, if that was built.

const oddVariables = "LC_ALL=C command -p grep -azv '^[A-Za-z_][A-Za-z0-9_]*=' /proc/$$/environ | command -p base64";

/** From the bundles' folder. In a folder of its own, it is no input under Bazel. */
export const nativeClient = "native/client";

const startNativeClient = [
  'SIMMER_FIELD=$(command -p readlink -f -- "$0" 2>/dev/null)',
  `[ -x "\${SIMMER_FIELD%/*}/${nativeClient}" ]`,
  `exec "\${SIMMER_FIELD%/*}/${nativeClient}" "$SIMMER_FIELD" "$@"`,
].join(" && ");

const steps = [
  'while read -r SIMMER_FIELD SIMMER_LAUNCH && [ "$SIMMER_FIELD" != SigIgn: ]; do :; done 2>/dev/null </proc/$$/status',
  // The rest takes milliseconds, and only matters to a program that is run.
  `[ "$1" = build ] || SIMMER_FIELD=$({ ulimit -Sn; ${oddVariables}; } 2>/dev/null)`,
  // The kernel limits the length of a variable.
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the shell's syntax.
  '[ "$1" = build ] || [ ${#SIMMER_FIELD} -gt 120000 ] || SIMMER_LAUNCH="$SIMMER_LAUNCH $SIMMER_FIELD"',
  "export SIMMER_LAUNCH",
  `case $1 in build|install|run|test) ${startNativeClient};; esac`,
  'exec node "$0" "$@"',
];

export const launcher = `#!/bin/sh\n":" //; ${steps.join("; ")}\n`;
