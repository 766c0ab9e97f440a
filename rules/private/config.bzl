"""The repository that tells the rules what this Bazel has, and where rules_go is.

A file that names an unknown global or repository does not load, so the rules get all those from here. It runs no tool,
so loading a BUILD file does not wait for the SDK.
"""

load(":repository.bzl", "host_processor", "quoted_label")

_WITHOUT_RULES_GO = "rules_go = None\n"

_WITH_RULES_GO = """load({defs}, "GoArchive", "GoArchiveData", "GoInfo", "go_library")

rules_go = struct(
    GoArchive = GoArchive,
    GoArchiveData = GoArchiveData,
    GoInfo = GoInfo,
    context_data = Label({context_data}),
    go_library = go_library,
)
"""

_NO_SETTINGS = 'filegroup(name = "rules_go_settings", visibility = ["//visibility:public"])\n'

# Its GoInfo holds the values of rules_go's flags.
_SETTINGS = """load({defs}, "go_library")

go_library(name = "rules_go_settings", importpath = "settings", visibility = ["//visibility:public"])
"""

def _features(ctx):
    # Some builds of Bazel, such as Debian's 4.2.3, have no version.
    major = getattr(native, "bazel_version", "").partition(".")[0]
    is_6_or_later = hasattr(ctx, "workspace_root")
    loads, has_cc_common = [], is_6_or_later
    if major.isdigit() and int(major) >= 9:
        loads.append('load("@rules_cc//cc/common:cc_info.bzl", "CcInfo")')
        has_cc_common = ctx.path(Label("@rules_cc//cc/common:cc_info.bzl")).dirname.get_child("cc_common.bzl").exists
        if has_cc_common:
            loads.append('load("@rules_cc//cc/common:cc_common.bzl", "cc_common")')
    return "\n".join(loads + [
        "cc_info = CcInfo",
        "host_processor = %r" % host_processor(ctx),
        "cc_api = %s" % ("cc_common" if has_cc_common else None),
        "run_environment = %s" % ("RunEnvironmentInfo" if is_6_or_later else None),
        "",
    ])

def _calls(text, function):
    """What stands between the parentheses of each call in a MODULE.bazel, without blanks."""
    code = "".join([line.partition("#")[0] for line in text.splitlines()]).replace(" ", "").replace("\t", "").replace("'", '"')
    return [rest.partition(")")[0] for rest in code.split(function + "(")[1:]]

def _depends_on_rules_go(ctx):
    """Bazel does not tell a module what others the root module has, so this reads its MODULE.bazel."""
    pending = ["MODULE.bazel"]
    for index in range(1000):
        if index == len(pending):
            break
        file = ctx.workspace_root.get_child(pending[index])
        text = ctx.read(file) if file.exists else ""
        if any(['name="rules_go"' in call.split(",") for call in _calls(text, "bazel_dep")]):
            return True
        pending += [call.strip('",').replace(":", "/").lstrip("/") for call in _calls(text, "include")]
    return False

def _find_rules_go(ctx):
    """Gives the canonical name of its repository, and the label of a file in the root of its SDK."""

    # Canonical names end in `+`, or from Bazel 7.1 until 8 in `~`.
    mark = Label("@rules_cc//:BUILD").workspace_name[-1]
    if mark not in "+~" or not _depends_on_rules_go(ctx):
        return "", ""
    prefix = "@@rules_go{0}{0}go_sdk{0}".format(mark)
    defs = ctx.read(Label(prefix + "go_host_compatible_sdk_label//:defs.bzl"))
    return "@@rules_go" + mark, prefix + defs.partition('"@')[2].partition('"')[0]

def _simmer_config_impl(ctx):
    rules_go, sdk = _find_rules_go(ctx) if ctx.attr.finds_rules_go else (ctx.attr.rules_go, "")
    defs = Label(rules_go + "//go:def.bzl") if rules_go else None

    # GoInfo came with rules_go 0.51.
    mixes = defs and "GoInfo" in ctx.read(defs)
    ctx.file("BUILD.bazel", "")
    ctx.file("features.bzl", _features(ctx))
    labels = dict(defs = quoted_label(defs), context_data = quoted_label(rules_go + "//:go_context_data"))
    ctx.file("rules_go.bzl", _WITH_RULES_GO.format(**labels) if mixes else _WITHOUT_RULES_GO)
    ctx.file("settings/BUILD.bazel", _SETTINGS.format(**labels) if mixes else _NO_SETTINGS)
    ctx.file("rules_go_sdk.txt", sdk)

simmer_config = repository_rule(
    implementation = _simmer_config_impl,
    attrs = {
        "finds_rules_go": attr.bool(doc = "Whether to look for rules_go in the root module's MODULE.bazel."),
        "rules_go": attr.string(doc = "Otherwise its repository, with `@`, if there is one."),
    },
)
