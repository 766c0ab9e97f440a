"""The set-up that a WORKSPACE needs for Simmer's rules."""

load("//rules/private:sdk.bzl", "simmer_sdk")

def simmer_toolchain():
    """Declares the repository `simmer_sdk`, a toolchain made of the `go` and `node` on PATH."""
    simmer_sdk(name = "simmer_sdk")
