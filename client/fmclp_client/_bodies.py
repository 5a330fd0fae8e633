"""From what the caller has (a dict, arrays, data frames, a file) to a request's JSON."""

import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from fmclp_client._errors import InvalidInstance, invalid

Instance = Mapping[str, Any] | str | os.PathLike[str]

OPTIONS = ("method", "weights", "solver", "time_limit", "gap", "curve", "target_share", "ties")
_BESIDE_OPTIONS = ("metadata", "webhook", "priority")
# In a frame, NaN is a cell that was left empty. These may not be, so the service is to see it.
_NEEDED = ("id", "demand", "cost")  # an existing site needs no cost
_MARKS = ("required", "existing", "excluded")


def job_body(instance: Instance, keywords: Mapping[str, Any]) -> bytes:
    """Of the `keywords`, the options and those beside them count. They override a whole body's."""
    request = _as_request(instance)
    given = {name: keywords[name] for name in (*OPTIONS, *_BESIDE_OPTIONS) if keywords.get(name) is not None}
    request |= {name: given.pop(name) for name in _BESIDE_OPTIONS if name in given}
    if given and isinstance(own := request.get("options", {}), Mapping):
        request["options"] = {**own, **given}
    # Under a key of the caller's own, the bytes must not depend on what is installed.
    return encode(request) if keywords.get("idempotency_key") else _quickly(request) or encode(request)


def _quickly(request: dict[str, Any]) -> bytes | None:
    """Plain data by orjson, which is eight times as quick, if it is there. It would write NaN as null."""
    with suppress(ImportError, TypeError):
        import orjson

        body = orjson.dumps(
            request, option=orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_PASSTHROUGH_DATETIME
        )
        return None if b"null" in body else body
    return None


def evaluation_body(instance: Instance, open_sites: object, vehicles: object = None) -> bytes:
    plan = {"open_sites": open_sites} | ({} if vehicles is None else {"vehicles": vehicles})
    return encode({"instance": _as_request(instance)["instance"], **plan})


def _as_request(instance: Instance) -> dict[str, Any]:
    if is_frame(instance):
        raise _refusal("A data frame is no instance. `fmclp.read(frame, radius=…)` makes one of it.")
    document = read_file(Path(instance)) if isinstance(instance, str | os.PathLike) else instance
    whole = isinstance(document, Mapping) and "instance" in document and "demand_points" not in document
    request = dict(document) if whole else {"instance": document}
    inner = request["instance"]
    if isinstance(inner, Mapping) and isinstance(distances := inner.get("distances"), Mapping):
        # Here a frame's rows are lists; everywhere else they are objects.
        rows = {form: _as_lists(form, v) if is_frame(v) else v for form, v in distances.items()}
        request["instance"] = {**inner, "distances": rows}
    return request


def encode(request: dict[str, Any]) -> bytes:
    try:
        # NaN goes as it is, so that the service can refuse it by its place.
        return json.dumps(request, separators=(",", ":"), default=_plain).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise _refusal(f"The instance cannot be written as JSON: {error}.") from None


def _plain(value: Any) -> Any:
    if is_frame(value):
        id_is_index = value.index.name == "id" and "id" not in value.columns
        rows = map(_folded, (value.reset_index() if id_is_index else value).apply(widened).to_dict("records"))
        return list(map(_without_empty_cells, rows))
    if hasattr(value, "tolist"):
        return widened(value).tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise TypeError(f"it holds a value of type {type(value).__name__}")


def _without_empty_cells(row: dict[str, Any]) -> dict[str, Any]:
    needed = _NEEDED[:-1] if row.get("existing") is True else _NEEDED
    return {
        name: it
        for name, it in row.items()
        if name in needed or not (_is_nan(it) or (it is None and name in _MARKS))
    }


def _as_lists(form: str, frame: Any) -> Any:
    if form == "pairs" and len(frame.columns) == 5:
        return [list(_folded(row).values()) for row in frame.apply(widened).to_dict("records")]
    return frame.apply(widened).to_dict("split")["data"]


def _folded(row: dict[str, Any]) -> dict[str, Any]:
    """`demand_low`, `demand` and `demand_high` as one fuzzy number. An endless end is out of reach."""
    for name in [name for name in row if f"{name}_low" in row and f"{name}_high" in row]:
        low, high = row.pop(f"{name}_low"), row.pop(f"{name}_high")
        if not (_is_nan(low) and _is_nan(high)):
            row[name] = [None if it == math.inf else it for it in (low, row[name], high)]
    return row


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def widened(numbers: Any) -> Any:
    """A float32 0.1 means 0.1, and not the 0.10000000149 that would pass a radius of 0.1."""
    narrow = str(getattr(numbers, "dtype", "")) == "float32"
    return numbers.astype("U").astype(float) if narrow else numbers


def is_frame(value: object) -> bool:
    return all(hasattr(value, part) for part in ("columns", "index", "to_dict"))


def read_file(path: Path) -> Any:
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise _refusal(f"Cannot read the file {str(path)[:200]!r}: {cause}.") from None
    try:
        try:
            return json.loads(data, object_pairs_hook=_without_repeats)  # tells UTF-8, -16 and -32 apart
        except UnicodeDecodeError as error:
            if not data.decode(errors="ignore").isascii():
                raise ValueError(
                    f"byte {error.start:,} is not in the file's encoding; save it as UTF-8"
                ) from None
            return json.loads(data.decode("cp1252"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        hint = "" if path.suffix.lower() == ".json" else " `fmclp convert` turns a table into JSON."
        raise _refusal(
            f"{path}: broken JSON at line {error.lineno}, column {error.colno}: {error.msg}.{hint}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise _refusal(f"{path}: {error}.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        row = f" in the row with id {merged['id']!r}" if "id" in merged else ""
        raise ValueError(f"the key {key!r} is repeated{row}; keep one")
    return merged


def _refusal(detail: str) -> InvalidInstance:
    return invalid([{"pointer": "", "detail": detail}])
