"""Trellis's runner, as one file: its package's modules stand below as text, and load when imported."""

import sys
from typing import Any, Dict

PACKAGE = "trellis_runner"
SOURCES: Dict[str, str] = {}


class Loader:
    def find_spec(self, name: str, *_: object) -> Any:
        package, _dot, module = name.partition(".")
        if package != PACKAGE:
            return None
        # The class of our own imports' specs, without the cost of importlib.
        return type(sys.__spec__)(name, self, is_package=not module)  # type: ignore[arg-type]

    def create_module(self, _spec: object) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        name = module.__name__.partition(".")[2]
        exec(compile(SOURCES[name] if name else "", f"<runner>/{name}.py", "exec"), module.__dict__)


sys.meta_path.insert(0, Loader())
__import__(PACKAGE + ".main", fromlist=["main"]).main()
