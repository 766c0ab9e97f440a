"""Scripts that start the compilers of Bazel's C toolchain with its flags, as cgo and Go's linker need them."""

load("@simmer_config//:features.bzl", "cc_api")
load(":repository.bzl", "shell_word")

CToolsInfo = provider(
    doc = "The C tools.",
    fields = {"scripts": "A dict from cc, cxx and ld to a file. It may be empty.", "files": "A depset of all that they need."},
)

_TYPE = Label("@bazel_tools//tools/cpp:toolchain_type")
_ACTIONS = {"cc": "c-compile", "cxx": "c++-compile", "ld": "c++-link-executable"}

# cgo reads the DWARF and the messages of its probes, and Go's linker chooses the kind of program itself.
_UNSUPPORTED_FEATURES = ["coverage", "fdo_instrument", "fdo_optimize", "module_maps", "per_object_debug_info", "thin_lto", "use_header_modules"]
_DROPPED_FLAGS = ["-Wall", "-Werror", "-Wl,--gc-sections", "-fcolor-diagnostics", "-flto", "-g0", "-pie"]

_PATH_FLAGS = ["", "--sysroot=", "-B", "-I", "-L", "-fuse-ld=", "--ld-path=", "-idirafter", "-iquote", "-isystem"]

# The tools do not always run in the execution root.
_FIND_ROOT = 'case $0 in /*) root=${0%/bazel-out/*} ;; *) root=$PWD ;; esac'

def _from_root(word):
    for flag in _PATH_FLAGS:
        if word.startswith(flag + "external/") or word.startswith(flag + "bazel-out/"):
            return '%s"$root"/%s' % (flag, shell_word(word[len(flag):]))
    return shell_word(word)

def _variables(ctx, name, **common):
    options = ctx.fragments.cpp
    if name == "ld":
        return cc_api.create_link_variables(user_link_flags = options.linkopts, **common)
    own = options.cxxopts if name == "cxx" else options.conlyopts
    return cc_api.create_compile_variables(user_compile_flags = options.copts + own, **common)

def _script(ctx, name, toolchain, features):
    action = dict(feature_configuration = features, action_name = _ACTIONS[name])
    variables = _variables(ctx, name, cc_toolchain = toolchain, feature_configuration = features)
    tool = cc_api.get_tool_for_action(**action)
    command = shell_word(tool) if tool.startswith("/") else '"$root"/' + shell_word(tool)

    # Libraries that a program opens itself may leave symbols undefined.
    flags = [flag.replace(",-z,now", "") for flag in cc_api.get_memory_inefficient_command_line(variables = variables, **action)]
    words = [_from_root(flag) for flag in flags if flag not in _DROPPED_FLAGS + ["-Wl"]]
    environment = cc_api.get_environment_variables(variables = variables, **action)
    lines = ["#!/bin/sh", _FIND_ROOT, "tool=" + command, 'export PATH="${tool%/*}:/usr/bin:/bin"']
    lines += ["export " + _from_root("%s=%s" % pair) for pair in environment.items() if pair[0] != "PWD"]

    # A library serves only the objects before it.
    lines.append(" ".join(['exec "$tool"'] + (['"$@"'] + words if name == "ld" else words + ['"$@"'])))
    file = ctx.actions.declare_file("%s/%s" % (ctx.label.name, name))
    ctx.actions.write(file, "\n".join(lines + [""]), is_executable = True)
    return file

def _bazel_c_tools_impl(ctx):
    found = ctx.toolchains[_TYPE] if cc_api else None
    if not found:
        return [CToolsInfo(scripts = {}, files = depset())]
    toolchain = getattr(found, "cc", found)
    features = cc_api.configure_features(
        ctx = ctx,
        cc_toolchain = toolchain,
        requested_features = ctx.features,
        unsupported_features = ctx.disabled_features + _UNSUPPORTED_FEATURES,
    )
    scripts = {name: _script(ctx, name, toolchain, features) for name in _ACTIONS}
    return [CToolsInfo(scripts = scripts, files = depset(scripts.values(), transitive = [toolchain.all_files]))]

bazel_c_tools = rule(
    implementation = _bazel_c_tools_impl,
    fragments = ["cpp"],
    toolchains = [config_common.toolchain_type(_TYPE, mandatory = False)] if cc_api else [],
    doc = "Gives no scripts where Bazel has no C toolchain.",
)
