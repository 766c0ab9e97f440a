"""The compile action.

A package's compile action reads its direct imports' interface files, never their archives.
An edit that leaves an interface's bytes alone therefore compiles nothing but its own package.
"""

load(":file_kinds.bzl", "GO_EXTENSIONS", "HEADER_EXTENSIONS")
load(":package.bzl", "SimmerPackageInfo")
load(":prepare.bzl", "COVER_MODE")
load(":repository.bzl", "as_written")
load(":settings.bzl", "build_tags")
load(":toolchain_type.bzl", "toolchain_of")
load(":worker.bzl", "action_arguments", "run_on_worker", "write_lines")

def _import_lines(package):
    mapped = [path for path in (package.importpath,) + package.aliases if path != package.importmap]
    return ["importmap %s=%s" % (path, package.importmap) for path in mapped] + [
        "packagefile %s=%s" % (package.importmap, package.interface.path),
    ]

def _hint_line(package):
    return "%s=%s" % (package.importpath, as_written(package.label))

def _check_distinct(ctx, imports):
    by_path = {}
    for package in imports:
        for path in (package.importpath,) + package.aliases:
            first = by_path.setdefault(path, package)
            if first.archive != package.archive:
                fail("%s: its deps %s and %s both have the importpath %r" % (ctx.label, first.label, package.label, path))

def compile_package(ctx, name, fields, deps, select = "package", tested = None):
    """Declares the action that compiles a package.

    Args:
      ctx: The rule's context.
      name: What the outputs' names start with.
      fields: The package, as describe_package gives it.
      deps: The SimmerPackageInfo of each direct dependency.
      select: Which of the files to compile, as the action's flag of that name says.
      tested: For a test's main package: the path of the package under test.

    Returns:
      A SimmerPackageInfo.
    """
    toolchain = toolchain_of(ctx)
    imports = depset([dep.package for dep in deps]).to_list()
    _check_distinct(ctx, imports)
    package = struct(**dict(
        fields,
        imports = tuple([imported.archive for imported in imports]),
        archive = ctx.actions.declare_file(name + ".a"),
        interface = ctx.actions.declare_file(name + ".x"),
    ))
    unused = ctx.actions.declare_file(name + ".unused")
    config = write_lines(ctx, name + ".compile.importcfg", imports, _import_lines)

    # An import that is missing from deps is usually of a package that one of them imports.
    hints = write_lines(ctx, name + ".hints", [further.package for dep in deps for further in dep.deps], _hint_line)
    standard = [toolchain.standard_interfaces] + ([toolchain.test_interfaces] if tested else [])

    arguments = action_arguments(ctx, "compile")
    arguments.add(package.importmap, format = "-p=%s")
    arguments.add(as_written(package.label), format = "-target=%s")
    arguments.add("-targethints", hints)
    arguments.add("-o", package.archive)
    arguments.add("-interface", package.interface)
    arguments.add("-unusedinputs", unused)
    arguments.add_all([group.config for group in standard] + [config], before_each = "-importcfg")
    arguments.add("-objectheader", toolchain.object_header)
    arguments.add("-select", select)
    if tested:
        arguments.add(tested, format = "-tested=%s")
    if tested and ctx.configuration.coverage_enabled:
        arguments.add("-covermode", COVER_MODE)
    arguments.add_all(package.prepared.bundles, before_each = "-generated")
    arguments.add_all(package.prepared.objects, before_each = "-objects")
    arguments.add_joined(build_tags(ctx, toolchain), join_with = ",", format_joined = "-tags=%s")
    arguments.add_all(package.embedsrcs, format_each = "-embedsrc=%s")

    headers = [file for file in package.srcs if file.extension in HEADER_EXTENSIONS]

    # A generated file's recorded name must not depend on the configuration.
    roots = [file.root.path for file in package.srcs + package.embedsrcs if not file.is_source]
    arguments.add_joined("-trimpath", roots, join_with = ";", uniquify = True)
    arguments.add_all([file.dirname for file in headers], format_each = "-I=%s", uniquify = True)
    if ctx.var["COMPILATION_MODE"] == "opt":
        arguments.add("-O")
    elif ctx.var["COMPILATION_MODE"] == "dbg":
        arguments.add_all(["-N", "-l"])
    if toolchain.is_race:
        arguments.add("-race")
    if toolchain.strip:
        arguments.add("-stripped")
    arguments.add_all(package.gc_goopts)
    arguments.add("--")
    sources = [file for file in package.srcs if file.extension in GO_EXTENSIONS + ["h"]]
    arguments.add_all(sources)

    has_assembly = any([file.extension == "s" for file in package.srcs])
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(
            sources + list(package.embedsrcs + package.prepared.bundles + package.prepared.objects) +
            [imported.interface for imported in imports] + [config, hints] + (headers if has_assembly else []),
            transitive = [group.files for group in standard] + ([toolchain.assembler] if has_assembly else []),
        ),
        outputs = [package.archive, package.interface, unused],
        unused_inputs_list = unused,
        mnemonic = "SimmerCompile",
        progress_message = "Compiling Go package %s" % package.label,
    )
    closure = depset([package], transitive = [dep.closure for dep in deps], order = "postorder")
    return SimmerPackageInfo(package = package, deps = deps, closure = closure)
