"""How actions reach the worker."""

load(":toolchain_type.bzl", "toolchain_of")

def action_arguments(ctx, action):
    """Starts an action's arguments. They all go into one file, which Bazel turns into a work request."""
    arguments = ctx.actions.args()
    arguments.use_param_file("@%s", use_always = True)
    arguments.set_param_file_format("multiline")
    arguments.add(action)
    arguments.add("-goroot", toolchain_of(ctx).go_root)
    return arguments

def run_on_worker(ctx, arguments, **kwargs):
    """Declares an action that a persistent worker may run."""
    toolchain = toolchain_of(ctx)

    # With one key, all mnemonics share a process.
    requirements = {"supports-worker-cancellation": "1", "supports-workers": "1", "worker-key-mnemonic": "Simmer"}
    startup = []
    if toolchain.worker_protocol == "json":
        # Bazel 4 multiplexes only protobuf.
        requirements["requires-worker-protocol"] = "json"
        startup.append("--worker_protocol=json")
    else:
        requirements["supports-multiplex-sandboxing"] = "1"
        requirements["supports-multiplex-workers"] = "1"
    ctx.actions.run(
        executable = toolchain.launcher,
        tools = toolchain.runtime,
        arguments = startup + [arguments],
        # Bazel 4 keeps a multiplex worker whose files have changed, but not one whose environment has.
        env = {"SIMMER_IDENTITY": toolchain.identity},
        execution_requirements = requirements,
        **kwargs
    )

def write_lines(ctx, name, items, map_each):
    """Writes a file whose lines are made only if the action that reads it runs."""
    lines = ctx.actions.args()
    lines.set_param_file_format("multiline")
    lines.add_all(items, map_each = map_each)
    file = ctx.actions.declare_file(name)
    ctx.actions.write(file, lines)
    return file
