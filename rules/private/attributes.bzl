"""The attributes of rules_go, and the refusal of those that Simmer cannot honour."""

load("@simmer_config//:features.bzl", "cc_info")
load("@simmer_config//:rules_go.bzl", "rules_go")
load(":file_kinds.bzl", "C_EXTENSIONS", "GO_EXTENSIONS", "HEADER_EXTENSIONS")
load(":package.bzl", "SimmerPackageInfo")
load(":prepare.bzl", "CGO_OPTIONS")
load(":rules_go_aspect.bzl", "rules_go_aspect")
load(":settings.bzl", "with_gotags")
load(":toolchain_type.bzl", "TOOLCHAIN_ATTRIBUTES", "toolchain_of")

# The values that Simmer can honour, the default first, and the reason for refusing others.
_MODES = {
    "asan": (["auto", "off"], "Simmer has no address sanitizer"),
    "goarch": (["auto", "amd64", "arm64"], "Simmer compiles only for linux/amd64 and linux/arm64"),
    "goos": (["auto", "linux"], "Simmer compiles only for linux/amd64 and linux/arm64"),
    "linkmode": (["auto", "normal"], "Simmer links only ordinary executables"),
    "msan": (["auto", "off"], "Simmer has no memory sanitizer"),
    "pure": (["auto", "on", "off"], "the values are auto, on and off"),
    "race": (["auto", "on", "off"], "the values are auto, on and off"),
    "static": (["auto", "on", "off"], "the values are auto, on and off"),
}

# The standard library is compiled once, without the user's tags.
_STANDARD_TAGS = {
    "netcgo": "the standard library's resolver is the one in Go",
    "timetzdata": "import time/tzdata instead",
}

def _libraries(cfg, doc):
    if rules_go:
        return attr.label_list(providers = [[SimmerPackageInfo], [rules_go.GoInfo]], aspects = [rules_go_aspect], cfg = cfg, doc = doc)
    return attr.label_list(providers = [SimmerPackageInfo], cfg = cfg, doc = doc)

def _package_attributes(cfg):
    attributes = {
        "srcs": attr.label_list(
            allow_files = ["." + extension for extension in GO_EXTENSIONS + C_EXTENSIONS + HEADER_EXTENSIONS],
            doc = "The package's Go, assembly and C files, for every platform.",
        ),
        "deps": _libraries(cfg, "The libraries that it imports directly."),
        "embed": _libraries(cfg, "Libraries that become part of this package."),
        "embedsrcs": attr.label_list(allow_files = True, doc = "The files that //go:embed may name."),
        "data": attr.label_list(allow_files = True, doc = "Files that a program needs at run time."),
        "gc_goopts": attr.string_list(doc = "More flags for the compiler, such as `-lang=go1.21`."),
        "importpath": attr.string(doc = "The path by which it is imported. The default comes from `embed`, or else from the label."),
        "x_defs": attr.string_dict(doc = "Values for string variables. Under --stamp, `{KEY}` is that key of the workspace status."),
        "cgo": attr.bool(doc = "Whether files of the package import C."),
        "cdeps": attr.label_list(providers = [cc_info], doc = "The C libraries that it uses."),
        "textual_hdrs": attr.label_list(allow_files = True, doc = "More files that its C may include, and that are not compiled."),
    }
    attributes.update({name: attr.string_list(doc = "More flags for the C tools, as in rules_go.") for name in CGO_OPTIONS})
    attributes.update(TOOLCHAIN_ATTRIBUTES)
    return attributes

LIBRARY_ATTRIBUTES = dict(
    _package_attributes("target"),
    importmap = attr.string(doc = "The package's path in the program, where two packages have one importpath."),
    importpath_aliases = attr.string_list(doc = "Other paths by which it may be imported."),
)

PROGRAM_ATTRIBUTES = dict(
    _package_attributes(with_gotags),
    env = attr.string_dict(doc = "Environment variables for `bazel run` or `bazel test`. `$(location)` is expanded."),
    gc_linkopts = attr.string_list(doc = "More flags for the linker, such as `-s`."),
    gotags = attr.string_list(doc = "Build tags for this package and all that it imports."),
    _allowlist_function_transition = attr.label(default = "@bazel_tools//tools/allowlists/function_transition_allowlist"),
    **{name: attr.string(default = "auto", doc = "One of: %s." % ", ".join(values)) for name, (values, _) in _MODES.items()}
)

def refuse(ctx, what, reason):
    fail("%s: cannot honour %s: %s" % (ctx.label, what, reason))

def check_attributes(ctx):
    """Fails for any attribute whose value Simmer would otherwise have to ignore."""
    for name in ["cdeps"] + CGO_OPTIONS.keys():
        if getattr(ctx.attr, name) and not ctx.attr.cgo:
            refuse(ctx, name, "it needs cgo = True")
    for name, (values, reason) in _MODES.items():
        value = getattr(ctx.attr, name, "auto")
        if value not in values:
            refuse(ctx, "%s = %r" % (name, value), reason)
    goarch = getattr(ctx.attr, "goarch", "auto")
    if goarch not in ["auto", toolchain_of(ctx).object_header.split(" ")[3]]:
        refuse(ctx, "goarch = %r" % goarch, "it must not come from a select")
    race = getattr(ctx.attr, "race", None)
    if race in ["on", "off"] and (race == "on") != toolchain_of(ctx).is_race:
        refuse(ctx, "race = %r" % race, "it must not come from a select")
    if race == "auto" and toolchain_of(ctx).lacks_race:
        refuse(ctx, "rules_go's setting race", "pass --@rules_simmer//rules/config:race too")
    for tag in getattr(ctx.attr, "gotags", []):
        if tag in _STANDARD_TAGS:
            refuse(ctx, tag + " in gotags", _STANDARD_TAGS[tag])
    if getattr(ctx.attr, "pgoprofile", None):
        refuse(ctx, "pgoprofile", "Simmer has no profile-guided optimisation")
