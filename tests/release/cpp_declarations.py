"""Turns the public headers into C++ that uses each of their declarations. Needs Clang.

Only recording a release runs this. The tests compile its output against today's headers.
"""

import json
import re
import shutil
import subprocess
from pathlib import Path

_FLAGS = ("-std=c++17", "-fsyntax-only", "-DSPDLOG_FMT_EXTERNAL", "-x", "c++", "-")
_DUMP = ("-Xclang", "-ast-dump=json", "-Xclang", "-ast-dump-filter=gr::otfs_window")
# The headers say that these are no part of the interface.
_INTERNAL = re.compile(r"\b(internal::|OwnAlgorithms|SimulatedFrame)")
_TYPE_KINDS = ("CXXRecordDecl", "EnumDecl", "TypeAliasDecl")


def _syntax_trees(include_dir, headers):
    # clang-tidy brings a compiler with a version in its name, beside the file that it links to.
    compiler = (
        shutil.which("clang++") or Path(shutil.which("clang-tidy")).resolve().parent / "clang++"
    )
    source = "".join(f"#include <{header}>\n" for header in headers)
    command = [compiler, f"-I{include_dir}", *_DUMP, *_FLAGS]
    text = subprocess.run(command, input=source, capture_output=True, text=True, check=True).stdout
    return [json.loads(tree) for tree in re.findall(r"^\{\n.*?^\}$", text, re.M | re.S)]


def _calls(node, callee, is_constructor=False):
    """One call with every argument, and one with none that has a default."""
    parameters = [one for one in node.get("inner", ()) if one["kind"] == "ParmVarDecl"]
    arguments = [f"some<{one['type']['qualType']}>()" for one in parameters]
    result = "void" if is_constructor else node["type"]["qualType"].partition("(")[0].strip()
    for count in sorted({sum("init" not in one for one in parameters), len(parameters)}):
        call = f"{callee}({', '.join(arguments[:count])})"
        yield f"(void){call};" if result == "void" else f"take<{result}>({call});"


def _member_uses(node, name, is_abstract):
    kind, member = node["kind"], node.get("name")
    if kind == "CXXConstructorDecl":
        yield from () if is_abstract else _calls(node, name, is_constructor=True)
    elif kind == "CXXMethodDecl" and node.get("storageClass") == "static":
        yield from _calls(node, f"{name}::{member}")
    elif kind == "CXXMethodDecl":
        constant = "const " * bool(re.search(r"\) const", node["type"]["qualType"]))
        yield from _calls(node, f"some<{constant}{name}&>().{member}")
    elif kind == "FieldDecl":
        yield f"take<{node['type']['qualType']}&>(some<{name}&>().{member});"
    else:
        yield from _uses(node, f"{name}::")


def _class_uses(node, name):
    facts, fields, public = node["definitionData"], [], node["tagUsed"] == "struct"
    for base in node.get("bases", ()):
        if base["access"] == "public":
            yield f"take<{base['type']['qualType']}&>(some<{name}&>());"
    for member in node["inner"]:
        if member["kind"] == "AccessSpecDecl":
            public = member["access"] == "public"
        elif public and not member.get("isImplicit") and not member.get("explicitlyDeleted"):
            fields += [member] * (member["kind"] == "FieldDecl")
            yield from _member_uses(member, name, facts.get("isAbstract"))
    if facts.get("isAggregate") and fields:
        # Braces fill a struct's fields by position.
        values = ", ".join(f"some<{field['type']['qualType']}>()" for field in fields)
        yield f"(void){name}{{{values}}};"
        offsets = ", ".join(f"offsetof({name}, {field['name']})" for field in fields)
        yield f"static_assert(ascending({{{offsets}}}));"


def _qualified(use, node, name):
    """Clang gives a class's own types as they are written inside it."""
    for member in node["inner"]:
        if member["kind"] in _TYPE_KINDS and not member.get("isImplicit") and "name" in member:
            use = re.sub(rf"(?<![\w:]){member['name']}\b", f"{name}::{member['name']}", use)
    return use


def _uses(node, scope):
    kind, name = node["kind"], scope + node.get("name", "")
    if kind == "CXXRecordDecl" and node.get("completeDefinition"):
        yield from (_qualified(use, node, name) for use in _class_uses(node, name))
    elif kind == "FunctionDecl" and "operator" not in name:
        yield from _calls(node, name)
    elif kind == "EnumDecl":
        for constant in node.get("inner", ()):
            if constant["kind"] == "EnumConstantDecl":
                yield f"(void){name}::{constant['name']};"
    elif kind == "VarDecl":
        yield f"(void){name};"
    elif kind == "TypeAliasDecl":
        yield f"(void)sizeof({name});"
    elif kind == "NamespaceDecl":
        inner_scope = "" if node["name"] == "otfs_window" else f"{name}::"
        for inner in node.get("inner", ()):
            yield from _uses(inner, inner_scope)


def describe(include_dir):
    """The text of a file that `program.cc` includes: the headers, and a function that uses them."""
    headers = sorted(str(path.relative_to(include_dir)) for path in include_dir.rglob("*.h"))
    uses = [use for tree in _syntax_trees(include_dir, headers) for use in _uses(tree, "")]
    uses = [use for use in uses if not _INTERNAL.search(use)]
    lines = [
        "// Written by tests/release/record.py from the released headers.",
        *(f"#include <{header}>" for header in headers),
        "namespace gr::otfs_window::kernel {",
        "void use_every_declaration() {",
        *dict.fromkeys(use.replace("gr::otfs_window::", "") for use in uses),
        "}}",
    ]
    return "\n".join(lines) + "\n"
