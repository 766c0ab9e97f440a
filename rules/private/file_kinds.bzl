"""The files that a package may have, by extension."""

GO_EXTENSIONS = ["go", "s", "syso"]
C_EXTENSIONS = ["S", "c", "cc", "cpp", "cxx", "m", "sx"]
HEADER_EXTENSIONS = ["h", "hh", "hpp", "hxx", "inc"]
