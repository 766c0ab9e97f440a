"""The actions that come before a package's compile action: coverage counters, cgo, and C.

Each passes on only what the next reads, so an edit to Go code stops before the C compiler.
"""

load("@simmer_config//:features.bzl", "cc_info")
load(":file_kinds.bzl", "C_EXTENSIONS", "HEADER_EXTENSIONS")
load(":repository.bzl", "SET_UP_AGAIN", "as_written")
load(":settings.bzl", "build_tags", "is_pure")
load(":toolchain_type.bzl", "toolchain_of")
load(":worker.bzl", "action_arguments", "run_on_worker")

COVER_MODE = "atomic"

# Attributes, with the action's flag for each.
CGO_OPTIONS = {"clinkopts": "linkopt", "copts": "copt", "cppopts": "cppopt", "cxxopts": "cxxopt"}

UNPREPARED = struct(bundles = (), objects = (), is_covered = False, uses_cgo = False, has_cxx = False, linker_inputs = None)

def _arguments(ctx, step, fields):
    toolchain = toolchain_of(ctx)
    arguments = action_arguments(ctx, "prepare")
    arguments.add("-step", step)
    arguments.add(fields["importmap"], format = "-p=%s")
    arguments.add(as_written(fields["label"]), format = "-target=%s")
    arguments.add("-objectheader", toolchain.object_header)
    arguments.add_joined(build_tags(ctx, toolchain), join_with = ",", format_joined = "-tags=%s")
    for flag, tool in toolchain.c_tools.items():
        arguments.add("-" + flag, tool)
    return arguments

def _select(ctx, name, fields, contexts, cgo_outputs, is_covered, reads_cgo_lines):
    toolchain = toolchain_of(ctx)
    sources = [file for file in fields["srcs"] if file.extension == "go" and not file.basename.endswith("_test.go")]
    bundle = ctx.actions.declare_file(name + "/selected.json")
    arguments = _arguments(ctx, "select", fields)
    arguments.add("-o", bundle)
    if is_covered:
        arguments.add("-covermode", COVER_MODE)
    if not reads_cgo_lines:
        arguments.add("-ignorecgolines")
    for flag, file in cgo_outputs.items():
        arguments.add("-" + flag, file)
    for attribute, option in fields["cgo_options"]:
        arguments.add(option, format = "-" + CGO_OPTIONS[attribute] + "=%s")
    for field, flag in [("defines", "-D"), ("includes", "-I"), ("quote_includes", "-iquote"), ("system_includes", "-isystem"), ("external_includes", "-isystem")]:
        values = depset(transitive = [getattr(context, field) for context in contexts if hasattr(context, field)])
        arguments.add_all(values, format_each = "-cppflag=" + flag + "%s")
    arguments.add("--")
    arguments.add_all(sources)
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(sources + ([toolchain.cover] if is_covered else []), transitive = [toolchain.cgo] if cgo_outputs else []),
        outputs = [bundle] + cgo_outputs.values(),
        mnemonic = "SimmerSelect",
        progress_message = "Preparing Go package %s" % fields["label"],
    )
    return bundle

def _compile_c(ctx, name, fields, flags, headers, folders, sources = [], generated = None):
    objects = ctx.actions.declare_file(name + ".objects")
    unused = ctx.actions.declare_file(name + ".unused")
    arguments = _arguments(ctx, "compile", fields)
    arguments.add("-o", objects)
    arguments.add("-cflags", flags)
    arguments.add("-unusedinputs", unused)
    arguments.add_all(folders, format_each = "-I=%s", uniquify = True)
    arguments.add_all(headers, format_each = "-header=%s")
    arguments.add_all("-csources" if generated else "--", sources or [generated])
    run_on_worker(
        ctx,
        arguments,
        inputs = depset([flags] + (sources or [generated]), transitive = [headers, toolchain_of(ctx).cgo]),
        outputs = [objects, unused],
        unused_inputs_list = unused,
        mnemonic = "SimmerCompileC",
        progress_message = "Compiling %s" % (sources[0].short_path if sources else "the C that cgo wrote for %s" % fields["label"]),
    )
    return objects

def _run_cgo(ctx, name, fields, contexts, selected):
    """Gives the bundle of cgo's Go files, and the archives of the C objects."""

    # C may include C.
    own = [file for file in fields["srcs"] if file.extension in C_EXTENSIONS + HEADER_EXTENSIONS] + list(fields["textual_hdrs"])
    headers = depset(own, transitive = [context.headers for context in contexts])
    folders = [file.dirname or "." for file in fields["srcs"] if not file.basename.endswith("_test.go")] + ["."]
    go_files, c_files, header = [ctx.actions.declare_file(name + "/" + file) for file in ["go.json", "c.json", "_cgo_export.h"]]
    arguments = _arguments(ctx, "translate", fields)
    for flag, file in selected.items() + [("o", go_files), ("csources", c_files), ("exportheader", header)]:
        arguments.add("-" + flag, file)
    arguments.add_all(folders, format_each = "-I=%s", uniquify = True)
    run_on_worker(
        ctx,
        arguments,
        inputs = depset(selected.values(), transitive = [headers, toolchain_of(ctx).cgo]),
        outputs = [go_files, c_files, header],
        mnemonic = "SimmerCgo",
        progress_message = "Running cgo for %s" % fields["label"],
    )

    common = dict(flags = selected["cflags"], headers = depset([header], transitive = [headers]), folders = folders + [header.dirname])
    objects = [_compile_c(ctx, name + "/cgo", fields, generated = c_files, **common)]
    for source in fields["srcs"]:
        if source.extension in C_EXTENSIONS:
            objects.append(_compile_c(ctx, "%s/c/%s" % (name, source.short_path.replace("../", "external/")), fields, sources = [source], **common))

    # Most are for other platforms, or for Go's assembler, and are not worth an action each.
    assembly = [source for source in fields["srcs"] if source.extension == "s"]
    if assembly:
        objects.append(_compile_c(ctx, name + "/assembly", fields, sources = assembly, **common))
    return go_files, objects

def prepare_package(ctx, fields, is_covered, reads_cgo_lines = True):
    """Declares the actions that a package needs before it is compiled.

    Args:
      ctx: The rule's context.
      fields: The package, as describe_package gives it.
      is_covered: Whether it gets coverage counters.
      reads_cgo_lines: Whether the flags in its `#cgo` lines apply.

    Returns:
      A struct such as UNPREPARED.
    """
    toolchain = toolchain_of(ctx)
    uses_cgo = fields["cgo"] and not is_pure(toolchain.is_pure, ctx.attr)
    if uses_cgo and not toolchain.c_tools:
        fail("%s: cgo needs a C compiler, and %s was not found: install it or name another in CC, then %s" %
             (ctx.label, toolchain.missing_compiler, SET_UP_AGAIN))
    if not uses_cgo and not is_covered:
        return UNPREPARED

    name = ctx.label.name + ".prepared"
    libraries = [target[cc_info] for target in fields["cdeps"]] if uses_cgo else []
    contexts = [library.compilation_context for library in libraries]
    selected = {flag: ctx.actions.declare_file("%s/%s.json" % (name, flag)) for flag in (["cflags", "cgosources"] if uses_cgo else [])}
    bundles = [_select(ctx, name, fields, contexts, selected, is_covered, reads_cgo_lines)]
    objects = []
    if uses_cgo:
        go_files, objects = _run_cgo(ctx, name, fields, contexts, selected)
        bundles.append(go_files)
    return struct(
        bundles = tuple(bundles),
        objects = tuple(objects),
        is_covered = is_covered,
        uses_cgo = uses_cgo,
        has_cxx = uses_cgo and any([file.extension in ["cc", "cpp", "cxx"] for file in fields["srcs"]]),
        linker_inputs = depset(transitive = [library.linking_context.linker_inputs for library in libraries], order = "topological") if libraries else None,
    )
