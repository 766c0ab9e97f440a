"""Registers an SDK whose go command is the machine's, and leaves a file `used` when it runs."""

def _sdk_impl(ctx):
    ctx.file("BUILD.bazel")
    ctx.file("ROOT")
    ctx.file("bin/go", '#!/bin/sh\ntouch "%s/used"\nexec "%s" "$@"\n' % (ctx.workspace_root, ctx.which("go")))

def _label_impl(ctx):
    ctx.file("BUILD.bazel")
    ctx.file("defs.bzl", 'HOST_COMPATIBLE_SDK = Label("@machine//:ROOT")\n')

_sdk = repository_rule(_sdk_impl)
_label = repository_rule(_label_impl)

def _go_sdk_impl(_ctx):
    _sdk(name = "machine")
    _label(name = "go_host_compatible_sdk_label")

go_sdk = module_extension(_go_sdk_impl)
