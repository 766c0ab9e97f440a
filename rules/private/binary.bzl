"""The go_binary rule."""

load(":attributes.bzl", "PROGRAM_ATTRIBUTES", "check_attributes")
load(":compile.bzl", "compile_package")
load(":link.bzl", "environment_providers", "link_program")
load(":package.bzl", "SimmerPackageInfo", "coverage_provider", "describe_package", "runfiles_of")
load(":settings.bzl", "with_target")
load(":toolchain_type.bzl", "TOOLCHAINS")

def _go_binary_impl(ctx):
    check_attributes(ctx)
    fields, deps = describe_package(ctx)
    main = compile_package(ctx, ctx.label.name, dict(fields, importmap = "main", x_defs = ()), deps)

    # In a folder of its own, the program cannot clash with the outputs of a package that has its name.
    program = ctx.actions.declare_file(ctx.attr.out or "%s_/%s" % (ctx.label.name, ctx.attr.basename or ctx.label.name))
    x_defs = {}
    for name, value in fields["x_defs"]:
        path, _, variable = name.rpartition(".")
        x_defs["main." + variable if path == fields["importmap"] else name] = value
    libraries = link_program(ctx, main, program, x_defs)

    # A test may embed a binary, and then knows it by its importpath.
    package = struct(**dict(fields, imports = main.package.imports, archive = main.package.archive, interface = main.package.interface))
    return [
        SimmerPackageInfo(package = package, deps = deps, closure = main.closure),
        DefaultInfo(executable = program, runfiles = runfiles_of(ctx).merge(libraries)),
        coverage_provider(ctx),
    ] + environment_providers(ctx, is_test = False)

go_binary = rule(
    implementation = _go_binary_impl,
    attrs = dict(
        PROGRAM_ATTRIBUTES,
        basename = attr.string(doc = "The program's file name. The default is the target's name."),
        out = attr.string(doc = "The program's path within the package's output folder."),
        pgoprofile = attr.label(allow_files = True, doc = "Not supported: setting it is an error."),
    ),
    executable = True,
    cfg = with_target,
    toolchains = TOOLCHAINS,
    doc = "Compiles a main package and links it into a program.",
)
