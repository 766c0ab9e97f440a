"""The repository that holds Node, Simmer's bundle, the SDK's tools and the standard library.

The standard library is prepared here rather than by an action, so it is done once for all
targets and configurations, and can use the caches of the go command and of Simmer.
"""

load(":repository.bzl", "quoted_label", "run")

# A worker's executable must not lie in its repository's root folder.
_LAUNCHER = """#!/bin/sh
root="${0%/bin/simmer}"
exec "$root/bin/node" "$root/bundle/simmer.js" "$@"
"""

_BUILD = """load({toolchain_file}, "simmer_toolchain")

config_setting(
    name = "stamped",
    values = {{"stamp": "true"}},
)

simmer_toolchain(
    name = "toolchain",
    launcher = "bin/simmer",
    runtime = ["bin/node"] + glob(["bundle/*"], exclude = ["bundle/*.map"]),
    assembler = ["go/pkg/tool/linux_amd64/asm"] + glob(["go/pkg/include/*.h"]),
    linker = "go/pkg/tool/linux_amd64/link",
    identity = {identity},
    object_header = {object_header},
    standard_archives = {archives},
    standard_interfaces = {interfaces},
    test_interfaces = {test_interfaces},
    stamp = select({{":stamped": True, "//conditions:default": False}}),
    visibility = ["//visibility:public"],
)
"""

_TEST_DEPENDENCIES = "testing/internal/testdeps"

def _run(ctx, arguments, **kwargs):
    return run(ctx, "set up Simmer's toolchain", arguments, **kwargs)

def _is_bazel_6_or_later(ctx):
    # Some builds of Bazel, such as Debian's, have no version.
    return hasattr(ctx, "workspace_root")

def _simmer_sdk_impl(ctx):
    node = ctx.which("node")
    if not node:
        fail("Simmer needs Node 20 or later, and there is no `node` on PATH")
    checkout = ctx.path(Label("//:package.json")).dirname
    bundle = checkout.get_child("dist")
    if not bundle.get_child("identity").exists:
        fail("Simmer is not bundled yet: run `npm ci && npm run build` in %s" % checkout)

    # Reading it by label makes Bazel set this repository up again whenever the bundle changes.
    identity = ctx.read(Label("//:dist/identity"))

    # Without cgo, no archive depends on this machine's C compiler, and no program on its C library.
    ctx.report_progress("Preparing the standard library")
    environment = {"CGO_ENABLED": "0", "GOFLAGS": "-buildvcs=false", "GOWORK": "off", "SIMMER_SERVER": "off"}
    _run(ctx, [node, bundle.get_child("simmer.js"), "stdlib", "std"], environment = environment)
    sdk = json.decode(ctx.read("std/sdk.json"))

    # These are copies, so that they stay in step with the archives when Go or Simmer is upgraded.
    tools = sdk["goRoot"] + "/pkg/tool/linux_amd64/"
    _run(ctx, ["mkdir", "-p", "go/pkg/tool/linux_amd64"])
    _run(ctx, ["cp", tools + "asm", tools + "link", "go/pkg/tool/linux_amd64"])
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", sdk["goRoot"] + "/pkg/include", "go/pkg/include"])
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", bundle, "bundle"])

    # A version manager's shim would not work in an action's empty environment.
    ctx.symlink(_run(ctx, [node, "-p", "process.execPath"]).strip(), "bin/node")
    ctx.file("bin/simmer", _LAUNCHER, executable = True)

    # A file that names an unknown global does not load, so the rules get it from here.
    ctx.file("features.bzl", "run_environment = %s\n" % ("RunEnvironmentInfo" if _is_bazel_6_or_later(ctx) else "None"))
    ctx.file("BUILD.bazel", _BUILD.format(
        toolchain_file = quoted_label(Label("//rules/private:toolchain.bzl")),
        identity = repr(identity),
        object_header = repr(sdk["objectHeader"]),
        archives = repr({"std/%s.a" % path: path for path in sdk["archives"]}),
        interfaces = repr({"std/%s.x" % path: path for path in sdk["interfaces"] if path != _TEST_DEPENDENCIES}),
        test_interfaces = repr({"std/%s.x" % _TEST_DEPENDENCIES: _TEST_DEPENDENCIES}),
    ))

simmer_sdk = repository_rule(
    implementation = _simmer_sdk_impl,
    configure = True,
    environ = ["GOAMD64", "GOEXPERIMENT", "GOROOT", "GOTOOLCHAIN"],
    doc = "Makes a toolchain of the `go` and `node` on PATH.",
)
