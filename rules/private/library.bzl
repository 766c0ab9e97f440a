"""The go_library rule."""

load(":compile.bzl", "PACKAGE_ATTRIBUTES", "SimmerPackageInfo", "compile_package", "runfiles_of")
load(":toolchain.bzl", "TOOLCHAIN_ATTRIBUTES")

def _go_library_impl(ctx):
    importpath = ctx.attr.importpath
    if not importpath and ctx.attr.embed:
        importpath = ctx.attr.embed[0][SimmerPackageInfo].importpath
    if not importpath:
        fail("%s needs an importpath: set it to the path that Go files import it by" % ctx.label)
    package = compile_package(ctx, importpath)
    return [package, DefaultInfo(files = depset([package.archive]), runfiles = runfiles_of(ctx))]

go_library = rule(
    implementation = _go_library_impl,
    attrs = dict(PACKAGE_ATTRIBUTES, **TOOLCHAIN_ATTRIBUTES),
    provides = [SimmerPackageInfo],
    doc = "Compiles a Go package that others can import.",
)
