"""The go_binary rule."""

load(":compile.bzl", "PACKAGE_ATTRIBUTES", "compile_package", "runfiles_of")
load(":toolchain.bzl", "TOOLCHAIN_ATTRIBUTES", "action_arguments", "run_on_worker", "toolchain_of", "write_import_config")

def _archives_by_path(main):
    members = {}
    for member in main.linked.to_list():
        first = members.setdefault(member.importpath, member)
        if first.archive != member.archive:
            fail("%s and %s both have the importpath %r: a program can depend on only one of them" %
                 (first.label, member.label, member.importpath))
    return {path: member.archive for path, member in members.items()}

def _go_binary_impl(ctx):
    toolchain = toolchain_of(ctx)
    main = compile_package(ctx, "main")
    archives = _archives_by_path(main)
    config = write_import_config(ctx, ".link.importcfg", archives)
    program = ctx.actions.declare_file(ctx.label.name)

    arguments = action_arguments(ctx, "link")
    arguments.add_all(ctx.attr.gc_linkopts)
    arguments.add("-o", program)
    arguments.add_all([toolchain.standard_archives.config, config], before_each = "-importcfg")
    arguments.add(main.archive)
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(archives.values() + [config, toolchain.linker], transitive = [toolchain.standard_archives.files]),
        outputs = [program],
        mnemonic = "SimmerLink",
        progress_message = "Linking Go program %s" % ctx.label,
    )
    return [DefaultInfo(executable = program, runfiles = runfiles_of(ctx))]

go_binary = rule(
    implementation = _go_binary_impl,
    attrs = dict(
        PACKAGE_ATTRIBUTES,
        gc_linkopts = attr.string_list(doc = "More flags for the linker, such as `-X=main.version=1`."),
        **TOOLCHAIN_ATTRIBUTES
    ),
    executable = True,
    doc = "Compiles a main package and links it into a program.",
)
