"""A digest of an algorithm that changes when its code or data do, and not from run to run.

A pickle would not serve: it names importable functions without their code, and holds line numbers,
the order of sets and, with PyTorch, memory addresses.
"""

import copyreg
import dis
import hashlib
import importlib.util
import logging
import sys
import sysconfig
import types
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .soft_bits import as_array

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__doc__", "__module__", "__slotnames__"}
_CLASS_BOOKKEEPING |= {"__firstlineno__", "_abc_impl", "__dataclass_fields__", "__annotations__"}
_CLASS_BOOKKEEPING |= {"__dataclass_params__", "__orig_bases__"}


def _is_users_file(path: str) -> bool:
    installed = {"site-packages", "dist-packages"} & set(Path(path).parts)
    return not installed and not Path(path).is_relative_to(sysconfig.get_path("stdlib"))


def is_users(module_name: str | None) -> bool:
    """False for an installed library, which its name and version describe."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    path = vars(module).get("__file__") or ""
    ours = module.__name__.partition(".")[0] == "gnuradio"
    return not ours and path.endswith(".py") and _is_users_file(path)


def _code_objects(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _code_objects(constant)


def _imported_source(name: str) -> bytes:
    """Of a module that a function imports for itself, perhaps not until it runs."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return b""
    path = spec.origin if spec and spec.has_location else None
    ours = name.partition(".")[0] == "gnuradio"
    return Path(path).read_bytes() if path and not ours and _is_users_file(path) else b""


class Fingerprint:
    """Follows code, defaults, closures, the globals that the code names, and objects' state."""

    def __init__(self, algorithm: object) -> None:
        self.modules: set[str] = set()  #: the user's own, whose code was met
        self.opaque: set[str] = set()  #: types whose state could not be read
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}  # holds each object, so that no id is reused
        try:
            self._add(algorithm)
        except RecursionError:
            self.opaque.add("deeply nested data")
        self.digest = self._hash.hexdigest()[:32]

    def _note(self, *words: object) -> None:
        self._hash.update(repr(words).encode())

    def _add(self, value: Any) -> None:
        if type(value) in _PLAIN:
            self._note(value)
        elif type(value) is tuple:
            self._note("tuple", len(value))
            for item in value:
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._note("set", sorted(Fingerprint(item).digest for item in value))
        elif id(value) in self._seen:
            self._note("again", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_once(value)

    def _add_once(self, value: Any) -> None:
        if type(value) is list:
            self._add(("list", *value))
        elif type(value) in (dict, types.MappingProxyType):
            self._add(("dict", *value.items()))
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._note(value.dtype.str, value.shape)
            self._hash.update(value.tobytes())
        elif isinstance(value, types.CodeType):
            self._add((value.co_code, value.co_consts, value.co_names, value.co_varnames))
        elif isinstance(value, types.FunctionType):
            self._add_function(value)
        elif isinstance(value, types.ModuleType):
            self._add_module(value)
        elif isinstance(value, type):
            self._add_class(value)
        elif isinstance(value, types.MethodType):
            self._add((value.__func__, value.__self__))
        elif isinstance(value, property):
            self._add((value.fget, value.fset))
        elif isinstance(value, cached_property):
            self._add(value.func)
        elif isinstance(value, staticmethod | classmethod):
            self._add(value.__func__)
        elif not isinstance(value, logging.Logger):
            self._add_object(value)

    def _add_installed(self, module_name: str, name: str) -> None:
        package = sys.modules.get(module_name.partition(".")[0])
        self._note(module_name, name, str(vars(package).get("__version__")) if package else "")

    def _add_module(self, module: types.ModuleType) -> None:
        if is_users(module.__name__):
            self.modules.add(module.__name__)
        else:
            self._add_installed(module.__name__, "")

    def _add_function(self, function: types.FunctionType) -> None:
        module_name = function.__globals__.get("__name__", "")
        codes = list(_code_objects(function.__code__))
        attributes = sorted({name for code in codes for name in code.co_names})
        for cell in function.__closure__ or ():
            try:
                contents = cell.cell_contents
            except ValueError:  # not yet assigned
                contents = None
            self._add_named(contents, attributes, set())
        self._add(vars(function))
        if not is_users(module_name):
            return self._add_installed(module_name, function.__code__.co_name)
        self.modules.add(module_name)
        self._add((function.__code__, function.__defaults__, function.__kwdefaults__))
        for step in (step for code in codes for step in dis.get_instructions(code)):
            if step.opname == "IMPORT_NAME":
                self._hash.update(_imported_source(step.argval))
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                self._add_named(function.__globals__.get(step.argval), attributes, set())

    def _add_named(self, value: object, attributes: list[str], entered: set[str]) -> None:
        """Of a user's module, only the attributes that the code could name count."""
        self._add(value)
        if isinstance(value, types.ModuleType) and value.__name__ in self.modules - entered:
            entered.add(value.__name__)
            for name in attributes:
                self._add_named(vars(value).get(name), attributes, entered)

    def _add_class(self, kind: type) -> None:
        if not is_users(kind.__module__):
            return self._add_installed(kind.__module__, kind.__qualname__)
        self.modules.add(kind.__module__)
        members = {k: v for k, v in vars(kind).items() if k not in _CLASS_BOOKKEEPING}
        self._add((kind.__bases__, members))

    def _add_object(self, value: Any) -> None:
        kind = type(value)
        self._add(kind)
        if "__wrapped__" in getattr(value, "__dict__", ()) and not is_users(kind.__module__):
            return self._add(value.__wrapped__)  # a cache, or a compiler's wrapper
        try:
            if hasattr(kind, "detach"):
                reduced: Any = (None, as_array(value))
            else:
                reducer = copyreg.dispatch_table.get(kind)
                reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # whatever the object's own code raises
            self.opaque.add(kind.__qualname__)
            return None
        if isinstance(reduced, str):
            return self._note(reduced)
        return self._add((reduced[1:3], *(tuple(items or ()) for items in reduced[3:5])))
