"""The public Python names and their arguments, as plain data, and what breaks a caller of them."""

import dataclasses
import inspect
import re

from docs.public_members import PACKAGE, public_modules

SPECIAL_METHODS = ("__init__", "__eq__", "__call__", "__len__", "__iter__", "__getstate__")
# These may take their keywords as **kwargs: test_python.py passes each keyword to them.
KEYWORDS_TESTED_BY_CALLING = ("FrameFormat.__init__", "LinkConfig.__init__")


def _public_names(module, modules):
    names = getattr(module, "__all__", None)
    # Importing a private package makes it an attribute of its parent.
    return sorted(
        name
        for name in names or dir(module)
        if not name.startswith("_")
        and (name in modules or not inspect.ismodule(getattr(module, name)))
    )


def _split_arguments(text):
    parts, depth = [""], 0
    for token in re.findall(r"'[^']*'|.", text):
        depth += (token in "([{<") - (token in ")]}>")
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def _native_signatures(function):
    """pybind11 gives its signatures only in the docstring."""
    pattern = rf"^(?:\d+\. )?{function.__name__}\((.*)\) -> "
    return [
        [re.sub(r": .*?( = |$)", lambda end: end[1].strip(), part, count=1) for part in arguments]
        for arguments in map(_split_arguments, re.findall(pattern, function.__doc__ or "", re.M))
    ]


def signatures(function):
    """For each overload, words such as "frame", "seed=0", "*" and "**changes"."""
    if inspect.isfunction(function) or inspect.ismethod(function):
        signature = inspect.signature(function)
        bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
        found = [_split_arguments(str(inspect.Signature(bare))[1:-1])]
    else:
        found = _native_signatures(function)
    return [
        [re.sub(r"<.*>", "<object>", word) for word in words if word not in ("self", "/")]
        for words in found
    ]


def _own_members(cls):
    """Not those that GNU Radio or Python gives it."""
    bases = [base for base in cls.__mro__ if base.__module__.startswith(PACKAGE)]
    names = {name for base in bases for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if name in SPECIAL_METHODS or not name.startswith("_"))


def _describe_value(value):
    if inspect.isroutine(value) and callable(value):
        return {"calls": signatures(value)}
    if isinstance(value, property):
        return {"writable": value.fset is not None}
    return {}


def _is_plain(value):
    if isinstance(value, tuple | dict):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str | int | float)


def describe():
    """By dotted name."""
    described, modules = {}, dict(public_modules())
    for module_name, module in modules.items():
        for name in _public_names(module, modules):
            path, value = f"{module_name}.{name}".lstrip("."), getattr(module, name)
            constant = isinstance(value, tuple | dict) and _is_plain(value)
            described[path] = {"holds": value} if constant else _describe_value(value)
            for member in _own_members(value) if inspect.isclass(value) else ():
                described[f"{path}.{member}"] = _describe_value(getattr(value, member, None))
    return described


def _parse(words):
    """The positional names, each name's default (None if it has none), and the starred words."""
    starred = {re.match(r"\*+", word)[0] for word in words if re.match(r"\*+\w", word)}
    end = next((index for index, word in enumerate(words) if word[0] == "*"), len(words))
    pairs = [word.partition("=") for word in words if word[0] != "*"]
    defaults = {name: default or None for name, _, default in pairs}
    return list(defaults)[:end], defaults, starred


def accepts(old, new, hidden_keywords=False):
    """Whether every call that suits the signature `old` means the same to `new`."""
    old_order, old_defaults, old_starred = _parse(old)
    new_order, new_defaults, new_starred = _parse(new)
    if hidden_keywords and "**" in new_starred:
        new_defaults = {n: d for n, d in old_defaults.items() if n not in old_order} | new_defaults
    # pybind11's arg0, arg1, ... can be given only by position, so they may gain names.
    for index, name in enumerate(old_order[: len(new_order)]):
        if re.fullmatch(r"arg\d+", name):
            new_defaults[name] = new_defaults.pop(new_order[index])
            new_order[index] = name
    return (
        new_order[: len(old_order)] == old_order
        and old_starred <= new_starred
        and all(
            name in new_defaults and default in (None, new_defaults[name])
            for name, default in old_defaults.items()
        )
        and all(default for name, default in new_defaults.items() if name not in old_defaults)
    )


def holds(old, new):
    """Whether `new` has all of `old`: the items of a list, or those under each key."""
    if isinstance(old, dict):
        return all(key in new and holds(value, new[key]) for key, value in old.items())
    return set(old) <= set(new) if isinstance(old, list) else old == new


def breaks(released, current):
    found = []
    for path, old in released.items():
        if (new := current.get(path)) is None:
            found.append(f"{path} is gone")
            continue
        hidden = path in KEYWORDS_TESTED_BY_CALLING
        for call in old.get("calls", ()):
            if not any(accepts(call, other, hidden) for other in new.get("calls", ())):
                found.append(f"{path}({', '.join(call)}) is now {new.get('calls')}")
        if "holds" in old and not holds(old["holds"], new.get("holds", ())):
            found.append(f"{path} held {old['holds']}, and now holds {new.get('holds')}")
        if old.get("writable") and not new.get("writable", True):
            found.append(f"{path} can no longer be set")
        if "calls" not in old and "calls" in new:
            found.append(f"{path} has become a function")
    return found
