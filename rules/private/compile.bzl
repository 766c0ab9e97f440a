"""The compile action, and the attributes that feed it.

A package's compile action reads its direct imports' interface files, never their archives.
An edit that leaves an interface's bytes alone therefore compiles nothing but its own package.
"""

load(":toolchain.bzl", "action_arguments", "run_on_worker", "toolchain_of", "write_import_config")

SimmerPackageInfo = provider(
    doc = "A compiled Go package.",
    fields = {
        "importpath": "The path by which it is imported.",
        "interface": "The file that importers read.",
        "archive": "The file that the linker reads.",
        "linked": "A depset of struct(importpath, archive, label) for it and all that it imports.",
        "sources": "A struct(srcs, deps, gc_goopts), for a target that embeds this one.",
    },
)

PACKAGE_ATTRIBUTES = {
    "srcs": attr.label_list(allow_files = [".go", ".s", ".h", ".syso"], doc = "The package's Go and assembly files."),
    "deps": attr.label_list(providers = [SimmerPackageInfo], doc = "The libraries that it imports directly."),
    "embed": attr.label_list(providers = [SimmerPackageInfo], doc = "Libraries whose sources and deps become part of this package."),
    "data": attr.label_list(allow_files = True, doc = "Files that a program needs at run time."),
    "gc_goopts": attr.string_list(doc = "More flags for the compiler, such as `-lang=go1.21`."),
    "importpath": attr.string(doc = "The path by which it is imported. The default is that of the first library in `embed`."),
}

def _sources(ctx):
    embedded = [target[SimmerPackageInfo].sources for target in ctx.attr.embed]
    return struct(
        # By name, as the go command orders them, since that is the order of initialisation.
        srcs = sorted(depset(ctx.files.srcs + [file for part in embedded for file in part.srcs]).to_list(), key = _short_path),
        deps = [target[SimmerPackageInfo] for target in ctx.attr.deps] + [dep for part in embedded for dep in part.deps],
        gc_goopts = [flag for part in embedded for flag in part.gc_goopts] + ctx.attr.gc_goopts,
    )

def _short_path(file):
    return file.short_path

def runfiles_of(ctx):
    runfiles = ctx.runfiles(files = ctx.files.data)
    for target in ctx.attr.data + ctx.attr.deps + ctx.attr.embed:
        runfiles = runfiles.merge(target[DefaultInfo].default_runfiles)
    return runfiles

def compile_package(ctx, importpath):
    """Declares the action that compiles the target's package.

    Args:
      ctx: The context of a rule with PACKAGE_ATTRIBUTES.
      importpath: The package's path, or "main".

    Returns:
      A SimmerPackageInfo.
    """
    toolchain = toolchain_of(ctx)
    sources = _sources(ctx)
    extensions = [file.extension for file in sources.srcs]
    if "go" not in extensions:
        fail("%s has no Go files: list them in srcs, or embed a library that has some" % ctx.label)

    archive = ctx.actions.declare_file(ctx.label.name + ".a")
    interface = ctx.actions.declare_file(ctx.label.name + ".x")
    interfaces = {dep.importpath: dep.interface for dep in sources.deps}
    config = write_import_config(ctx, ".compile.importcfg", interfaces)

    arguments = action_arguments(ctx, "compile")
    arguments.add(importpath, format = "-p=%s")
    arguments.add(str(ctx.label), format = "-target=%s")
    arguments.add("-o", archive)
    arguments.add("-interface", interface)
    arguments.add_all([toolchain.standard_interfaces.config, config], before_each = "-importcfg")
    arguments.add("-objectheader", toolchain.object_header)

    # A generated file's recorded name must not depend on the configuration.
    arguments.add("-trimpath", ctx.bin_dir.path)
    if "s" not in extensions and "syso" not in extensions:
        arguments.add("-complete")
    arguments.add_all(sources.gc_goopts)
    arguments.add("--")
    arguments.add_all(sources.srcs)

    tools = [toolchain.assembler] if "s" in extensions else []
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(sources.srcs + interfaces.values() + [config], transitive = [toolchain.standard_interfaces.files] + tools),
        outputs = [archive, interface],
        mnemonic = "SimmerCompile",
        progress_message = "Compiling Go package %s" % ctx.label,
    )
    return SimmerPackageInfo(
        importpath = importpath,
        interface = interface,
        archive = archive,
        linked = depset(
            [struct(importpath = importpath, archive = archive, label = ctx.label)],
            transitive = [dep.linked for dep in sources.deps],
        ),
        sources = sources,
    )
