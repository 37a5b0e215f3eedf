"""JSON merge patches (RFC 7386)."""

from collections.abc import Iterator
from typing import Any

Path = tuple[str, ...]


def patched(target: Any, patch: Any) -> Any:
    if not isinstance(patch, dict):
        return patch
    merged = dict(target) if isinstance(target, dict) else {}
    for key, value in patch.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = patched(merged.get(key), value)
    return merged


def differences(before: Any, after: Any, path: Path = ()) -> Iterator[tuple[Path, Any, Any]]:
    """Where two documents differ, with what each has there. Null is the same as absent."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), (*path, key))
    elif before != after:
        yield path, before, after


def patch_between(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    patch: dict[str, Any] = {}
    for (*parents, key), _, value in differences(before, after):
        place = patch
        for parent in parents:
            place = place.setdefault(parent, {})
        place[key] = value
    return patch
