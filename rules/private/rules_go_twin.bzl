"""Lets one of Simmer's libraries serve rules_go's targets, by handing on the providers of a twin that rules_go compiles."""

load("@simmer_config//:rules_go.bzl", "rules_go")

TWIN_ATTRIBUTES = {
    "rules_go_twin": attr.label(doc = "Private: the same library under rules_go's rule."),
    # go_proto_library asks this of all its deps.
    "_go_context_data": attr.label(default = rules_go.context_data),
} if rules_go else {}

def fields_of(value):
    """A struct or a provider, as a dict."""
    return {name: getattr(value, name) for name in dir(value) if name not in ["to_json", "to_proto"]}

def twin_providers(ctx):
    """The twin's providers, under this target's label. By that, rules_go finds a test's library among its imports."""
    twin = getattr(ctx.attr, "rules_go_twin", None)
    if not twin:
        return []
    archive = twin[rules_go.GoArchive]
    source = rules_go.GoInfo(**dict(fields_of(archive.source), label = ctx.label))
    data = rules_go.GoArchiveData(**dict(fields_of(archive.data), label = ctx.label, name = ctx.label.name))
    transitive = depset([data], transitive = [dep.transitive for dep in archive.direct])
    relabelled = rules_go.GoArchive(**dict(fields_of(archive), source = source, data = data, transitive = transitive))
    return [source, relabelled, twin[OutputGroupInfo]]
