"""The build settings in //rules/config, and the transition that hands a program's `gotags` to its dependencies."""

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

string_list_flag = rule(implementation = _flag_impl, build_setting = config.string_list(flag = True))

# Bazel 4 would take a plain string for a label of the main repository.
_TAGS = str(Label("//rules/config:tags"))

def merged_tags(configured, gotags):
    return sorted({tag: None for tag in configured + gotags if tag}) if gotags else configured

def _with_gotags_impl(settings, attr):
    return {_TAGS: merged_tags(settings[_TAGS], attr.gotags)}

with_gotags = transition(implementation = _with_gotags_impl, inputs = [_TAGS], outputs = [_TAGS])
