"""The site's Python reference, from the docstrings of the built module.

It imports the module instead of parsing its sources, because most classes come from pybind11.
"""

import functools
import importlib
import inspect
import pkgutil
import re
from types import ModuleType
from typing import Any

from gnuradio import gr, otfs_window
from pages import with_search_boost
from signatures import property_type, signatures_and_text, wrapped

_PACKAGE = otfs_window.__name__
# GNU Radio calls these; users do not.
_CALLBACKS = {"forecast", "general_work", "start", "stop", "work"}
_LONGEST_VALUE = 400


def public_names(module: ModuleType) -> list[str]:
    names = getattr(module, "__all__", None) or [n for n in dir(module) if not n.startswith("_")]
    return sorted((n for n in names if not inspect.ismodule(getattr(module, n))), key=str.lower)


def _public_modules() -> list[ModuleType]:
    names = [m.name for m in pkgutil.iter_modules(otfs_window.__path__) if m.name[0] != "_"]
    modules = [importlib.import_module(f"{_PACKAGE}.{name}") for name in names]
    return [otfs_window.kernel, *(module for module in modules if getattr(module, "__all__", []))]


def _is_block(value: object) -> bool:
    kinds = (gr.gr_python.basic_block, gr.gateway.gateway_block, gr.hier_block2)
    return isinstance(value, type) and issubclass(value, kinds)


def address_of(name: str) -> str:
    """Where the site describes a name of `otfs_window` itself."""
    page = "otfs_window-blocks" if _is_block(getattr(otfs_window, name)) else "otfs_window"
    return f"python/{page}.md#{name}"


def _markdown(docstring: str) -> str:
    """Fences the indented examples, and makes links of the pages that it names."""
    text = re.sub(
        r"(?<=\n\n)    >>> .*(\n+    .*)*",
        lambda found: f"```pycon\n{inspect.cleandoc(chr(10) + found[0])}\n```",
        f"\n\n{docstring}",
    )
    text = re.sub(r"^(?![- ]|$)(.*)\n(?=- )", r"\1\n\n", text, flags=re.MULTILINE)
    return re.sub(
        r"```(?s:.*?)```|`[^`]+`|(docs/[\w.-]+\.md)|([<*])",
        lambda found: (
            f"[{found[1]}](../{found[1]})"
            if found[1]
            else f"&#{ord(found[2])};"
            if found[2]
            else found[0]
        ),
        text,
    ).strip()


def _entry(level: int, anchor: str, code: list[str], docstring: str) -> list[str]:
    name, style = anchor.rpartition(".")[2], " .entry" * (level == 2)
    heading = f"{'#' * level} `{anchor}` {{#{anchor}{style} data-toc-label='{name}'}}"
    signatures = [f"``` {{.python .signature}}\n{wrapped(line)}\n```\n" for line in code]
    return [heading, "", *signatures, _markdown(docstring), ""]


def _own_bases(cls: type) -> list[type]:
    return [base for base in cls.__mro__ if base.__module__.startswith(_PACKAGE)]


def _members(cls: type) -> dict[str, Any]:
    """Those that it defines or inherits from our classes, but not from GNU Radio's."""
    found = {name: value for base in _own_bases(cls)[::-1] for name, value in vars(base).items()}
    hidden = _CALLBACKS if _is_block(cls) else set()
    return {name: found[name] for name in sorted(found) if name[0] != "_" and name not in hidden}


def _inherited_attributes(cls: type) -> str:
    """Attributes have no docstrings, so each base class lists its own in bullets."""
    docstrings = "\n".join(inspect.cleandoc(base.__doc__ or "") for base in _own_bases(cls)[1:])
    bullets = re.findall(r"^- `.*(?:\n  .*)*", docstrings, re.MULTILINE)
    return "\n".join(["From its base classes:", "", *bullets]) if bullets else ""


def _describe_class(name: str, cls: Any) -> list[str]:
    signatures, text = [], ""
    if any("__init__" in vars(base) for base in _own_bases(cls)):
        signatures, text = signatures_and_text(cls.__init__)
    elif hasattr(cls, "_fields"):
        signatures = [f"({', '.join(cls._fields)})"]
    if text == inspect.getdoc(object.__init__):
        text = ""
    code = [f"class {name}{signature}" for signature in signatures or [""]]
    texts = [inspect.getdoc(cls) or "", text, _inherited_attributes(cls)]
    lines = _entry(2, name, code, "\n\n".join(texts))
    for key, member in _members(cls).items():
        if isinstance(member, functools.cached_property):
            member = property(member.func)
        if isinstance(member, property):
            kind = property_type(member)
            code = [f"{key}: {kind}"] if kind else []
            lines += _entry(3, f"{name}.{key}", code, inspect.getdoc(member) or "")
        elif inspect.isroutine(member) and callable(getattr(cls, key)):
            signatures, text = signatures_and_text(getattr(cls, key))
            lines += _entry(3, f"{name}.{key}", [key + s for s in signatures], text)
    return lines


def _describe(name: str, value: Any) -> list[str]:
    if isinstance(value, type):
        return _describe_class(name, value)
    if callable(value):
        signatures, text = signatures_and_text(inspect.unwrap(value))
        return _entry(2, name, [name + signature for signature in signatures], text)
    shown = (
        repr(value) if len(repr(value)) <= _LONGEST_VALUE else f"{repr(value)[:_LONGEST_VALUE]}…"
    )
    return _entry(2, name, [f"{name} = {shown}"], "")


def _page(title: str, opening: str, module: ModuleType, names: list[str]) -> str:
    lines = [f"# {title}", "", opening, ""]
    for name in names:
        value = getattr(module, name)
        if module is not otfs_window and getattr(otfs_window, name, None) is value:
            lines += _entry(2, name, [], "")
            lines += [f"This is [`otfs_window.{name}`](../{address_of(name)}).", ""]
        else:
            lines += _describe(name, value)
    return with_search_boost("\n".join(lines), 0.7)


def pages() -> dict[str, str]:
    """The text of each page, by its path in the site."""
    names = public_names(otfs_window)
    blocks = [name for name in names if _is_block(getattr(otfs_window, name))]
    others = [name for name in names if name not in blocks]
    opening = (
        f"{_markdown(inspect.getdoc(otfs_window) or '')}\n\n"
        "[Using Python](../docs/python-api.md) explains what these pages have in common."
    )
    about_blocks = "Each of these GNU Radio blocks also has the methods that all blocks have."
    texts = {
        "python/otfs_window.md": _page("otfs_window", opening, otfs_window, others),
        "python/otfs_window-blocks.md": _page(
            "otfs_window: the blocks", about_blocks, otfs_window, blocks
        ),
    }
    for module in _public_modules():
        name = module.__name__.rpartition(".")[2]
        opening = _markdown(inspect.getdoc(module) or "")
        texts[f"python/{name}.md"] = _page(name, opening, module, public_names(module))
    return texts
