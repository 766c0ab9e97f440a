"""A stand-in for `@io_bazel_rules_go//go/platform`, which Gazelle names where a package's deps differ by platform."""

load(":repository.bzl", "quoted_label")

_SYSTEMS = "aix android darwin dragonfly freebsd illumos ios js linux netbsd openbsd osx plan9 qnx solaris wasip1 windows"
_PROCESSORS = "386 amd64 arm arm64 loong64 mips mips64 mips64le mipsle ppc64 ppc64le riscv64 s390x wasm"

_BUILD = """load({this_file}, "declare_platforms")

package(default_visibility = ["//visibility:public"])

declare_platforms()
"""

def _value_impl(ctx):
    return [config_common.FeatureFlagInfo(value = ctx.attr.value)]

_value = rule(implementation = _value_impl, attrs = {"value": attr.string()})

def declare_platforms():
    """Declares a config_setting for each system, each processor and each pair of them."""
    _value(name = "system", value = "linux")
    _value(name = "processor", value = select({str(Label("//rules/config:is_arm64")): "arm64", "//conditions:default": "amd64"}))
    for processor in _PROCESSORS.split(" "):
        native.config_setting(name = processor, flag_values = {":processor": processor})
    for system in _SYSTEMS.split(" "):
        native.config_setting(name = system, flag_values = {":system": system})
        for processor in _PROCESSORS.split(" "):
            native.config_setting(name = system + "_" + processor, flag_values = {":processor": processor, ":system": system})

def _platform_settings_impl(ctx):
    ctx.file("go/platform/BUILD.bazel", _BUILD.format(this_file = quoted_label(Label("//rules/private:platforms.bzl"))))

platform_settings = repository_rule(implementation = _platform_settings_impl)
