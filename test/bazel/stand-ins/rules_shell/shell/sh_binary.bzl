"""Bazel's package of test tools loads this, but the tests build no such target."""

def sh_binary(name, srcs, **_):
    native.filegroup(name = name, srcs = srcs)
