"""The link action, and the environment of the program that it makes."""

load("@simmer_config//:features.bzl", "run_environment")
load(":attributes.bzl", "refuse")
load(":c_link.bzl", "c_link")
load(":package.bzl", "expanded_flags")
load(":toolchain_type.bzl", "toolchain_of")
load(":worker.bzl", "action_arguments", "run_on_worker", "write_lines")

def _archive_line(package):
    return "packagefile %s=%s" % (package.importmap, package.archive.path)

def _check_distinct(ctx, packages):
    by_path = {}
    for package in packages:
        first = by_path.setdefault(package.importmap, package)
        if first.archive != package.archive:
            fail("%s: %s and %s both have the path %r: depend on only one of them, or give one an importmap" %
                 (ctx.label, first.label, package.label, package.importmap))

def link_program(ctx, main, program, x_defs):
    """Declares the action that links a program.

    Args:
      ctx: The rule's context.
      main: The SimmerPackageInfo of the main package.
      program: The file to write.
      x_defs: A dict of variables' values, which override those of the program's packages.

    Returns:
      The runfiles that the program needs in order to start.
    """
    toolchain = toolchain_of(ctx)
    packages = main.closure.to_list()
    _check_distinct(ctx, packages)
    config = write_lines(ctx, ctx.label.name + ".link.importcfg", main.closure, _archive_line)
    inputs = [package.archive for package in packages] + [config, toolchain.linker]

    arguments = action_arguments(ctx, "link")
    defines = dict([pair for package in packages for pair in package.x_defs] + x_defs.items())
    if defines:
        # In a file, a value may hold any character.
        defines_file = ctx.actions.declare_file(ctx.label.name + ".defines")
        ctx.actions.write(defines_file, json.encode(defines))
        arguments.add("-defines", defines_file)
        inputs.append(defines_file)
    if toolchain.stamp and any(["{" in value for value in defines.values()]):
        status = [ctx.info_file, ctx.version_file]
        arguments.add_all(status, before_each = "-stamp")
        inputs += status
    external = c_link(ctx, packages, program)
    arguments.add_all(external.flags)
    arguments.add_all(expanded_flags(ctx, "gc_linkopts"))
    if toolchain.is_race:
        arguments.add("-race")
    if toolchain.strip:
        arguments.add("-w")
    arguments.add("-o", program)
    arguments.add_all([toolchain.standard_archives.config, config], before_each = "-importcfg")
    arguments.add(main.package.archive)
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(inputs, transitive = [toolchain.standard_archives.files, external.inputs]),
        outputs = [program],
        mnemonic = "SimmerLink",
        progress_message = "Linking Go program %s" % ctx.label,
    )
    return ctx.runfiles(files = external.runfiles)

def environment_providers(ctx, is_test):
    """The providers that carry `env` and `env_inherit` to `bazel run` and `bazel test`."""
    values = {name: ctx.expand_location(value, ctx.attr.data) for name, value in ctx.attr.env.items()}
    inherited = ctx.attr.env_inherit if is_test else []
    if not values and not inherited:
        return []
    if run_environment:
        return [run_environment(environment = values, inherited_environment = inherited)]
    if inherited:
        refuse(ctx, "env_inherit", "it needs Bazel 6 or later; pass --test_env=%s instead" % inherited[0])
    if not is_test:
        refuse(ctx, "env", "on a go_binary it needs Bazel 6 or later")
    return [testing.TestEnvironment(values)]
