"""The set-up that a WORKSPACE needs for Simmer's rules."""

load("//rules/private:config.bzl", "simmer_config")
load("//rules/private:modules.bzl", "module_list")
load("//rules/private:platforms.bzl", "platform_settings")
load("//rules/private:sdk.bzl", "declare_sdk")
load("//rules/private:toolchain_type.bzl", "RESOLVES_TOOLCHAINS")

def simmer_toolchain(go = None, go_version = "", node = None, use_rules_go = True):
    """Declares and registers Simmer's toolchain. Call it after the set-up of rules_go, if there is one.

    Unless rules_go has been declared, it also declares a stand-in with the settings that Gazelle's `select`s name.

    Args:
      go: The label of an SDK's `bin/go`, or of a file in its root. The default is rules_go's SDK, or else the `go` on PATH.
      go_version: The release that the go command is to fetch and use, such as `1.26.8`.
      node: The label of Node's program. The default is the `node` on PATH.
      use_rules_go: Whether to work beside rules_go, if it has been declared.
    """
    has_rules_go = bool(native.existing_rule("io_bazel_rules_go"))
    uses_rules_go = has_rules_go and use_rules_go
    simmer_config(name = "simmer_config", rules_go = "@io_bazel_rules_go" if uses_rules_go else "")
    if uses_rules_go and not go and not go_version and native.existing_rule("go_sdk"):
        go = "@go_sdk//:ROOT"
    declare_sdk(go = go, go_version = go_version, node = node)
    if not has_rules_go:
        platform_settings(name = "io_bazel_rules_go")
    if RESOLVES_TOOLCHAINS:
        native.register_toolchains(str(Label("//rules:linux_amd64_toolchain")), str(Label("//rules:linux_arm64_toolchain")))

simmer_modules = module_list
