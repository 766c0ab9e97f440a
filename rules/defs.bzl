"""Simmer's rules for Go. docs/bazel.md is the manual."""

load("//rules/private:binary.bzl", _go_binary = "go_binary")
load("//rules/private:shared_library.bzl", _go_library = "public_go_library")
load("//rules/private:test.bzl", _go_test = "go_test")

go_binary = _go_binary
go_library = _go_library
go_test = _go_test
