"""What the name and the unit above a column say about it."""

import re
from dataclasses import dataclass
from typing import Literal

from fegui.files.measurements.units import (
    abscissa_unit,
    decibel_reference,
    is_degrees,
    is_radians,
    plain,
    response_of,
)

Part = Literal["real", "imaginary", "magnitude", "db", "phase"]

_TIME = r"t|time|times|timestamp|datetime|zeit|messzeit|temps|tiempo|tempo|tijd|tid|czas|cas|время|时间|時間"
_FREQUENCY = r"f|freq|freqs|frq|frequen\w+|frecuencia|frekven\w+|kreisfrequenz|omega|ω|pulsation|частота|频率|周波数"
_INDEX = r"|#|i|n|k|no|nr|num|id|idx|index|indice|row|zeile|line|point|points|sample|samples|sequence|unnamed"
_PARTS: dict[Part, str] = {
    "real": r"re|h?real|realteil|realpart|reel|reelle|reell|reale",
    "imaginary": r"im|img|h?imag|imagin\w+|imagpart|immaginaria",
    "phase": r"ph|pha|phs|phi|φ|phase|phasen\w+|dephasage|fase|angle|ang|arg|argument|winkel",
    "magnitude": r"mag|magn|magnitude?|amp|ampl|amplitude?|abs|mod|module|modulus|modulo|betrag|gain",
}
_FILLERS = r"part|partie|parte|teil|of|in|en|de|du|von|db|deg|rad"
_WORD = r"[^\W\d_]+"


@dataclass(frozen=True)
class Heading:
    name: str = ""
    unit: str = ""

    @property
    def words(self) -> list[str]:
        return re.findall(_WORD, plain(_spaced(self.name)))

    @property
    def names_time(self) -> bool | None:
        """True for a name of time, False for one of frequency, None for any other."""
        # A lone letter counts only as the whole name: "F x" is a force.
        words = [word for word in self.words if len(word) > 1 or len(self.words) == 1]
        if self.part or {"response", "function"} & set(words):
            return None
        for word in words:
            if re.fullmatch(_TIME, word) or re.fullmatch(_FREQUENCY, word):
                return bool(re.fullmatch(_TIME, word))
        return None

    @property
    def is_time(self) -> bool | None:
        """True for time, False for frequency, None for a column that cannot be the abscissa."""
        if unit := abscissa_unit(self.unit):
            return unit.is_time
        return None if self.unit and self.is_letter else self.names_time

    @property
    def is_letter(self) -> bool:
        """Whether the name is as weak a hint as "f", which may be a force, or "T", a temperature."""
        return len("".join(self.words)) == 1

    @property
    def may_be_index(self) -> bool:
        first = self.words[0] if self.words else ""
        return self.is_time is None and (bool(re.fullmatch(_INDEX, first)) or plain(self.unit) == "sequence")

    @property
    def part(self) -> Part | None:
        """The part of a complex value that the column holds."""
        named = next((p for p, pattern in _PARTS.items() if any(re.fullmatch(pattern, w) for w in self.words)), None)
        if decibel_reference(self.unit) is not None:
            return "db"
        if named is None and (is_degrees(self.unit) or is_radians(self.unit)):
            return "phase"
        return named or ("magnitude" if re.search(r"\|.+\|", self.name) else None)

    @property
    def stem(self) -> str:
        """The name without its part: "H12" for "Re(H12)", "H12_imag" and "|H12|"."""
        dropped = "|".join([*_PARTS.values(), _FILLERS])
        rest = re.sub(_WORD, lambda word: "" if re.fullmatch(dropped, plain(word[0])) else word[0], _spaced(self.name))
        return " ".join(re.sub(r"[(){}|_]", " ", rest).split()).strip(" .,:-/")


def heading(text: str, unit_below: str = "") -> Heading:
    """Split "Time [ms]", "Time (ms)", "Time in ms", "t/ms" or "time_ms". A unit in a row of its own also counts."""
    text = text.strip()
    below = re.sub(r"^\[(.*)\]$|^\(([^()]*)\)$", lambda match: match[1] or match[2] or "", unit_below.strip()).strip()
    below = below if below.strip("-") else ""
    if match := re.fullmatch(r"([^\[]*)\[(.*)\](.*)", text):
        return Heading(f"{match[1].strip(' _/')} {match[3].strip()}".strip(), match[2].strip() or below)
    match = re.fullmatch(r"(.*)\(((?:[^()]|\([^()]*\))*)\)", text)
    if match and match[1].count("(") > match[1].count(")"):
        match = re.fullmatch(r"([^(]*)\((.*)\)", text)
    if match:
        name, inside = match[1].strip(" _"), match[2].strip()
        is_argument = Heading(name).part and not Heading(name).stem and not is_unit(inside)
        # The brackets of "Re(H)" and "x(t)" hold no unit.
        if not is_argument and inside not in ("t", "f", "ω"):
            return Heading(name, inside or below)
    if below:
        return Heading(text, below)
    for gap in re.finditer(r"\s+(?:in|en)\s+|\s*[/,]\s*|[\s_]+|(?<=[a-z])(?=[A-Z])", text):
        name, rest = text[: gap.start()], text[gap.end() :]
        if _ends_with_unit(Heading(name), gap[0].strip(), rest):
            return Heading(name, rest.replace("_", "/"))
    if Heading(text).names_time is not None:
        inner = (word for word in re.findall(_WORD, text) if len(word) > 1 and abscissa_unit(word))
        if unit := next(inner, ""):
            return Heading(text, unit)
    stands_alone = (len(text) > 1 and abscissa_unit(text)) or _is_polar_unit(text) or text == "s"
    return Heading(text, text if stands_alone else "")


def is_unit(text: str) -> bool:
    text = text.strip()
    common = r"[\[(].*[\])]|-*|%|[mk]?(?:n|v|pa)|volts?|newtons?|lbf|°c|eu|sequence|\S{1,8}/\S{1,8}"
    is_known = abscissa_unit(text) or response_of(text, "") or _is_polar_unit(text)
    return bool(is_known or re.fullmatch(common, plain(text)))


def _is_polar_unit(text: str) -> bool:
    return is_degrees(text) or is_radians(text) or decibel_reference(text) is not None


def _ends_with_unit(before: Heading, gap: str, rest: str) -> bool:
    """With no brackets, a last word is a unit only where it cannot be part of the name, as in "sensor_h"."""
    if before.names_time is not None and abscissa_unit(rest.replace("_", "/")):
        return True
    if plain(rest) in ("hz", "khz") or _is_polar_unit(rest):
        return True
    if not gap and "/" in rest and response_of(rest, ""):
        return True
    return gap in ("in", "en", "/", ",") and len(before.name) > 0 and is_unit(rest) and not is_unit(before.name)


def _spaced(name: str) -> str:
    """With the words of "RealPart" and "ReH" apart."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
