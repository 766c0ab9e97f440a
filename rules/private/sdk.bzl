"""The repository that holds Node, Simmer's bundle, the SDK's tools and the standard library, and those for the race detector and for the other processor.

The standard library is prepared here rather than by an action, so it is done once for all
targets and configurations, and can use the caches of the go command and of Simmer.
"""

load(":repository.bzl", "SET_UP_AGAIN", "host_processor", "quoted_label", "run", "shell_word")

# A worker's executable must not lie in its repository's root folder.
_LAUNCHER = """#!/bin/sh
root="${0%/bin/simmer}"
exec "$root/bin/node" "$root/bundle/simmer.js" "$@"
"""

_LIBRARY = """standard_library(
    name = "standard_library",
    archives = {archives},
    interfaces = {interfaces},
    test_interfaces = {test_interfaces},
    is_race = {is_race},
    object_header = {object_header},
    c_tools = glob(["c/*"], allow_empty = True),
    has_cxx = {has_cxx},
    missing_compiler = {compiler},
    visibility = ["//visibility:public"],
)
"""

_BUILD = """load({c_toolchain_file}, "bazel_c_tools")
load({toolchain_file}, "simmer_toolchain", "standard_library")

{library}
bazel_c_tools(name = "bazel_c_tools")

config_setting(
    name = "cross",
    constraint_values = [{other_cpu}],
)

config_setting(
    name = "cross_race",
    constraint_values = [{other_cpu}],
    flag_values = {{{race}: "true"}},
)

config_setting(
    name = "stamped",
    values = {{"stamp": "true"}},
)

config_setting(
    name = "always_stripped",
    values = {{"strip": "always"}},
)

config_setting(
    name = "stripped_by_mode",
    values = {{"compilation_mode": "fastbuild", "strip": "sometimes"}},
)

simmer_toolchain(
    name = "toolchain",
    launcher = "bin/simmer",
    runtime = ["bin/node"] + glob(["bundle/*"], exclude = ["bundle/*.map"]),
    assembler = ["{tools}/asm"] + glob(["go/pkg/include/*.h"]),
    linker = "{tools}/link",
    cover = "{tools}/cover",
    cgo = ["{tools}/cgo", {flag_rules}],
    bazel_c_tools = {bazel_c_tools},
    identity = {identity},
    standard_library = select({{
        ":cross": "@simmer_cross//:standard_library",
        ":cross_race": "@simmer_cross_race//:standard_library",
        {is_race}: "@simmer_race//:standard_library",
        "//conditions:default": ":standard_library",
    }}),
    stamp = select({{":stamped": True, "//conditions:default": False}}),
    strip = select({{":always_stripped": True, ":stripped_by_mode": True, "//conditions:default": False}}),
    visibility = ["//visibility:public"],
)
"""

_TEST_DEPENDENCIES = ["internal/coverage/cfile", "testing/internal/testdeps"]
_FLAG_RULES = "src/cmd/go/internal/work/security.go"

# Each processor's name in Bazel and in GNU's tools.
_CPUS = {"amd64": "x86_64", "arm64": "aarch64"}

# The file, the variable that names the tool, and the default.
_C_TOOLS = [("cc", "CC", "gcc"), ("cxx", "CXX", "g++"), ("pkgconfig", "PKG_CONFIG", "pkg-config")]
_PKG_CONFIG_VARIABLES = ["PKG_CONFIG_LIBDIR", "PKG_CONFIG_PATH", "PKG_CONFIG_SYSROOT_DIR"]

def _run(ctx, arguments, **kwargs):
    return run(ctx, "set up Simmer's toolchain", arguments, **kwargs)

def _c_tools_for(processor, is_cross):
    if not is_cross:
        return _C_TOOLS
    return [(name, "%s_FOR_linux_%s" % (variable, processor), "%s-linux-gnu-%s" % (_CPUS[processor], default)) for name, variable, default in _C_TOOLS]

def _find_tool(ctx, variable, default):
    """Gives the words that start a tool, or None."""
    words = [word for word in ctx.os.environ.get(variable, "").split(" ") if word] or [default]
    program = ctx.path(words[0]) if words[0].startswith("/") else ctx.which(words[0])
    return [program] + words[1:] if program and program.exists else None

def _write_c_tool(ctx, name, variable, default):
    """An action has no PATH, so a script starts the tool. With the version in it, an upgrade changes the action's inputs."""
    command = _find_tool(ctx, variable, default)
    if command:
        version = ctx.execute(command + ["--version"]).stdout.partition("\n")[0]
        values = {"PATH": "%s:/usr/bin:/bin" % command[0].dirname}
        values.update({key: ctx.os.environ[key] for key in _PKG_CONFIG_VARIABLES if key in ctx.os.environ and name == "pkgconfig"})
        lines = ["# " + version] + ["export %s=%s" % (key, shell_word(value)) for key, value in values.items()]
        lines.append('exec %s "$@"' % " ".join([shell_word(word) for word in command]))
    else:
        problem = "cannot find %s: install it or name another in %s, then " + SET_UP_AGAIN
        lines = ["echo %s >&2" % shell_word(problem % (ctx.os.environ.get(variable) or default, variable)), "exit 1"]
    ctx.file("c/" + name, "\n".join(["#!/bin/sh"] + lines + [""]), executable = True)

def _choice_of_sdk(ctx):
    """The variables under which `go` is the chosen SDK's."""
    file = ctx.attr.go
    if not file and not ctx.attr.go_version:
        of_rules_go = ctx.read(Label("@simmer_config//:rules_go_sdk.txt"))
        file = Label(of_rules_go) if of_rules_go else None
    variables = {}
    if file:
        folder = ctx.path(file).dirname
        programs = folder if folder.get_child("go").exists and folder.basename == "bin" else folder.get_child("bin")
        if not programs.get_child("go").exists:
            fail("%s is neither the bin/go of an SDK nor a file in its root" % file)
        variables = {"GOROOT": "", "GOTOOLCHAIN": "local", "PATH": "%s:%s" % (programs, ctx.os.environ.get("PATH", ""))}
    if ctx.attr.go_version:
        variables["GOTOOLCHAIN"] = "go" + ctx.attr.go_version
    return variables

def _find_simmer(ctx):
    """Gives Node, the bundle's folder, its identity, this processor and the other, and the variables under which to prepare the standard library."""

    # Bazel starts a repository's function again whenever a label needs a fetch, so this comes before the slow steps.
    choice = _choice_of_sdk(ctx)
    node = ctx.path(ctx.attr.node) if ctx.attr.node else ctx.which("node")
    if not node:
        fail("Simmer needs Node 20 or later, and there is no `node` on PATH: install it, or name its label in `node`")
    checkout = ctx.path(Label("//:package.json")).dirname
    bundle = checkout.get_child("dist")
    if not bundle.get_child("identity").exists:
        fail("Simmer is not bundled yet: run `npm ci && npm run build` in %s" % checkout)

    # Reading it by label makes Bazel set this repository up again whenever the bundle changes.
    identity = ctx.read(Label("//:dist/identity"))
    host = host_processor(ctx)
    return struct(
        node = node,
        bundle = bundle,
        identity = identity,
        host = host,
        other = "arm64" if host == "amd64" else "amd64",
        environment = dict(choice, GOFLAGS = "-buildvcs=false", GOWORK = "off", SIMMER_SERVER = "off"),
    )

def _prepare_library(ctx, simmer, is_cross = False, is_race = False):
    """Writes the standard library and the scripts of the C tools. Gives what Simmer says of the SDK, and the library's target."""
    processor = simmer.other if is_cross else simmer.host
    tools = _c_tools_for(processor, is_cross)
    cc, cxx, _ = tools
    compiler = _find_tool(ctx, *cc[1:])
    environment = dict(simmer.environment, GOOS = "linux", GOARCH = processor)
    with_cgo = dict(environment, CGO_ENABLED = "1", CC = " ".join([str(word) for word in compiler or []]))
    command = [simmer.node, simmer.bundle.get_child("simmer.js"), "stdlib"]
    ctx.report_progress("Preparing the standard library" + (" for the race detector" if is_race else ""))
    sdk = {"archives": [], "interfaces": [], "objectHeader": ""}
    if compiler or not is_race:
        # Without cgo, no archive depends on this machine's C compiler, and no program in Go alone on its C library.
        # The tags keep C out of the same packages under the race detector.
        for_race = dict(with_cgo, GOFLAGS = "-buildvcs=false -race -tags=netgo,osusergo")
        _run(ctx, command + ["std"], environment = for_race if is_race else dict(environment, CGO_ENABLED = "0"))
        sdk = json.decode(ctx.read("std/sdk.json"))
    archives = {"std/%s.a" % path: path for path in sdk["archives"] if is_race or path != "runtime/cgo"}
    interfaces = {"std/%s.x" % path: path for path in sdk["interfaces"] if is_race or path != "runtime/cgo"}
    if compiler and not is_race:
        _run(ctx, command + ["cgo", "runtime/cgo"], environment = with_cgo)
        archives["cgo/runtime/cgo.a"] = "runtime/cgo"
        interfaces["cgo/runtime/cgo.x"] = "runtime/cgo"
    for tool in (tools if compiler else []):
        _write_c_tool(ctx, *tool)
    return sdk, _LIBRARY.format(
        archives = repr(archives),
        interfaces = repr({file: path for file, path in interfaces.items() if path not in _TEST_DEPENDENCIES}),
        test_interfaces = repr({file: path for file, path in interfaces.items() if path in _TEST_DEPENDENCIES}),
        is_race = is_race,
        object_header = repr(sdk["objectHeader"]),
        has_cxx = bool(_find_tool(ctx, *cxx[1:])),
        compiler = repr(ctx.os.environ.get(cc[1]) or cc[2]),
    )

def _simmer_library_impl(ctx):
    _, library = _prepare_library(ctx, _find_simmer(ctx), ctx.attr.is_cross, ctx.attr.is_race)
    ctx.file("BUILD.bazel", 'load(%s, "standard_library")\n\n%s' % (quoted_label(Label("//rules/private:toolchain.bzl")), library))

def _simmer_sdk_impl(ctx):
    simmer = _find_simmer(ctx)
    sdk, library = _prepare_library(ctx, simmer)

    # These are copies, so that they stay in step with the archives when Go or Simmer is upgraded.
    tools = "pkg/tool/linux_" + simmer.host
    _run(ctx, ["mkdir", "-p", "go/" + tools])
    _run(ctx, ["cp"] + ["/".join([sdk["goRoot"], tools, name]) for name in ["asm", "cgo", "cover", "link"]] + ["go/" + tools])
    ctx.file("go/" + _FLAG_RULES, ctx.read(sdk["goRoot"] + "/" + _FLAG_RULES), executable = False)
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", sdk["goRoot"] + "/pkg/include", "go/pkg/include"])
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", simmer.bundle, "bundle"])

    # A version manager's shim would not work in an action's empty environment.
    ctx.symlink(_run(ctx, [simmer.node, "-p", "process.execPath"]).strip(), "bin/node")
    ctx.file("bin/simmer", _LAUNCHER, executable = True)

    ctx.file("BUILD.bazel", _BUILD.format(
        c_toolchain_file = quoted_label(Label("//rules/private:c_toolchain.bzl")),
        # Bazel's own detection of a C toolchain fails on a machine without a compiler.
        bazel_c_tools = repr(":bazel_c_tools" if _find_tool(ctx, "CC", "gcc") else None),
        toolchain_file = quoted_label(Label("//rules/private:toolchain.bzl")),
        identity = repr(simmer.identity),
        tools = "go/" + tools,
        flag_rules = repr("go/" + _FLAG_RULES),
        library = library,
        other_cpu = quoted_label(Label("@platforms//cpu:" + _CPUS[simmer.other])),
        race = quoted_label(Label("//rules/config:race")),
        is_race = quoted_label(Label("//rules/config:is_race")),
    ))

SDK_ATTRIBUTES = {
    "go": attr.label(doc = "An SDK's `bin/go`, or a file in its root. The default is rules_go's SDK, or else the `go` on PATH."),
    "go_version": attr.string(doc = "The release that the go command is to fetch and use, such as `1.26.8`."),
    "node": attr.label(doc = "Node's program. The default is the `node` on PATH."),
}

_ALL_C_TOOLS = _C_TOOLS + [tool for processor in _CPUS for tool in _c_tools_for(processor, True)]
_VARIABLES = ["GOAMD64", "GOARM64", "GOEXPERIMENT", "GOROOT", "GOTOOLCHAIN"] + [variable for _, variable, _ in _ALL_C_TOOLS] + _PKG_CONFIG_VARIABLES

_simmer_sdk = repository_rule(implementation = _simmer_sdk_impl, attrs = SDK_ATTRIBUTES, configure = True, environ = _VARIABLES)

_simmer_library = repository_rule(
    implementation = _simmer_library_impl,
    attrs = dict(SDK_ATTRIBUTES, is_cross = attr.bool(), is_race = attr.bool()),
    configure = True,
    environ = _VARIABLES,
)

def declare_sdk(**attributes):
    """Makes a toolchain of an SDK, Node and the C compiler. Bazel fetches each other library only for a build that needs it."""
    _simmer_sdk(name = "simmer_sdk", **attributes)
    _simmer_library(name = "simmer_race", is_race = True, **attributes)
    _simmer_library(name = "simmer_cross", is_cross = True, **attributes)
    _simmer_library(name = "simmer_cross_race", is_cross = True, is_race = True, **attributes)
