"""What the repository rules share."""

def run(ctx, purpose, arguments, **kwargs):
    """Gives a command's standard output, or fails with its messages."""
    result = ctx.execute(arguments, timeout = 3600, **kwargs)
    if result.return_code != 0:
        fail("could not %s:\n%s" % (purpose, result.stderr))
    return result.stdout

def quoted_label(label):
    """A label as Starlark, for any repository. Before Bazel 6, one of the main repository prints without its `@`."""
    text = str(label)
    return repr(text if text.startswith("@") else "@" + text)
