"""Declares a constraint setting and its values."""

def constraints(setting, values, **aliases):
    public = ["//visibility:public"]
    native.constraint_setting(name = setting, visibility = public)
    for value in values.split(" "):
        native.constraint_value(name = value, constraint_setting = setting, visibility = public)
    for name, actual in aliases.items():
        native.alias(name = name, actual = actual, visibility = public)
