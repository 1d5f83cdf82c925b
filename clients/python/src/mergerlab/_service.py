"""What the generated services have in common."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from mergerlab import _schema
from mergerlab._requests import fill
from mergerlab._results import Result
from mergerlab._schema import Message

R = TypeVar("R", bound=Result)


def request_of(method: str, fields: Mapping[str, Any]) -> Message:
    """Takes a name such as platform.SimulateMerger."""
    family, _, name = method.partition(".")
    request = _schema.new(f"mergerlab.{family}.v1.{name}Request")
    fill(request, fields, "")
    return request


class Service:
    def __init__(self, run: Callable[[str, Message], Any]) -> None:
        """run takes a method's gRPC path and its request."""
        self._run = run

    def _call(self, result: type[R], arguments: Mapping[str, Any]) -> R:
        family, _, name = result._method.partition(".")
        request = request_of(result._method, {k: v for k, v in arguments.items() if k != "self"})
        return cast(R, self._run(f"/mergerlab.{family}.v1.{type(self).__name__}/{name}", request))
