workspace(name = "rules_simmer")

load("//rules:repositories.bzl", "simmer_toolchain")

simmer_toolchain()
