"""Digests of what a mesh or result was computed from. Projects store them, so their form must not change."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from fegui.errors import Where
from fegui.model.formulas import Formula
from fegui.model.schema import Item, Key
from fegui.model.units import Unit

_WITHOUT_EFFECT = ("note", "file")
"""A file counts by its content."""


def fingerprint(facts: list[Any], items: Mapping[Where, Item], unused: tuple[str, ...] = ()) -> str:
    """`facts` may hold items. The regions and materials that they name are looked up in `items`."""

    def of_key(item: Item, known: Key) -> Any:
        value = getattr(item, known.attribute)
        if known.refers_to in ("regions", "materials"):
            return plain(items.get((known.refers_to, value), "missing"))
        # The studies and conditions that it names are among the facts themselves.
        return None if known.refers_to in ("studies", "conditions") and not isinstance(value, Formula) else plain(value)

    def plain(value: Any) -> Any:
        match value:
            case Item():
                # Defaults are left out, so that a key added in a later release makes nothing stale.
                keys = [known for known in value.schema_keys() if known.name not in (*_WITHOUT_EFFECT, *unused)]
                given = {k.name: of_key(value, k) for k in keys if getattr(value, k.attribute) != k.default}
                return [value.kind, {name: entry for name, entry in given.items() if entry is not None}]
            case Formula():
                return repr(value) if value.variables else plain(float(value.expression.evaluate(value.parameters)))
            case Unit():
                return plain(value.scale)
            case float():
                # The last digits differ between "0.7 mm" and 0.0007, and between one computer's sine and another's.
                return f"{value + 0.0:.12g}"
            case list() | tuple():
                return [plain(entry) for entry in value]
        return value

    return hashlib.sha256(json.dumps(plain(facts), sort_keys=True, default=repr).encode()).hexdigest()[:24]
