"""Sends calls to one server, which it starts if it has no address."""

import os
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import grpc

from mergerlab import _errors, _schema
from mergerlab._local import LocalServer
from mergerlab._schema import Message

_OPTIONS = [("grpc.max_receive_message_length", -1), ("grpc.max_reconnect_backoff_ms", 1000)]


class Connection:
    def __init__(
        self,
        address: str | None,
        key: str,
        credentials: grpc.ChannelCredentials | None,
        data_dir: str | os.PathLike[str] | None,
        flags: Sequence[str] = (),
    ) -> None:
        self.is_private, self.address = address is None, address or ""
        self._key, self._credentials, self._data_dir = key, credentials, data_dir
        self._flags = [flags] if isinstance(flags, str) else list(flags)
        self._server: LocalServer | None = None
        self._channel: grpc.Channel | None = None
        self._lock = threading.RLock()

    def _open(self) -> grpc.Channel:
        with self._lock:
            if self._server and not self._server.is_running():
                failure = self._server.failure()
                self.close()
                raise failure
            if self._channel is None:
                if self.is_private:
                    self._server = LocalServer(self._data_dir, self._flags)
                    self.address, self._key = self._server.address, self._server.key
                near = self.address.startswith(("127.", "localhost:", "[::1]"))
                options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not near))]
                if self._credentials:
                    self._channel = grpc.secure_channel(self.address, self._credentials, options)
                else:
                    self._channel = grpc.insecure_channel(self.address, options)
            return self._channel

    def close(self) -> None:
        with self._lock:
            if self._channel:
                self._channel.close()
            if self._server:
                self._server.stop()
            self._channel = self._server = None

    def call(self, path: str, request: Message, returns: str) -> Any:
        method = self._open().unary_unary(
            path, type(request).SerializeToString, _schema.new(returns).FromString
        )
        metadata = (("authorization", f"Bearer {self._key}"),) if self._key else None
        call = method.future(request, metadata=metadata)
        try:
            return call.result()
        except grpc.RpcError as error:
            raise _errors.from_call(error, self.address) from None
        finally:
            call.cancel()  # After an interrupt, this stops the server's work.

    def jobs(self, method: str, returns: str = _schema.OPERATION, /, **fields: Any) -> Any:
        """Calls a method of the job service."""
        request = _schema.new(f"mergerlab.jobs.v1.{method}Request", **fields)
        return self.call(f"/mergerlab.jobs.v1.JobService/{method}", request, returns)


def tls_credentials(authority: str | os.PathLike[str] | None) -> grpc.ChannelCredentials:
    return grpc.ssl_channel_credentials(Path(authority).read_bytes() if authority else None)
