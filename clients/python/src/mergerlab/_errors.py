"""The exceptions and warnings of calls."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import grpc
from google.rpc import error_details_pb2, status_pb2

from mergerlab._schema import Message


class Violation(NamedTuple):
    """What is wrong with one field, which is a path such as sides[0].market_size."""

    field: str
    description: str


class Error(Exception):
    """A call that failed. Its code is gRPC's, such as INVALID_ARGUMENT."""

    def __init__(self, message: str, code: str, violations: Iterable[Violation] = ()) -> None:
        self.message, self.code, self.violations = message, code, list(violations)
        super().__init__(message, code, self.violations)

    def __str__(self) -> str:
        return "\n".join(f"{v.field}: {v.description}" for v in self.violations) or self.message


class InvalidInputError(Error, ValueError):
    """The request has faults, which its violations list."""


class TooLargeError(Error):
    """The request is past a limit."""


class BusyError(Error):
    """The server has no room now, and a later try may succeed."""


class UnavailableError(Error):
    """The server or its store does not answer."""


class NotFoundError(Error, LookupError):
    """There is no such job or upload, for this key."""


class CancelledError(Error):
    """The job was cancelled."""


class ResultWarning(UserWarning):
    """A reason to trust a result less. Its text starts with its code, such as NEGATIVE_COST."""

    @property
    def code(self) -> str:
        return str(self).partition(":")[0]


_KINDS: dict[str, type[Error]] = {
    "INVALID_ARGUMENT": InvalidInputError,
    "RESOURCE_EXHAUSTED": TooLargeError,
    "UNAVAILABLE": UnavailableError,
    "NOT_FOUND": NotFoundError,
    "CANCELLED": CancelledError,
}
_CODES = {code.value[0]: code.name for code in grpc.StatusCode}


def invalid(field: str, description: str) -> InvalidInputError:
    violations = [Violation(field, description)]
    return InvalidInputError(f"{field}: {description}", "INVALID_ARGUMENT", violations)


def from_status(status: Message) -> Error:
    code = _CODES.get(status.code, "UNKNOWN")
    kind, violations = _KINDS.get(code, Error), []
    for detail in status.details:
        if detail.type_url.endswith("/google.rpc.BadRequest"):
            listed = error_details_pb2.BadRequest.FromString(detail.value).field_violations
            violations = [Violation(v.field, v.description) for v in listed]
        elif detail.type_url.endswith("/google.rpc.RetryInfo"):
            kind = BusyError
    return kind(status.message, code, violations)


def from_call(error: grpc.RpcError, address: str) -> Error:
    trailers: Any = error.trailing_metadata() or ()
    if details := dict(trailers).get("grpc-status-details-bin"):
        return from_status(status_pb2.Status.FromString(details))
    message = error.details() or error.code().name
    if error.code() == grpc.StatusCode.UNAVAILABLE:
        message = f"the gRPC server at {address}, or its store, does not answer: {message}"
    elif error.code() == grpc.StatusCode.UNAUTHENTICATED:
        message = f"{address} refused the call: give api_key, or set $MERGERLAB_API_KEY"
    return from_status(status_pb2.Status(code=error.code().value[0], message=message))
