"""What a saved flowgraph names in the GRC blocks, as plain data, and what breaks such a file."""

import yaml


def describe(directory):
    """By "BLOCK", which has the ports, and "BLOCK.PARAMETER"."""
    described = {}
    for path in sorted(directory.glob("*.block.yml")):
        block = yaml.load(path.read_text("utf-8"), yaml.CSafeLoader)
        described[block["id"]] = ports = {"streams": {}, "messages": {}}
        for side in ("inputs", "outputs"):
            listed = block.get(side) or []
            messages = [port for port in listed if port.get("domain") == "message"]
            ports["messages"][side] = [port["id"] for port in messages]
            ports["streams"][side] = [port.get("dtype") for port in listed if port not in messages]
        for parameter in block.get("parameters") or []:
            described[f"{block['id']}.{parameter['id']}"] = {
                "default": str(parameter.get("default", "")),
                "options": [str(option) for option in parameter.get("options", ())],
            }
    return described


def _changes(old, new):
    if "default" in old:
        if new["default"] != old["default"]:
            yield f"defaults to {new['default']}, not {old['default']}"
        if lost := set(old["options"]) - set(new["options"]):
            yield f"no longer offers {sorted(lost)}"
        return
    for side, types in old["streams"].items():
        # A flowgraph names a stream port by its number.
        if new["streams"][side][: len(types)] != types:
            yield f"has the stream {side} {new['streams'][side]}, not {types}"
        if lost := set(old["messages"][side]) - set(new["messages"][side]):
            yield f"has lost the message {side} {sorted(lost)}"


def breaks(released, current):
    found = [f"{name} is gone" for name in released if name not in current]
    for name in released.keys() & current.keys():
        found += [f"{name} {change}" for change in _changes(released[name], current[name])]
    return found
