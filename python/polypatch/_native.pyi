# The extension module is private, and the package's own modules carry the types of what they pass to it.

from typing import Any

VERSION: str

class HandleId: ...

class Scene:
    def __getattr__(self, name: str) -> Any: ...

def __getattr__(name: str) -> Any: ...
