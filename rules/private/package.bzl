"""Gathers what a target's attributes, and the libraries that it embeds, say about its package."""

load("@simmer_config//:rules_go.bzl", "rules_go")
load(":prepare.bzl", "CGO_OPTIONS", "prepare_package")

SimmerPackageInfo = provider(
    doc = "A compiled Go package.",
    fields = {
        "package": "Its struct(label, importpath, importmap, aliases, srcs, embedsrcs, gc_goopts, x_defs, cgo, " +
                   "cgo_options, cdeps, textual_hdrs, prepared, imports, archive, interface). It holds no other package, so that it is cheap to put in a depset.",
        "deps": "The SimmerPackageInfo of each direct dependency.",
        "closure": "A depset of the structs of it and of all that it imports, each after its imports.",
    },
)

def expanded_flags(ctx, attribute):
    """The flags in an attribute, with their Make variables expanded."""
    flags = getattr(ctx.attr, attribute)
    for flag in flags:
        if "\n" in flag:
            fail("%s: a flag in %s cannot hold a line break" % (ctx.label, attribute))
    return [ctx.expand_make_variables(attribute, flag, {}) if "$(" in flag else flag for flag in flags]

def _cgo_options(ctx):
    return [(attribute, flag) for attribute in CGO_OPTIONS for flag in expanded_flags(ctx, attribute)]

def _file_order(file):
    """As the go command orders files, since that is the order of initialisation."""
    return (file.basename.endswith("_test.go"), file.basename, file.short_path)

def in_build_order(srcs):
    return tuple(sorted(depset(srcs).to_list(), key = _file_order))

def inferred_path(folder, name):
    if name == "go_default_library" or folder.rpartition("/")[2] == name:
        return folder or name
    return (folder + "/" + name).lstrip("/")

def _expanded_value(ctx, value):
    located = ctx.expand_location(value, ctx.attr.data)

    # A dollar that starts neither stays as it is.
    return ctx.expand_make_variables("x_defs", located, {}) if "$(" in located or "$$" in located else located

def _qualified(name, importmap):
    return name if "." in name else importmap + "." + name

def _prepared(ctx, fields, parts):
    """A test or a program that adds no code to a library shares its counters and its C objects."""
    adds_code = ctx.attr.cgo or any([not file.basename.endswith("_test.go") for file in ctx.files.srcs])
    if len(parts) == 1 and not adds_code:
        return parts[0].prepared
    is_selected = ctx.configuration.coverage_enabled and ctx.coverage_instrumented()
    is_covered = (is_selected or any([part.prepared.is_covered for part in parts])) and not fields["importpath"].startswith("+simmer/")
    return prepare_package(ctx, fields, is_covered)

def coverage_provider(ctx):
    return coverage_common.instrumented_files_info(
        ctx,
        source_attributes = ["srcs"],
        dependency_attributes = ["data", "deps", "embed"],
        extensions = ["go"],
    )

def describe_package(ctx):
    """Reads the attributes that all three rules have.

    Args:
      ctx: The rule's context.

    Returns:
      The fields of the package's struct that do not come from its compile action, as a dict, and its direct dependencies.
    """
    embedded = [target[SimmerPackageInfo] for target in ctx.attr.embed]
    parts = [info.package for info in embedded]
    importpath = ctx.attr.importpath or (parts[0].importpath if parts else inferred_path(ctx.label.package, ctx.label.name))
    inherited = [part for part in parts if part.importpath == importpath]
    importmap = getattr(ctx.attr, "importmap", "") or (inherited[0].importmap if inherited else importpath)

    # A variable of an embedded library is a variable of this package now.
    x_defs = [
        (importmap + name[len(part.importmap):] if name.rpartition(".")[0] == part.importmap else name, value)
        for part in parts
        for name, value in part.x_defs
    ]
    x_defs += [(_qualified(name, importmap), _expanded_value(ctx, value)) for name, value in ctx.attr.x_defs.items()]
    fields = dict(
        label = ctx.label,
        importpath = importpath,
        importmap = importmap,
        aliases = tuple(getattr(ctx.attr, "importpath_aliases", []) + [alias for part in inherited for alias in part.aliases]),
        srcs = in_build_order(ctx.files.srcs + [file for part in parts for file in part.srcs]),
        embedsrcs = tuple(ctx.files.embedsrcs + [file for part in parts for file in part.embedsrcs]),
        gc_goopts = tuple([flag for part in parts for flag in part.gc_goopts] + expanded_flags(ctx, "gc_goopts")),
        x_defs = tuple(x_defs),
        cgo = ctx.attr.cgo or any([part.cgo for part in parts]),
        cgo_options = tuple([pair for part in parts for pair in part.cgo_options] + _cgo_options(ctx)),
        cdeps = tuple(ctx.attr.cdeps + [target for part in parts for target in part.cdeps]),
        textual_hdrs = tuple(ctx.files.textual_hdrs + [file for part in parts for file in part.textual_hdrs]),
    )
    fields["prepared"] = _prepared(ctx, fields, parts)
    return fields, [target[SimmerPackageInfo] for target in ctx.attr.deps] + [dep for info in embedded for dep in info.deps]

def runfiles_of(ctx):
    runfiles = ctx.runfiles(files = ctx.files.data)
    for target in ctx.attr.data + ctx.attr.deps + ctx.attr.embed + ctx.attr.cdeps:
        runfiles = runfiles.merge(target[DefaultInfo].default_runfiles)
    for target in ctx.attr.deps + ctx.attr.embed:
        # rules_go's libraries leave theirs out of DefaultInfo.
        if rules_go and rules_go.GoInfo in target:
            runfiles = runfiles.merge(target[rules_go.GoInfo].runfiles)
    return runfiles
