"""The toolchain."""

load("@simmer_config//:rules_go.bzl", "rules_go")
load(":c_toolchain.bzl", "CToolsInfo")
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
        "c_linker": "The script that links as Bazel's C toolchain does, or None.",
        "cgo": "A depset of those scripts, what they need, and the SDK's files for cgo.",
        "has_cxx": "Whether the C++ compiler was found.",
        "missing_compiler": "The C compiler that was looked for.",
        "is_pure": "Whether this configuration turns cgo off.",
        "is_race": "Whether it is for the race detector.",
        "lacks_race": "Whether only rules_go's setting asks for the race detector.",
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

_LibraryInfo = provider(doc = "One build of the standard library, with the C tools for its platform.", fields = ["archives", "interfaces", "test_interfaces", "is_race", "object_header", "c_tools", "has_cxx", "missing_compiler"])

def _standard_library_impl(ctx):
    if not ctx.attr.archives:
        fail("the race detector needs a C compiler: install %s, or name another" % ctx.attr.missing_compiler)
    return [_LibraryInfo(
        archives = _import_config(ctx, ".link.importcfg", ctx.attr.archives),
        interfaces = _import_config(ctx, ".compile.importcfg", ctx.attr.interfaces),
        test_interfaces = _import_config(ctx, ".test.importcfg", ctx.attr.test_interfaces),
        is_race = ctx.attr.is_race,
        object_header = ctx.attr.object_header,
        c_tools = ctx.files.c_tools,
        has_cxx = ctx.attr.has_cxx,
        missing_compiler = ctx.attr.missing_compiler,
    )]

standard_library = rule(
    implementation = _standard_library_impl,
    attrs = {
        "archives": attr.label_keyed_string_dict(allow_files = True, doc = "gc's archives, with their import paths."),
        "interfaces": attr.label_keyed_string_dict(allow_files = True, doc = "Simmer's interfaces for them."),
        "test_interfaces": attr.label_keyed_string_dict(allow_files = True, doc = "The interfaces that only tests' main packages need."),
        "is_race": attr.bool(doc = "Whether it is for the race detector."),
        "c_tools": attr.label_list(allow_files = True, doc = "The scripts cc, cxx and pkgconfig."),
        "has_cxx": attr.bool(doc = "Whether the C++ compiler was found."),
        "missing_compiler": attr.string(doc = "The C compiler that was looked for."),
        "object_header": attr.string(mandatory = True, doc = "The first line of the SDK's objects."),
    },
)

def _rules_go_settings(ctx):
    """A team's flags for rules_go go on holding for a target that has moved."""
    if not rules_go:
        return struct(pure = False, race = False, tags = [])
    mode = ctx.attr._rules_go_settings[rules_go.GoInfo].mode
    if mode.msan:
        fail("Simmer cannot honour rules_go's setting msan")
    return mode

def _simmer_toolchain_impl(ctx):
    # Only without toolchain resolution can the platform be another.
    is_linux, is_amd64, is_arm64 = [ctx.target_platform_has_constraint(each[platform_common.ConstraintValueInfo]) for each in ctx.attr._platform]
    if not is_linux or not (is_amd64 or is_arm64):
        return [platform_common.ToolchainInfo(simmer = None)]
    inherited = _rules_go_settings(ctx)
    library = ctx.attr.standard_library[_LibraryInfo]
    c_tools = {file.basename: file for file in library.c_tools}
    of_bazel = ctx.attr.bazel_c_tools[CToolsInfo] if ctx.attr.bazel_c_tools else CToolsInfo(scripts = {}, files = depset())
    c_tools.update(of_bazel.scripts)
    c_linker = c_tools.pop("ld", None)
    return [platform_common.ToolchainInfo(simmer = SimmerToolchainInfo(
        launcher = ctx.file.launcher,
        runtime = depset([ctx.file.launcher] + ctx.files.runtime),
        identity = ctx.attr.identity,
        assembler = depset(ctx.files.assembler),
        linker = ctx.file.linker,
        cover = ctx.file.cover,
        c_tools = c_tools,
        c_linker = c_linker,
        cgo = depset(ctx.files.cgo + c_tools.values(), transitive = [of_bazel.files]),
        has_cxx = library.has_cxx,
        missing_compiler = library.missing_compiler,
        is_pure = ctx.attr._pure[SettingInfo].value or inherited.pure,
        is_race = library.is_race,
        lacks_race = inherited.race and not library.is_race,
        go_root = ctx.file.linker.path.rpartition("/pkg/tool/")[0],
        object_header = library.object_header,
        standard_archives = library.archives,
        standard_interfaces = library.interfaces,
        test_interfaces = library.test_interfaces,
        stamp = ctx.attr.stamp,
        strip = ctx.attr.strip,
        tags = ctx.attr._tags[SettingInfo].value + [tag for tag in inherited.tags if tag != "race"],
        worker_protocol = ctx.attr._worker_protocol[SettingInfo].value,
    ))]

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
        "bazel_c_tools": attr.label(providers = [CToolsInfo], doc = "Scripts that take the place of the library's C tools."),
        "standard_library": attr.label(providers = [_LibraryInfo], mandatory = True, doc = "The one for this configuration."),
        "stamp": attr.bool(doc = "Whether --stamp is set."),
        "strip": attr.bool(doc = "Whether --strip asks to leave out DWARF."),
        "_platform": attr.label_list(default = [Label("@platforms//" + name) for name in ["os:linux", "cpu:x86_64", "cpu:aarch64"]]),
        "_pure": attr.label(default = Label("//rules/config:pure")),
        "_rules_go_settings": attr.label(default = Label("@simmer_config//settings:rules_go_settings")),
        "_tags": attr.label(default = Label("//rules/config:tags")),
        "_worker_protocol": attr.label(default = Label("//rules/config:worker_protocol")),
    },
    doc = "Gathers the files of the simmer_sdk repository.",
)
