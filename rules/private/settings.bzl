"""The build settings in //rules/config, and the transitions that hand a program's `gotags`, `pure`, `race` and `goarch` to its dependencies."""

load("@simmer_config//:features.bzl", "host_processor")

SettingInfo = provider(doc = "The value of a build setting.", fields = ["value"])

def _flag_impl(ctx):
    allowed = getattr(ctx.attr, "values", None)
    if allowed and ctx.build_setting_value not in allowed:
        fail("--%s must be one of %s" % (ctx.label, ", ".join(allowed)))
    return [SettingInfo(value = ctx.build_setting_value)]

string_flag = rule(
    implementation = _flag_impl,
    build_setting = config.string(flag = True),
    attrs = {"values": attr.string_list(doc = "The values that it may have.")},
)

bool_flag = rule(implementation = _flag_impl, build_setting = config.bool(flag = True))

string_list_flag = rule(implementation = _flag_impl, build_setting = config.string_list(flag = True))

# Bazel 4 would take a plain string for a label of the main repository.
_TAGS = str(Label("//rules/config:tags"))
_PURE = str(Label("//rules/config:pure"))
_RACE = str(Label("//rules/config:race"))
_PLATFORMS = "//command_line_option:platforms"

def _merged_tags(configured, gotags):
    return sorted({tag: None for tag in configured + gotags if tag}) if gotags else configured

def is_pure(configured, attr):
    """Whether cgo is off for a target with these attributes."""
    return {"off": False, "on": True}.get(getattr(attr, "pure", "auto"), configured)

def build_tags(ctx, toolchain):
    has_cgo = toolchain.c_tools and not is_pure(toolchain.is_pure, ctx.attr)
    return _merged_tags(toolchain.tags, getattr(ctx.attr, "gotags", [])) + (["cgo"] if has_cgo else []) + (["race"] if toolchain.is_race else [])

def _with_gotags_impl(settings, attr):
    return {_TAGS: _merged_tags(settings[_TAGS], attr.gotags), _PURE: is_pure(settings[_PURE], attr)}

with_gotags = transition(implementation = _with_gotags_impl, inputs = [_TAGS, _PURE], outputs = [_TAGS, _PURE])

def _platforms_for(configured, goarch):
    # The machine's own platform may have more constraints, which its C toolchain needs.
    is_host = all([each.name in ["host", "host_platform", "target_platform"] for each in configured])
    if goarch not in ["amd64", "arm64"] or (is_host and goarch == host_processor):
        return configured
    return [Label("//rules:linux_" + goarch)]

def _with_target_impl(settings, attr):
    # An attribute with a `select` is missing here.
    return {
        _PLATFORMS: _platforms_for(settings[_PLATFORMS], getattr(attr, "goarch", "auto")),
        _RACE: {"off": False, "on": True}.get(getattr(attr, "race", "auto"), settings[_RACE]),
    }

# It is for the program itself, since its toolchain must have the right standard library too.
with_target = transition(implementation = _with_target_impl, inputs = [_PLATFORMS, _RACE], outputs = [_PLATFORMS, _RACE])
