"""The set-up that a WORKSPACE needs for Simmer's rules."""

load("//rules/private:modules.bzl", "module_list")
load("//rules/private:platforms.bzl", "platform_settings")
load("//rules/private:sdk.bzl", "simmer_sdk")

def simmer_toolchain():
    """Declares the repository `simmer_sdk`, a toolchain made of the `go` and `node` on PATH.

    Unless rules_go has been declared, it also declares a stand-in with the settings that Gazelle's `select`s name.
    """
    simmer_sdk(name = "simmer_sdk")
    if not native.existing_rule("io_bazel_rules_go"):
        platform_settings(name = "io_bazel_rules_go")

simmer_modules = module_list
