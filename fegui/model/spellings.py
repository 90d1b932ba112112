"""Numbers and units as people write them, brought to the one form that Python and pint read."""

import re
from collections.abc import Callable

from fegui.errors import InputError, nearest

_DEGREE = r"(?:K|degC|degF)"
# In this order. Without them pint would refuse a unit or read another: "Nm" is a yarn count to it, and "C" a coulomb.
_UNIT_SPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    ("⁴", "^4"),
    ("℃", "°C"),
    ("℉", "°F"),
    ("[º˚]", "°"),
    (r"(?<!_)(?:° ?|deg ?|\b)C\b|\b(?:Celsius|degc)\b", " degC"),
    (r"(?<!_)(?:° ?|deg ?|\b)F\b|\b(?:Fahrenheit|degf)\b", " degF"),
    (r"\b(?:Kelvin|Newton|Pascal|Watt|\w*[Mm]et(?:er|re)s?)\b", lambda name: name[0].lower()),
    ("^°$", "deg"),
    ('^["″]$', "in"),
    (r"\bmils?\b", "thou"),
    (r"\blbm\b", "lb"),
    (r"\brev\b", "turn"),
    (r"\bMsi\b", "Mpsi"),
    (r"\bpsf\b", "(lbf/ft²)"),
    (r"(?<=[A-Za-z])(-?\d)(?![\d.]\d|\d)", r"^\1"),
    (r"(?<=[A-Za-z\d²³])[-.](?= ?[A-Za-z])", "*"),
    (r"\b([kM]?N)([cm]?m|s)\b", r"\1*\2"),
    # Whatever the marks between them, W/m K means W/(m·K).
    (rf"/ ?(\()?([cm]?m(?:\^[23]|[²³])?|k?g)[ *·]*({_DEGREE})(?(1)\))$", r"/(\2*\3)"),
    (rf"/ ?(hr?[ *·]ft(?:\^2|²)?|lb)[ *·]+({_DEGREE})$", r"/(\1*\2)"),
    (r"^\s*/", "1/"),
)
# Powers of powers and long numbers could keep pint busy for ever.
_SANE = re.compile(r"(?:[^\W\d]|[°%*/·() ⁻]|(?:\^|\*\*)\(?-?\d(?:\.\d)?\)?(?!\s*(?:\^|\*\*|\d))|1(?=\s*/)){1,60}")
_OFTEN_MEANT = "mm cm km in ft kg kN MN lbf Pa kPa MPa GPa psi ksi bar kW Hz rpm deg rad degC degF"

_GROUPED = {
    mark: re.compile(
        rf"([+-]?[1-9]\d{{0,2}}([{other} '’_])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d+))?(?![\d.,'’]| \d)([^,]*)"
    )
    for mark, other in (".,", ",.")
}
_DECIMAL_COMMA = re.compile(r"([+-]?\d+),(\d+)(?![\d.])([^,]*)")


def unit_for_pint(symbol: str) -> str:
    text = " ".join(symbol.split())
    if re.search(r"\btons?\b", text):
        raise InputError(f'"{symbol}" is ambiguous. Write tonne, short_ton or long_ton.')
    for pattern, replacement in _UNIT_SPELLINGS:
        text = re.sub(pattern, replacement, text).strip()
    if not _SANE.fullmatch(text):
        raise unknown_unit(symbol)
    return text


def unknown_unit(symbol: str) -> InputError:
    meant = re.sub(r"[A-Za-z]{2,}", lambda word: nearest(word[0], _OFTEN_MEANT.split()) or word[0], symbol)
    hint = f' Did you mean "{meant}"?' if meant != symbol else ""
    return InputError(f'"{symbol}" is not a known unit.{hint}')


def with_plain_number(written: str) -> str:
    """A leading number without its thousands marks, and with a decimal point for a decimal comma."""
    for pattern in _GROUPED.values():
        if grouped := pattern.fullmatch(written):
            whole, mark, decimals, rest = grouped.groups()
            digits = whole.replace(mark, "")
            if decimals or mark not in ".," or whole.count(mark) > 1:
                return f"{digits}{f'.{decimals}' if decimals else ''}{rest}"
            if mark == ",":
                raise InputError(f'"{written}" is ambiguous. Write {digits}{rest} or {whole.replace(",", ".")}{rest}.')
    comma = _DECIMAL_COMMA.fullmatch(written)
    return f"{comma[1]}.{comma[2]}{comma[3]}" if comma else written
