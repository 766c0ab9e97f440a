"""The go_test rule.

A test has three packages: the library with its internal tests, the external tests, and a generated main package.
Only a file's package clause tells the first two apart, so each action is given all the files and selects its own.
"""

load(":attributes.bzl", "PROGRAM_ATTRIBUTES", "check_attributes")
load(":compile.bzl", "compile_package")
load(":link.bzl", "environment_providers", "link_program")
load(":package.bzl", "SimmerPackageInfo", "coverage_provider", "describe_package", "runfiles_of")
load(":prepare.bzl", "UNPREPARED")
load(":rules_go_twin.bzl", "fields_of")
load(":settings.bzl", "with_target")
load(":toolchain_type.bzl", "TOOLCHAINS")

def _importers_of(importmap, packages):
    """The archives of the packages that have this path, or import it by any route. `packages` has imports first."""
    importers = {}
    for package in packages:
        if package.importmap == importmap or any([archive in importers for archive in package.imports]):
            importers[package.archive] = None
    return importers

def _compile_against(ctx, internal, packages, importers):
    """Compiles the library's importers again, since its test files can add methods and initialisers to it.

    Returns:
      A dict from the archive of each of `packages` to the SimmerPackageInfo that stands for it in this test.
    """
    infos = {}
    for index, package in enumerate(packages):
        deps = [infos[archive] for archive in package.imports]
        if package.importmap == internal.package.importmap:
            infos[package.archive] = internal
        elif package.archive in importers:
            infos[package.archive] = compile_package(ctx, "%s.again%d" % (ctx.label.name, index), fields_of(package), deps)
        else:
            closure = depset([package], transitive = [dep.closure for dep in deps], order = "postorder")
            infos[package.archive] = SimmerPackageInfo(package = package, deps = deps, closure = closure)
    return infos

def _compile_tests(ctx, fields, deps):
    """Gives the internal and the external test package."""
    packages = depset(transitive = [dep.closure for dep in deps], order = "postorder").to_list()
    importers = _importers_of(fields["importmap"], packages)
    independent = [dep for dep in deps if dep.package.archive not in importers]
    internal = compile_package(ctx, ctx.label.name + ".internal", fields, independent, select = "internal")
    if importers:
        infos = _compile_against(ctx, internal, packages, importers)
        deps = [infos[dep.package.archive] for dep in deps]
    external_fields = dict(
        fields,
        importpath = fields["importpath"] + "_test",
        importmap = fields["importmap"] + "_test",
        aliases = (),
        srcs = _test_files(fields),
        x_defs = (),
        prepared = UNPREPARED,
    )
    return internal, compile_package(ctx, ctx.label.name + ".external", external_fields, [internal] + deps, select = "external")

def _test_files(fields):
    """Leaving the library's files out saves two actions after each edit to them."""
    go_files = [file for file in fields["srcs"] if file.extension == "go"]
    return tuple([file for file in go_files if file.basename.endswith("_test.go")] or go_files)

def _runfiles_path(ctx, short_path):
    """A path from the root of the runfiles, in which a file of another repository starts with `../`."""
    return short_path[len("../"):] if short_path.startswith("../") else ctx.workspace_name + "/" + short_path

def _run_folder(ctx):
    if ctx.attr.rundir.startswith("/"):
        return ctx.attr.rundir
    repository = "../%s/" % ctx.label.workspace_root.rpartition("/")[2] if ctx.label.workspace_root else ""
    return _runfiles_path(ctx, repository + (ctx.attr.rundir or ctx.label.package))

def _go_test_impl(ctx):
    check_attributes(ctx)
    fields, deps = describe_package(ctx)

    # With external tests alone, the library may be in deps.
    is_library = ctx.attr.embed or len(_test_files(fields)) < len(fields["srcs"])
    if not is_library and fields["importmap"] in [dep.package.importmap for dep in deps]:
        fields = dict(fields, importpath = fields["importpath"] + ".test", importmap = fields["importmap"] + ".test")
    internal, external = _compile_tests(ctx, fields, deps)

    start = ctx.attr._start[SimmerPackageInfo]
    main_fields = dict(fields, importmap = "main", srcs = _test_files(fields), embedsrcs = (), gc_goopts = (), x_defs = (), prepared = UNPREPARED)
    main = compile_package(ctx, ctx.label.name, main_fields, [start, internal, external], select = "testmain", tested = fields["importpath"])

    program = ctx.actions.declare_file("%s_/%s" % (ctx.label.name, ctx.label.name))
    libraries = link_program(ctx, main, program, dict(fields["x_defs"], **{
        "testing.testBinary": "1",
        start.package.importmap + ".folder": _run_folder(ctx),
        start.package.importmap + ".supervisor": _runfiles_path(ctx, ctx.file._supervisor.short_path),
    }))
    runfiles = runfiles_of(ctx).merge(libraries).merge(ctx.runfiles(files = [ctx.file._supervisor]))
    return [DefaultInfo(executable = program, runfiles = runfiles), coverage_provider(ctx)] + environment_providers(ctx, is_test = True)

go_test = rule(
    implementation = _go_test_impl,
    attrs = dict(
        PROGRAM_ATTRIBUTES,
        env_inherit = attr.string_list(doc = "Environment variables that the test takes from Bazel's own environment."),
        rundir = attr.string(doc = "The folder to run in, from the repository's root. The default is the package's folder."),
        _lcov_merger = attr.label(default = Label("//rules/private/testing:lcov"), executable = True, cfg = "target"),
        _start = attr.label(default = Label("//rules/private/testing:start")),
        _supervisor = attr.label(default = Label("//rules/private/testing:supervisor"), allow_single_file = True),
    ),
    test = True,
    cfg = with_target,
    toolchains = TOOLCHAINS,
    doc = "Builds and runs a package's internal and external tests.",
)
