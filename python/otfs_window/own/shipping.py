"""Pickles that carry a user's code to another process, which need not have the user's files."""

import functools
import io
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any

from .fingerprint import is_users

_registry_lock = threading.Lock()


def _cached_again(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _dumps(value: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.CloudPickler):
        def reducer_override(self, item: Any) -> Any:
            # A cached function pickles as its name, and a script's names mean nothing elsewhere.
            if isinstance(item, functools._lru_cache_wrapper) and is_users(item.__module__):
                return _cached_again, (item.__wrapped__, item.cache_parameters())
            return super().reducer_override(item)

    Pickler(file := io.BytesIO()).dump(value)
    return file.getvalue()


def pack(value: object, module_names: Iterable[str]) -> bytes:
    """With the code of these modules as it was loaded, whatever their files hold by now.

    Packages, and modules that hold something unpicklable, are left for the worker to import.
    """
    import cloudpickle

    with _registry_lock:
        names = set(module_names) - {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        loaded = [sys.modules[name] for name in names if name in sys.modules]
        modules = [module for module in loaded if not hasattr(module, "__path__")]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _dumps(value)
        except Exception:  # whatever an object's own code raises
            if not modules:
                raise
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
        return _dumps(value)
