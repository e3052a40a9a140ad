"""Every public name of the Python package, with the text that documents it.

Functions, classes, methods and properties have docstrings. A field, an attribute or a constant
cannot have one, so its class or module lists it in a bullet: "- `name`: what it is."
"""

import ast
import dataclasses
import importlib
import inspect
import pkgutil
import re
import textwrap
from typing import NamedTuple

from gnuradio import gr

PACKAGE = "gnuradio.otfs_window"
# What the scheduler calls on a block that is written in Python. GNU Radio documents these.
_CALLBACKS = {"start", "stop", "forecast", "general_work", *dir(gr.basic_block)}


class Member(NamedTuple):
    name: str
    text: str


def public_modules():
    """The package, `kernel`, and each module that lists names in its `__all__`."""
    package = importlib.import_module(PACKAGE)
    yield from (("", package), ("kernel", package.kernel))
    for _, name, _ in pkgutil.iter_modules(package.__path__):
        if not name.startswith("_"):
            module = importlib.import_module(f"{PACKAGE}.{name}")
            if getattr(module, "__all__", None):
                yield name, module


def docstring_of(value):
    """Without the signatures that pybind11 and dataclasses write."""
    text = inspect.cleandoc(value.__doc__ or "")
    name = getattr(value, "__name__", "")
    signature = rf"^((\d+\. )?{name}\(.*\)( -> .*)?|Overloaded function\.)$"
    return re.sub(signature, "", text, flags=re.M).strip()


def bullet_for(name, text):
    """The words of the bullet that begins with this name, perhaps among others."""
    for names, words in re.findall(r"^- ((?:`\w+`(?:, )?)+): (.*(?:\n  .*)*)", text, re.M):
        if f"`{name}`" in names:
            return words
    return ""


def _attributes_set_by(cls):
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(cls)))
    except (OSError, TypeError):  # a class of the bindings
        return set()
    return {
        node.attr
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    }


def members_of_class(path, cls, package=PACKAGE):
    bases = [base for base in cls.__mro__ if base.__module__.startswith(package)]
    listing = "\n".join(map(docstring_of, bases))
    defined = {name: value for base in reversed(bases) for name, value in vars(base).items()}
    fields = {name for base in bases for name in vars(base).get("__annotations__", ())}
    fields |= {name for base in bases for name in _attributes_set_by(base)}
    skipped = _CALLBACKS if issubclass(cls, gr.basic_block) else ()
    for name in sorted(defined.keys() | fields):
        if name.startswith("_") or name in skipped:
            continue
        value = defined.get(name)
        if isinstance(value, staticmethod | classmethod):
            value = value.__func__
        is_field = dataclasses.is_dataclass(cls) and name in cls.__dataclass_fields__
        # A constant of a bound class is a subclass of property, with no docstring.
        if is_field or not (inspect.isroutine(value) or type(value) is property):
            yield Member(f"{path}.{name}", bullet_for(name, listing))
        else:
            yield Member(
                f"{path}.{name}",
                docstring_of(getattr(cls, name, value) if callable(value) else value),
            )


def public_names(module):
    names = getattr(module, "__all__", None)
    return [name for name in (dir(module) if names is None else names) if not name.startswith("_")]


def public_members():
    """A class or function that several modules export is listed once."""
    seen = set()
    for module_name, module in public_modules():
        yield Member(module_name or "otfs_window", docstring_of(module))
        for name in public_names(module):
            path, value = f"{module_name}.{name}".lstrip("."), getattr(module, name)
            if inspect.ismodule(value):
                continue
            if not (inspect.isclass(value) or inspect.isroutine(value)):
                yield Member(path, bullet_for(name, docstring_of(module)))
            elif value not in seen:
                seen.add(value)
                yield Member(path, docstring_of(value))
                if inspect.isclass(value):
                    yield from members_of_class(path, value)
