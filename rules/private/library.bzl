"""The go_library rule."""

load(":attributes.bzl", "LIBRARY_ATTRIBUTES", "check_attributes")
load(":compile.bzl", "compile_package")
load(":package.bzl", "SimmerPackageInfo", "coverage_provider", "describe_package", "runfiles_of")

def _go_library_impl(ctx):
    check_attributes(ctx)
    fields, deps = describe_package(ctx)
    library = compile_package(ctx, ctx.label.name, fields, deps)
    return [library, coverage_provider(ctx), DefaultInfo(files = depset([library.package.archive]), runfiles = runfiles_of(ctx))]

go_library = rule(
    implementation = _go_library_impl,
    attrs = LIBRARY_ATTRIBUTES,
    provides = [SimmerPackageInfo],
    doc = "Compiles a Go package that others can import.",
)
