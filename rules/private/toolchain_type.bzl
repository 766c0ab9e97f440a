"""How a rule or an aspect finds Simmer's toolchain.

Before Bazel 6 they name it by label. Toolchain resolution there loads the Java and C++ toolchains too, which downloads
their rules.
"""

RESOLVES_TOOLCHAINS = hasattr(config_common, "toolchain_type")

_TYPE = Label("//rules:toolchain_type")

# It is optional so that the error can say what is missing.
TOOLCHAINS = [config_common.toolchain_type(_TYPE, mandatory = False)] if RESOLVES_TOOLCHAINS else []

TOOLCHAIN_ATTRIBUTES = {} if RESOLVES_TOOLCHAINS else {"_toolchain": attr.label(default = Label("@simmer_sdk//:toolchain"))}

def toolchain_of(ctx):
    """Gives the SimmerToolchainInfo."""
    found = ctx.toolchains[_TYPE] if RESOLVES_TOOLCHAINS else ctx.attr._toolchain[platform_common.ToolchainInfo]
    if not found or not found.simmer:
        fail("%s: Simmer compiles only for linux/amd64 and linux/arm64, and runs only on a platform like this machine's: check --platforms and the execution platforms" % ctx.label)
    return found.simmer
