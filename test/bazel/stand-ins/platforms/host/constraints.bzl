"""The tests run on one kind of machine."""

HOST_CONSTRAINTS = ["@platforms//os:linux", "@platforms//cpu:x86_64"]
