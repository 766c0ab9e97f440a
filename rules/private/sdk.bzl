"""The repository that holds Node, Simmer's bundle, the SDK's tools and the standard library.

The standard library is prepared here rather than by an action, so it is done once for all
targets and configurations, and can use the caches of the go command and of Simmer.
"""

# A worker's executable must not lie in its repository's root folder.
_LAUNCHER = """#!/bin/sh
root="${0%/bin/simmer}"
exec "$root/bin/node" "$root/bundle/simmer.js" "$@"
"""

_BUILD = """load({toolchain_file}, "simmer_toolchain")

simmer_toolchain(
    name = "toolchain",
    launcher = "bin/simmer",
    runtime = ["bin/node"] + glob(["bundle/*"], exclude = ["bundle/*.map"]),
    assembler = ["go/pkg/tool/linux_amd64/asm"] + glob(["go/pkg/include/*.h"]),
    linker = "go/pkg/tool/linux_amd64/link",
    object_header = {object_header},
    standard_archives = {archives},
    standard_interfaces = {interfaces},
    visibility = ["//visibility:public"],
)
"""

def _run(ctx, arguments):
    result = ctx.execute(arguments, timeout = 3600)
    if result.return_code != 0:
        fail("could not set up Simmer's toolchain:\n" + result.stderr)

def _simmer_sdk_impl(ctx):
    node = ctx.which("node")
    if not node:
        fail("Simmer needs Node 20 or later, and there is no `node` on PATH")
    checkout = ctx.path(Label("//:package.json")).dirname
    bundle = checkout.get_child("dist")
    if not bundle.get_child("identity").exists:
        fail("Simmer is not bundled yet: run `npm ci && npm run build` in %s" % checkout)

    # Reading it by label makes Bazel set this repository up again whenever the bundle changes.
    ctx.read(Label("//:dist/identity"))

    ctx.report_progress("Preparing the standard library")
    _run(ctx, [node, bundle.get_child("simmer.js"), "stdlib", "std"])
    sdk = json.decode(ctx.read("std/sdk.json"))

    # These are copies, so that they stay in step with the archives when Go or Simmer is upgraded.
    tools = sdk["goRoot"] + "/pkg/tool/linux_amd64/"
    _run(ctx, ["mkdir", "-p", "go/pkg/tool/linux_amd64"])
    _run(ctx, ["cp", tools + "asm", tools + "link", "go/pkg/tool/linux_amd64"])
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", sdk["goRoot"] + "/pkg/include", "go/pkg/include"])
    _run(ctx, ["cp", "-RL", "--no-preserve=mode", bundle, "bundle"])

    # A version manager's shim would not work in an action's empty environment.
    ctx.symlink(ctx.execute([node, "-p", "process.execPath"]).stdout.strip(), "bin/node")
    ctx.file("bin/simmer", _LAUNCHER, executable = True)
    ctx.file("BUILD.bazel", _BUILD.format(
        toolchain_file = repr(_absolute(Label("//rules/private:toolchain.bzl"))),
        object_header = repr(sdk["objectHeader"]),
        archives = repr({"std/%s.a" % path: path for path in sdk["archives"]}),
        interfaces = repr({"std/%s.x" % path: path for path in sdk["interfaces"]}),
    ))

def _absolute(label):
    """Before Bazel 6, a label of the main repository prints without its `@`."""
    text = str(label)
    return text if text.startswith("@") else "@" + text

simmer_sdk = repository_rule(
    implementation = _simmer_sdk_impl,
    configure = True,
    environ = ["CGO_ENABLED", "GOAMD64", "GOEXPERIMENT", "GOROOT", "GOTOOLCHAIN"],
    doc = "Makes a toolchain of the `go` and `node` on PATH.",
)
