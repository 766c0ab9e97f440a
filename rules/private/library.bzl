"""The go_library rule."""

load(":attributes.bzl", "LIBRARY_ATTRIBUTES", "check_attributes")
load(":compile.bzl", "compile_package")
load(":package.bzl", "SimmerPackageInfo", "coverage_provider", "describe_package", "runfiles_of")
load(":rules_go_twin.bzl", "TWIN_ATTRIBUTES", "twin_providers")
load(":toolchain_type.bzl", "TOOLCHAINS")

def _go_library_impl(ctx):
    check_attributes(ctx)
    fields, deps = describe_package(ctx)
    library = compile_package(ctx, ctx.label.name, fields, deps)
    outputs = DefaultInfo(files = depset([library.package.archive]), runfiles = runfiles_of(ctx))
    return [library, coverage_provider(ctx), outputs] + twin_providers(ctx)

go_library = rule(
    implementation = _go_library_impl,
    attrs = dict(LIBRARY_ATTRIBUTES, **TWIN_ATTRIBUTES),
    provides = [SimmerPackageInfo],
    toolchains = TOOLCHAINS,
    doc = "Compiles a Go package that others can import.",
)
