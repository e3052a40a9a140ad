"""Signatures as a reader wants them, of Python functions and of pybind11's alike."""

import inspect
import re
import types
import typing
from typing import Any

from numpy import ndarray
from numpy.typing import ArrayLike

_COLUMNS = 86
_ARRAY_LIKE = typing.get_args(ArrayLike)


class _Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def _type_name(annotation: Any) -> str:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, list):
        return f"[{', '.join(map(_type_name, annotation))}]"
    if origin in (typing.Union, types.UnionType):
        if _ARRAY_LIKE and all(part in arguments for part in _ARRAY_LIKE):
            arguments = ("ArrayLike", *(part for part in arguments if part not in _ARRAY_LIKE))
        return " | ".join(map(_type_name, arguments))
    if origin is ndarray:
        element = _type_name(typing.get_args(arguments[1])[0])
        return "ndarray" if element == "Any" else f"ndarray[{element}]"
    if origin and origin is not typing.Literal:
        return f"{origin.__name__}[{', '.join(map(_type_name, arguments))}]"
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__
    name = str(getattr(annotation, "__name__", annotation))
    return {"NoneType": "None", "Ellipsis": "..."}.get(name, name)


def _of_python(function: Any) -> str:
    def shown(annotation: Any) -> Any:
        empty = annotation is inspect.Signature.empty
        return annotation if empty else _Verbatim(_type_name(annotation))

    signature = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=shown(parameter.annotation))
        for parameter in signature.parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    returned = shown(signature.return_annotation)
    return str(signature.replace(parameters=parameters, return_annotation=returned))


def _tidy(signature: str) -> str:
    signature = re.sub(r"^\(self: [\w.]+(, )?", "(", signature)
    signature = re.sub(
        r"<[\w.]+ object at 0x\w+>|<function .*? at 0x\w+>|<factory>", "...", signature
    )
    signature = re.sub(r"\b(gnuradio|numpy)(\.\w+)*\.(?=\w)", "", signature)
    signature = re.sub(r"Optional\[((?:[^][]|\[[^][]*\])*)\]", r"\1 | None", signature)
    return signature.removesuffix(" -> None")


def wrapped(signature: str) -> str:
    """On lines that fit the page, broken only between two arguments."""
    lines = [""]
    for part in re.split(r"(?<=,) (?=\*{0,2}\w+[:=]|\*,)", signature):
        if lines[-1] and len(lines[-1]) + len(part) > _COLUMNS:
            lines.append("   ")
        lines[-1] += f" {part}" if lines[-1] else part
    return "\n".join(lines)


def signatures_and_text(function: Any) -> tuple[list[str], str]:
    """Each overload's "(arguments) -> result", and the docstring without them."""
    text = inspect.getdoc(function) or ""
    if inspect.isfunction(function) or inspect.ismethod(function):
        return [_tidy(_of_python(function))], text
    # pybind11 writes the signatures into the docstring, and numbers them if there are several.
    line = re.compile(rf"^(?:\d+\. )?{function.__name__}(\(.*)$\n?", re.MULTILINE)
    found = line.findall(text)
    if "Overloaded function." in text:
        found, text = found[1:], text.replace("Overloaded function.", "")
    return [_tidy(signature) for signature in found], line.sub("", text).strip()


def property_type(member: property) -> str:
    signatures = signatures_and_text(member.fget)[0] if inspect.isfunction(member.fget) else []
    first_line = _tidy((member.fget.__doc__ or "").partition("\n")[0])
    return (signatures[0] if signatures else first_line).partition(" -> ")[2]
