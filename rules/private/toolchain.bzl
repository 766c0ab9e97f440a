"""The toolchain, and how its actions reach the worker.

The rules name the toolchain by label. There is only one to choose from, and on Bazel 4 toolchain
resolution loads the Java and C++ toolchains too, which downloads their rules.
"""

SimmerToolchainInfo = provider(
    doc = "Everything that Simmer's actions need besides the user's sources.",
    fields = {
        "launcher": "The script that starts Simmer.",
        "runtime": "A depset of the files that the launcher needs.",
        "assembler": "A depset of the SDK's assembler and its headers.",
        "linker": "The SDK's linker.",
        "go_root": "The folder that holds those tools.",
        "object_header": "The first line of the SDK's objects.",
        "standard_archives": "A struct(config, files) for the link action.",
        "standard_interfaces": "A struct(config, files) for the compile action.",
    },
)

TOOLCHAIN_ATTRIBUTES = {
    "_toolchain": attr.label(default = Label("@simmer_sdk//:toolchain"), providers = [SimmerToolchainInfo]),
}

def toolchain_of(ctx):
    return ctx.attr._toolchain[SimmerToolchainInfo]

def _import_config(ctx, suffix, packages):
    """Writes an importcfg for a dict from file targets to import paths, and returns it with the files."""
    files = []
    lines = []
    for target, importpath in packages.items():
        file = target.files.to_list()[0]
        files.append(file)
        lines.append("packagefile %s=%s\n" % (importpath, file.path))
    config = ctx.actions.declare_file(ctx.label.name + suffix)
    ctx.actions.write(config, "".join(lines))
    return struct(config = config, files = depset([config] + files))

def _simmer_toolchain_impl(ctx):
    return [SimmerToolchainInfo(
        launcher = ctx.file.launcher,
        runtime = depset([ctx.file.launcher] + ctx.files.runtime),
        assembler = depset(ctx.files.assembler),
        linker = ctx.file.linker,
        go_root = ctx.file.linker.path.rpartition("/pkg/tool/")[0],
        object_header = ctx.attr.object_header,
        standard_archives = _import_config(ctx, ".link.importcfg", ctx.attr.standard_archives),
        standard_interfaces = _import_config(ctx, ".compile.importcfg", ctx.attr.standard_interfaces),
    )]

simmer_toolchain = rule(
    implementation = _simmer_toolchain_impl,
    attrs = {
        "launcher": attr.label(allow_single_file = True, mandatory = True, doc = "The script that starts Simmer."),
        "runtime": attr.label_list(allow_files = True, doc = "Node and Simmer's bundle."),
        "assembler": attr.label_list(allow_files = True, doc = "The SDK's assembler and its headers."),
        "linker": attr.label(allow_single_file = True, mandatory = True, doc = "The SDK's linker."),
        "object_header": attr.string(mandatory = True, doc = "The first line of the SDK's objects."),
        "standard_archives": attr.label_keyed_string_dict(allow_files = True, doc = "gc's archives, with their import paths."),
        "standard_interfaces": attr.label_keyed_string_dict(allow_files = True, doc = "Simmer's interfaces for them."),
    },
    doc = "Gathers the files of the simmer_sdk repository.",
)

def action_arguments(ctx, action):
    """Starts an action's arguments. They all go into one file, which Bazel turns into a work request."""
    arguments = ctx.actions.args()
    arguments.use_param_file("@%s", use_always = True)
    arguments.set_param_file_format("multiline")
    arguments.add(action)
    arguments.add("-goroot", toolchain_of(ctx).go_root)
    return arguments

def run_on_worker(ctx, arguments, **kwargs):
    toolchain = toolchain_of(ctx)
    ctx.actions.run(
        executable = toolchain.launcher,
        tools = toolchain.runtime,
        arguments = [arguments],
        execution_requirements = {"supports-multiplex-workers": "1", "supports-workers": "1"},
        **kwargs
    )

def write_import_config(ctx, suffix, packages):
    """Writes an importcfg for a dict from import paths to files."""
    config = ctx.actions.declare_file(ctx.label.name + suffix)
    ctx.actions.write(config, "".join(["packagefile %s=%s\n" % (path, file.path) for path, file in packages.items()]))
    return config
