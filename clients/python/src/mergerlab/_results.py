"""A method's result, as data frames."""

from __future__ import annotations

import functools
import inspect
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from mergerlab import _display, _errors, _schema, _tables
from mergerlab._connection import Connection
from mergerlab._requests import Fitted
from mergerlab._schema import Field, Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The class for each type of response.
_CLASSES: dict[str, type[Result]] = {}


class Result:
    """Has an attribute for each field of a response. Rows are data frames, and one row a series.

    Its finding, plots and report come from the server, when they are first asked for.
    """

    _method: ClassVar[str]

    def __init_subclass__(cls, method: str) -> None:
        cls._method = method
        _CLASSES["mergerlab.{}.v1.{}Response".format(*method.split("."))] = cls

    def __init__(
        self,
        connection: Connection | None,
        request: Message | None,
        response: Message,
        job_name: str | None,
    ) -> None:
        self._connection, self._request, self._response = connection, request, response
        self.job_name = job_name
        """The name of its job, if the server keeps one."""

    def _read(self, field: Field) -> Any:
        value, kind = _tables.value_of(self._response, field), field.message_type
        if kind is None or value is None:
            return value
        if kind.full_name == _schema.TABLE:
            return _tables.frame_of_table(value)
        if kind.full_name in _schema.STORED:
            return Fitted(value)
        if field.is_repeated:
            return _tables.frame_of_rows(value, kind.fields)
        cells = {f.name: _tables.value_of(value, f) for f in kind.fields}
        return pd.Series(cells, name=field.name, dtype=object).infer_objects()

    if not TYPE_CHECKING:  # Type checkers see only the fields that a subclass declares.

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or name not in self._response.DESCRIPTOR.fields_by_name:
                raise AttributeError(f"{type(self).__name__} has no {name!r}", name=name, obj=self)
            setattr(self, name, self._read(self._response.DESCRIPTOR.fields_by_name[name]))
            return getattr(self, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._response.DESCRIPTOR.fields_by_name})

    def __repr__(self) -> str:
        return _display.as_text(self._method, self._response)

    def _repr_html_(self) -> str:
        return _display.as_html(self._method, self._response)

    def __reduce__(self) -> tuple[Any, ...]:
        request = self._request and _schema.pack(self._request)
        return _restore, (request, _schema.pack(self._response), self.job_name)

    def _create_report(self, include_inputs: bool) -> Message:
        connection = self._connection or Connection(None, "", None, None)

        def create(**fields: Any) -> Message:
            kind = "mergerlab.reports.v1.CreateReportRequest"
            request = _schema.new(kind, include_inputs=include_inputs, **fields)
            path = "/mergerlab.reports.v1.ReportService/CreateReport"
            return connection.call(path, request, "mergerlab.reports.v1.Report")

        try:
            if self.job_name:
                return create(job=self.job_name)
        except _errors.NotFoundError:
            if self._request is None:
                raise
        return create(request=_schema.pack(self._request), response=_schema.pack(self._response))

    @functools.cached_property
    def _report(self) -> Message:
        return self._create_report(include_inputs=False)

    @property
    def finding(self) -> str:
        """What was found, in a sentence."""
        return str(self._report.finding)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the HTML page of `mergerlab run --report`."""
        Path(path).write_bytes(self._report.html.encode())

    def save_scenario(self, folder: str | os.PathLike[str]) -> None:
        """Writes scenario.yaml and the inputs that the report names, for `mergerlab run`.

        It refuses to change a file that is already there.
        """
        inputs = self._create_report(include_inputs=True).inputs
        files = {Path(folder, Path(file.filename).name): file.data for file in inputs}
        for path, data in files.items():
            if path.exists() and path.read_bytes() != data:
                raise FileExistsError(f"{path} is already there and differs")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, data in files.items():
            path.write_bytes(data)

    def plot(self, chart: int | None = None, *, ax: Axes | None = None) -> list[Axes]:
        """Draws the report's charts with matplotlib, or only the one at a position.

        Returns their axes. If ax is given, that chart, or else the first, is drawn on it.
        """
        from mergerlab import _plots

        charts = list(self._report.charts)
        if not charts:
            raise ValueError(f"this result of {self._method} has no chart")
        if chart is not None or ax is not None:
            if not -len(charts) <= (chart or 0) < len(charts):
                raise IndexError(f"the charts are {dict(enumerate(c.title for c in charts))}")
            charts = [charts[chart or 0]]
        return _plots.draw(charts, ax)


def _restore(request: dict[str, Any] | None, response: dict[str, Any], job: str | None) -> Result:
    asked, answered = (
        packed and _schema.unpack(_schema.new("google.protobuf.Any", **packed))
        for packed in (request, response)
    )
    assert answered
    return _CLASSES[answered.DESCRIPTOR.full_name](None, asked, answered, job)


def _caller_level() -> int:
    """Returns the stacklevel, from its caller, of the first frame outside this package."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("mergerlab."):
        level, frame = level + 1, frame.f_back
    return level


def result_of(
    connection: Connection, request: Message | None, response: Message, job: str | None = None
) -> Result:
    for w in response.warnings:
        warnings.warn(_errors.ResultWarning(f"{w.code}: {w.message}"), stacklevel=_caller_level())
    return _CLASSES[response.DESCRIPTOR.full_name](connection, request, response, job)
