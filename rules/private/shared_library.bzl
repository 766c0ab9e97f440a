"""go_library as users get it: the rule itself, or beside rules_go a macro that also declares its twin."""

load("@simmer_config//:rules_go.bzl", "rules_go")
load(":library.bzl", "go_library")
load(":package.bzl", "inferred_path")

def _with_twin(name, **attributes):
    twin = dict(attributes, name = name + ".rules_go", visibility = ["//visibility:private"])

    # gc runs only for a target of rules_go's that needs it.
    twin["tags"] = (attributes.get("tags") or []) + ["manual"]
    twin.pop("textual_hdrs", None)
    if not twin.get("importpath") and not twin.get("embed"):
        twin["importpath"] = inferred_path(native.package_name(), name)
    rules_go.go_library(**twin)
    go_library(name = name, rules_go_twin = ":" + twin["name"], **attributes)

public_go_library = _with_twin if rules_go else go_library
