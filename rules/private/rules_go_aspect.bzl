"""The aspect that compiles rules_go's libraries with Simmer, from the sources that their GoInfo lists.

Their own compile actions are never asked for, so a program holds no package of gc's outside the standard library.
"""

load("@simmer_config//:rules_go.bzl", "rules_go")
load(":compile.bzl", "compile_package")
load(":package.bzl", "SimmerPackageInfo", "in_build_order")
load(":prepare.bzl", "CGO_OPTIONS", "prepare_package")
load(":toolchain_type.bzl", "TOOLCHAINS", "TOOLCHAIN_ATTRIBUTES")

# A go_proto_library takes the protobuf runtime from its compilers.
_EDGES = ["compiler", "compilers", "deps", "embed", "library"]

def _nearby_packages(ctx):
    """By label: the targets on the rule's edges, and the dependencies of those that are merged into it."""
    found = {}
    for edge in _EDGES:
        value = getattr(ctx.rule.attr, edge, None)
        for target in value if type(value) == "list" else [value]:
            if type(target) == "Target" and SimmerPackageInfo in target:
                info = target[SimmerPackageInfo]
                found.update({each.package.label: each for each in [info] + ([] if edge == "deps" else info.deps)})
    return found

def _deps_of(ctx, source):
    nearby = _nearby_packages(ctx)
    for archive in source.deps:
        if archive.data.label not in nearby:
            fail("%s: Simmer cannot reach its dependency %s: the rule %s has it in none of the attributes %s" %
                 (ctx.label, archive.data.label, ctx.rule.kind, ", ".join(_EDGES)))
    return [nearby[archive.data.label] for archive in source.deps]

def _rules_go_aspect_impl(target, ctx):
    if SimmerPackageInfo in target or rules_go.GoInfo not in target:
        return []
    source = target[rules_go.GoInfo]
    fields = dict(
        label = source.label,
        importpath = source.importpath,
        importmap = source.importmap,
        aliases = tuple(source.importpath_aliases),
        srcs = in_build_order(source.srcs),
        embedsrcs = tuple(source.embedsrcs),
        gc_goopts = tuple(source.gc_goopts),
        x_defs = tuple(source.x_defs.items()),
        cgo = source.cgo,
        cgo_options = tuple([(attribute, flag) for attribute in CGO_OPTIONS for flag in getattr(source, attribute)]),
        cdeps = tuple(source.cdeps),
        textual_hdrs = (),
    )
    fields["prepared"] = prepare_package(
        ctx,
        fields,
        is_covered = ctx.configuration.coverage_enabled and bool(source.cover),
        # Gazelle has copied them into the attributes.
        reads_cgo_lines = False,
    )
    return [compile_package(ctx, ctx.label.name + ".simmer", fields, _deps_of(ctx, source))]

rules_go_aspect = aspect(
    implementation = _rules_go_aspect_impl,
    attr_aspects = _EDGES,
    attrs = TOOLCHAIN_ATTRIBUTES,
    toolchains = TOOLCHAINS,
)
