"""The toolchain, and how its actions reach the worker.

The rules name the toolchain by label. There is only one to choose from, and on Bazel 4 toolchain
resolution loads the Java and C++ toolchains too, which downloads their rules.
"""

load(":settings.bzl", "SettingInfo")

SimmerToolchainInfo = provider(
    doc = "Everything that Simmer's actions need besides the user's sources.",
    fields = {
        "launcher": "The script that starts Simmer.",
        "runtime": "A depset of the files that the launcher needs.",
        "identity": "A digest of Simmer's bundle.",
        "assembler": "A depset of the SDK's assembler and its headers.",
        "linker": "The SDK's linker.",
        "cover": "The SDK's cover tool.",
        "c_tools": "A dict from cc, cxx and pkgconfig to the scripts that start them. It is empty without a C compiler.",
        "cgo": "A list of those scripts and the SDK's files for cgo.",
        "has_cxx": "Whether the C++ compiler was found.",
        "missing_compiler": "The C compiler that was looked for.",
        "is_pure": "Whether this configuration turns cgo off.",
        "go_root": "The folder that holds those tools.",
        "object_header": "The first line of the SDK's objects.",
        "standard_archives": "A struct(config, files) for the link action.",
        "standard_interfaces": "A struct(config, files) for the compile action.",
        "test_interfaces": "A struct(config, files) that only a test's main package may import.",
        "stamp": "Whether --stamp is set.",
        "strip": "Whether --strip asks to leave out DWARF.",
        "tags": "The build tags of this configuration.",
        "worker_protocol": "json or proto.",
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
        identity = ctx.attr.identity,
        assembler = depset(ctx.files.assembler),
        linker = ctx.file.linker,
        cover = ctx.file.cover,
        c_tools = {file.basename: file for file in ctx.files.c_tools},
        cgo = ctx.files.cgo + ctx.files.c_tools,
        has_cxx = ctx.attr.has_cxx,
        missing_compiler = ctx.attr.missing_compiler,
        is_pure = ctx.attr._pure[SettingInfo].value,
        go_root = ctx.file.linker.path.rpartition("/pkg/tool/")[0],
        object_header = ctx.attr.object_header,
        standard_archives = _import_config(ctx, ".link.importcfg", ctx.attr.standard_archives),
        standard_interfaces = _import_config(ctx, ".compile.importcfg", ctx.attr.standard_interfaces),
        test_interfaces = _import_config(ctx, ".test.importcfg", ctx.attr.test_interfaces),
        stamp = ctx.attr.stamp,
        strip = ctx.attr.strip,
        tags = ctx.attr._tags[SettingInfo].value,
        worker_protocol = ctx.attr._worker_protocol[SettingInfo].value,
    )]

simmer_toolchain = rule(
    implementation = _simmer_toolchain_impl,
    attrs = {
        "launcher": attr.label(allow_single_file = True, mandatory = True, doc = "The script that starts Simmer."),
        "runtime": attr.label_list(allow_files = True, doc = "Node and Simmer's bundle."),
        "identity": attr.string(mandatory = True, doc = "A digest of the bundle."),
        "assembler": attr.label_list(allow_files = True, doc = "The SDK's assembler and its headers."),
        "linker": attr.label(allow_single_file = True, mandatory = True, doc = "The SDK's linker."),
        "cover": attr.label(allow_single_file = True, mandatory = True, doc = "The SDK's cover tool."),
        "cgo": attr.label_list(allow_files = True, doc = "The SDK's cgo tool, and its lists of safe flags."),
        "c_tools": attr.label_list(allow_files = True, doc = "The scripts cc, cxx and pkgconfig."),
        "has_cxx": attr.bool(doc = "Whether the C++ compiler was found."),
        "missing_compiler": attr.string(doc = "The C compiler that was looked for."),
        "object_header": attr.string(mandatory = True, doc = "The first line of the SDK's objects."),
        "standard_archives": attr.label_keyed_string_dict(allow_files = True, doc = "gc's archives, with their import paths."),
        "standard_interfaces": attr.label_keyed_string_dict(allow_files = True, doc = "Simmer's interfaces for them."),
        "test_interfaces": attr.label_keyed_string_dict(allow_files = True, doc = "The interfaces that only tests' main packages need."),
        "stamp": attr.bool(doc = "Whether --stamp is set."),
        "strip": attr.bool(doc = "Whether --strip asks to leave out DWARF."),
        "_pure": attr.label(default = Label("//rules/config:pure")),
        "_tags": attr.label(default = Label("//rules/config:tags")),
        "_worker_protocol": attr.label(default = Label("//rules/config:worker_protocol")),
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
    """Declares an action that a persistent worker may run."""
    toolchain = toolchain_of(ctx)
    requirements = {"supports-worker-cancellation": "1", "supports-workers": "1"}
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
