"""The set-up that a MODULE.bazel needs for Simmer's rules."""

load("//rules/private:modules.bzl", "declare_modules", "required_modules")
load("//rules/private:platforms.bzl", "platform_settings")
load("//rules/private:sdk.bzl", "simmer_sdk")

def _toolchain_impl(_ctx):
    simmer_sdk(name = "simmer_sdk")
    platform_settings(name = "io_bazel_rules_go")

toolchain = module_extension(
    implementation = _toolchain_impl,
    doc = "Makes `simmer_sdk`, and a stand-in for the platform settings of `io_bazel_rules_go`.",
)

def _go_deps_impl(ctx):
    files = [tag.go_mod for module in ctx.modules if module.is_root for tag in module.tags.from_file]
    if len(files) != 1:
        fail("the root module must call go_deps.from_file once: its go.mod decides the version of every Go module")
    declare_modules(files[0], required_modules(ctx, files[0]))

go_deps = module_extension(
    implementation = _go_deps_impl,
    tag_classes = {
        "from_file": tag_class(attrs = {"go_mod": attr.label(mandatory = True, doc = "A tidy go.mod, with its go.sum beside it.")}),
    },
    doc = "Makes a repository for each Go module that the root module's go.mod requires.",
)
