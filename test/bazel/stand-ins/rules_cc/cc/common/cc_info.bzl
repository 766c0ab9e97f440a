"""Only for Bazel 9, which has no C rules of its own."""

CcInfo = provider(doc = "No target has it.", fields = [])
