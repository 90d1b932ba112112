"""Between what a user types in a field and what the model stores.

In a file a bare number is SI, but in a field it is in the unit that is shown, so that unit is stored with it.
"""

import re
from contextlib import suppress
from typing import Any

from fegui.errors import InputError
from fegui.model.expressions import parse
from fegui.model.parameters import Parameters
from fegui.model.units import Unit, format_number

_NUMBER = re.compile(r"[+−-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")


def stored(text: str, unit: Unit) -> Any:
    """None if nothing was typed."""
    text = text.strip()
    if not text:
        return None
    if _NUMBER.fullmatch(text):
        with suppress(InputError):
            value = Parameters().number(parse(text, ()))
            if not unit.symbol or (value == 0 and not unit.offset and unit.symbol != "K"):
                return int(value) if value.is_integer() and abs(value) < 1e15 else value
            return f"{format_number(value, 15)} {unit.symbol}"
        return f"{text} {unit.symbol}".strip()
    with suppress(InputError):
        expression = parse(text, ())
        if unit.symbol and not expression.units and "pi" not in text:
            return f"({text})[{unit.symbol}]"
    return text


def shown(raw: Any, unit: Unit) -> str:
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        return unit.format(raw, 10)
    return "" if raw is None else str(raw)


def rounded(si_value: float, unit: Unit, digits: int = 7) -> Any:
    """A computed value as it is stored: in the unit that is shown, and with no more digits than make sense."""
    return stored(format_number(unit.from_si(si_value), digits), unit)


def worked_out(raw: Any, unit: Unit, parameters: Parameters) -> str:
    """The value of an expression with parameters, to show beside it."""
    with suppress(InputError):
        if isinstance(raw, str) and (expression := parameters.parse(raw)).names:
            return f"= {unit.format(parameters.number(expression), 6)}"
    return ""


def added(first: Any, second: Any, sign: int, unit: Unit, parameters: Parameters) -> Any:
    """first ± second. If either uses a parameter, so does the sum."""
    terms = [parameters.parse(raw) for raw in (first, second)]
    values = [parameters.number(term) for term in terms]
    if not any(term.names for term in terms):
        return rounded(values[0] + sign * values[1], unit, 12)
    if not terms[1].names and values[1] == 0:
        return first
    texts = [
        term.text if term.names else f"{format_number(unit.from_si(value), 12)}[{unit.symbol}]"
        for term, value in zip(terms, values, strict=True)
    ]
    last = f"({texts[1]})" if re.search(r"[+-]", texts[1]) else texts[1]
    if not terms[0].names and values[0] == 0:
        return texts[1] if sign > 0 else f"-{last}"
    return f"{texts[0]} {'+' if sign > 0 else '-'} {last}"
