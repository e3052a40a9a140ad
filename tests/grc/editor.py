"""GRC's own model of a flowgraph, without its window."""

from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import yaml
from gnuradio import gr
from gnuradio.grc.core.platform import Cache, Platform
from gnuradio.grc.core.utils import expr_utils

ROOT = Path(__file__).parents[2]
DESCRIPTIONS = {
    path.name.removesuffix(".block.yml"): yaml.load(path.read_text("utf-8"), yaml.CSafeLoader)
    for path in sorted((ROOT / "grc").glob("*.block.yml"))
}
_STOCK_FILES = (
    "options.block.yml",
    "stream.domain.yml",
    "message.domain.yml",
)


def load_platform(cache_directory):
    """Our blocks and only the stock ones that they need: the rest take seconds to load."""
    version = (gr.major_version(), gr.api_version(), gr.minor_version())
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version(), version_parts=version)
    candidates = [Path(top, name) for top in platform.config.block_paths for name in _STOCK_FILES]
    paths = [str(path) for path in candidates if path.exists()] + [str(ROOT / "grc")]
    cache = Cache(str(cache_directory / "cache.json"), version=gr.version())
    with (
        mock.patch("gnuradio.grc.core.platform.Cache", return_value=cache),
        mock.patch.object(platform, "_docstring_extractor"),
    ):
        platform.build_library(paths)
    return platform


class Canvas:
    """One block beside the variables that its defaults name."""

    def __init__(self, platform, key, **parameters):
        self.graph = platform.make_flow_graph()
        self._set(self.graph.options_block, id="canvas", generate_options="qt_gui")
        self.frame = self._add("otfs_window_frame_format", id="frame")
        self._add("otfs_window_link_config", id="link")
        self.block = self._add(key, id="subject", **parameters)
        self.graph.rewrite()
        self.graph.validate()

    def _add(self, key, **parameters):
        return self._set(self.graph.new_block(key), **parameters)

    @staticmethod
    def _set(block, **parameters):
        for name, value in parameters.items():
            block.params[name].set_value(value)
        return block

    def errors(self):
        """What the editor would mark in red, but for the unconnected ports."""
        messages = [message for _, message in self.block.iter_error_messages()]
        return [message for message in messages if "not connected" not in message]

    def instantiate(self):
        """Runs the generated code of the block, then its callbacks."""
        owner = SimpleNamespace(top_layout=mock.Mock(), otfs_window_receiver_0=mock.Mock())
        owner.set_subject = lambda value: setattr(owner, "subject", value)
        scope = {"self": owner}
        for line in self.graph.imports():
            exec(line, scope)
        for variable in self.graph.get_variables():
            exec(variable.get_var_make(), scope)
        if not self.block.is_variable:
            exec(f"self.subject = {self.block.templates.render('make')}", scope)
        # As in a generated setter, variables can be reached only through self.
        names = {variable.name: f"self.{variable.name}" for variable in self.graph.get_variables()}
        setter_scope = {name: value for name, value in scope.items() if name not in names}
        for callback in self.block.get_callbacks():
            exec(expr_utils.expr_replace(callback, names), setter_scope)
        return owner.subject
