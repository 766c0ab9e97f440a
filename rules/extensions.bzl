"""The set-up that a MODULE.bazel needs for Simmer's rules."""

load("//rules/private:config.bzl", "simmer_config")
load("//rules/private:modules.bzl", "MODULE_FILE_ATTRIBUTES", "declare_modules", "required_modules")
load("//rules/private:platforms.bzl", "platform_settings")
load("//rules/private:repository.bzl", "repository_name")
load("//rules/private:sdk.bzl", "SDK_ATTRIBUTES", "declare_sdk")

def _reproducible(ctx, **metadata):
    """Keeps the extension out of MODULE.bazel.lock, which would otherwise record this machine's files."""

    # Bazel 7.1 brought both.
    return ctx.extension_metadata(reproducible = True, **metadata) if hasattr(ctx, "watch") else None

def _root_tags(ctx, name):
    return [tag for module in ctx.modules if module.is_root for tag in getattr(module.tags, name)]

def _toolchain_impl(ctx):
    tags = _root_tags(ctx, "configure")
    if len(tags) > 1:
        fail("the root module may call toolchain.configure only once")
    given = {name: getattr(tag, name) for tag in tags for name in SDK_ATTRIBUTES}
    simmer_config(name = "simmer_config", finds_rules_go = all([tag.use_rules_go for tag in tags]))
    declare_sdk(**given)
    platform_settings(name = "io_bazel_rules_go")
    return _reproducible(ctx)

toolchain = module_extension(
    implementation = _toolchain_impl,
    tag_classes = {
        "configure": tag_class(attrs = dict(
            SDK_ATTRIBUTES,
            use_rules_go = attr.bool(default = True, doc = "Whether to work beside rules_go, if the root module depends on it."),
        )),
    },
    doc = "Makes `simmer_sdk`, and a stand-in for the platform settings of `io_bazel_rules_go`.",
)

def _go_deps_impl(ctx):
    tags = _root_tags(ctx, "from_file")
    if len(tags) != 1:
        fail("the root module must call go_deps.from_file once: its file decides the version of every Go module")
    modules = required_modules(ctx, tags[0])
    declare_modules(modules)
    direct = [repository_name(path) for path, module in modules.items() if module["is_direct"]]
    is_dev = ctx.is_dev_dependency(tags[0])
    return _reproducible(ctx, root_module_direct_deps = [] if is_dev else direct, root_module_direct_dev_deps = direct if is_dev else [])

go_deps = module_extension(
    implementation = _go_deps_impl,
    tag_classes = {"from_file": tag_class(attrs = MODULE_FILE_ATTRIBUTES)},
    doc = "Makes a repository for each Go module that the root module's go.mod or go.work requires.",
)
