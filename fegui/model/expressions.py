"""Arithmetic and conditions typed by the user. They are parsed to a tree and walked, never handed to `eval`."""

import ast
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from fegui.errors import InputError, suggest
from fegui.model.units import NUMBER, Dimension, Unit, describe, parse_unit

MAX_LENGTH = 2000
MAX_DEPTH = 100

FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    "sin": (np.sin, 1),
    "cos": (np.cos, 1),
    "tan": (np.tan, 1),
    "atan2": (np.arctan2, 2),
    "exp": (np.exp, 1),
    "log": (np.log, 1),
    "sqrt": (np.sqrt, 1),
    "abs": (np.abs, 1),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (np.where, 3),
}
_ARITHMETIC = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: lambda excess, slack: np.abs(excess) <= slack,
    ast.NotEq: lambda excess, slack: np.abs(excess) > slack,
    ast.LtE: lambda excess, slack: excess <= slack,
    ast.GtE: lambda excess, slack: excess >= -slack,
    ast.Lt: lambda excess, slack: excess < -slack,
    ast.Gt: lambda excess, slack: excess > slack,
}
_NUMBER_WITH_UNIT = re.compile(
    r"([+-]?\s*(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?![\d.])\s*((?:[^\W\d]|[°%℃]|1?\s*/).*)"
)
_DECIMAL_COMMA = re.compile(r"([+-]?\d+),(\d+)([^,]*)")


@dataclass(frozen=True)
class Expression:
    text: str
    tree: ast.expr
    units: tuple[Unit, ...] = ()

    @property
    def names(self) -> set[str]:
        called = {id(node.func) for node in ast.walk(self.tree) if isinstance(node, ast.Call)}
        return {n.id for n in ast.walk(self.tree) if isinstance(n, ast.Name) and id(n) not in called} - {"pi"}

    @property
    def is_condition(self) -> bool:
        inverse = isinstance(self.tree, ast.UnaryOp) and isinstance(self.tree.op, ast.Not)
        return inverse or isinstance(self.tree, ast.Compare | ast.BoolOp)

    def alternatives(self) -> list["Expression"]:
        """The terms of `a or b or c`; anything else is its own only alternative."""
        if isinstance(self.tree, ast.BoolOp) and isinstance(self.tree.op, ast.Or):
            return [Expression(self.text, value, self.units) for value in self.tree.values]
        return [self]

    def evaluate(self, values: Mapping[str, Any], slack: Callable[[Any], Any] = lambda excess: 0.0) -> Any:
        """`slack` gives the allowance of a comparison from the difference of its two sides."""
        with np.errstate(all="ignore"):
            return self._value(self.tree, {"pi": np.pi, **values}, slack)

    def dimension(self, of_names: Mapping[str, Dimension | None]) -> Dimension | None:
        """None where it cannot be told: a bare number is SI, of whatever dimension fits."""
        return self._dimension(self.tree, of_names)

    def _value(self, node: ast.expr, values: Mapping[str, Any], slack: Callable[[Any], Any]) -> Any:
        def of(child: ast.expr) -> Any:
            return np.asarray(self._value(child, values, slack), float)

        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name):
                return values[name]
            case ast.Subscript(value=term):
                return self._unit(node).to_si(of(term))
            case ast.UnaryOp(op=ast.USub(), operand=ast.Subscript(value=term) as with_unit):
                return self._unit(with_unit).to_si(-of(term))  # -10[degC] is 263 K, not -283 K
            case ast.UnaryOp(op=operator, operand=term):
                return of(term) == 0 if isinstance(operator, ast.Not) else of(term) * _sign(operator)
            case ast.BinOp(left=left, op=operator, right=right):
                return _ARITHMETIC[type(operator)](of(left), of(right))
            case ast.BoolOp(op=operator, values=terms):
                return reduce(np.logical_and if isinstance(operator, ast.And) else np.logical_or, map(of, terms))
            case ast.Compare(left=left, ops=operators, comparators=others):
                sides = [of(left), *map(of, others)]
                excesses = [a - b for a, b in pairwise(sides)]
                met = [_COMPARISONS[type(op)](e, slack(e)) for op, e in zip(operators, excesses, strict=True)]
                return reduce(np.logical_and, met)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return FUNCTIONS[name][0](*map(of, arguments))
        raise AssertionError(node)

    def _dimension(self, node: ast.expr, of_names: Mapping[str, Dimension | None]) -> Dimension | None:
        def of(child: ast.expr) -> Dimension | None:
            return self._dimension(child, of_names)

        def common(terms: list[ast.expr]) -> Dimension | None:
            found = list(dict.fromkeys(dimension for term in terms if (dimension := of(term))))
            if len(found) > 1:
                raise InputError(f'"{self.text}" mixes {describe(found[0])} with {describe(found[1])}.')
            return found[0] if found else None

        match node:
            case ast.Name(id=name):
                return of_names.get(name)
            case ast.Subscript(value=term):
                return None if of(term) else self._unit(node).dimension
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=term):
                return of(term)
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
                return common([left, right])
            case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as operator, right=right):
                a, b, sign = of(left), of(right), 1 if isinstance(operator, ast.Mult) else -1
                ratio = tuple(i + sign * j for i, j in zip(a, b, strict=True)) if a and b else None
                # A pure ratio may stand for an SI number, as in "T / 100[K] + 40".
                return None if ratio == NUMBER.dimension else ratio
            case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int() | float() as power)):
                return tuple(exponent * power for exponent in base) if (base := of(left)) else None
            case ast.Call(func=ast.Name(id="abs" | "min" | "max"), args=arguments):
                return common(arguments)
            case ast.Compare(left=left, comparators=others):
                common([left, *others])
        return None

    def _unit(self, node: ast.Subscript) -> Unit:
        return self.units[ast.literal_eval(node.slice)]


def parse(text: str, known: Collection[str]) -> Expression:
    """An expression over the known names, or a number with its unit."""
    written = _tidy(text)
    try:
        return _parse_expression(written, known)
    except InputError:
        match = _NUMBER_WITH_UNIT.fullmatch(written)
        if not match or re.search(r"[\[+<>=]|\d\s*[*/]\s*\d", match[2]) or re.match(r"/\s*\w\w+$|and |or ", match[2]):
            raise
        if match[2].startswith("/") and not written[match.end(1)].isspace():
            raise
    if match[2] in known and not _is_unit(match[2]):
        raise InputError(f'"{written}" needs an operator, as in "{match[1]}*{match[2]}".')
    number = ast.Constant(float(match[1].replace(" ", "")))
    return Expression(written, ast.Subscript(number, ast.Constant(0)), (parse_unit(match[2]),))


def _is_unit(symbol: str) -> bool:
    try:
        parse_unit(symbol)
    except InputError:
        return False
    return True


def _tidy(text: str) -> str:
    written = " ".join(text.replace("−", "-").replace("×", "*").split())
    if not written:
        raise InputError("It is empty. Enter a number, with its unit if it has one.")
    if len(written) > MAX_LENGTH:
        raise InputError(f"The expression is longer than {MAX_LENGTH} characters.")
    if comma := _DECIMAL_COMMA.fullmatch(written):
        whole, decimals, rest = comma.groups()
        if len(decimals) == 3 and 0 < abs(int(whole)) < 1000:
            raise InputError(f'"{written}" is ambiguous. Write {whole}{decimals}{rest} or {whole}.{decimals}{rest}.')
        return f"{whole}.{decimals}{rest}"
    return written


def _parse_expression(written: str, known: Collection[str]) -> Expression:
    units: list[Unit] = []

    def numbered(match: re.Match[str]) -> str:
        units.append(parse_unit(match[1]))
        return f"[{len(units) - 1}]"

    code = re.sub(r"\[([^\[\]]*)\]", numbered, written).replace("^", "**")
    try:
        if "#" in code:
            raise SyntaxError(code)
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(code, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = "In an expression a unit goes in brackets, as in radius + 2[mm]."
        if re.search(r"(?<![=<>!])=(?!=)", written):
            hint = "Compare with ==."
        raise InputError(f'"{written}" is neither a number with its unit nor an expression. {hint}') from None
    _check(tree, written, known, 0)
    return Expression(written, tree, tuple(units))


def _check(node: ast.expr, written: str, known: Collection[str], depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"The expression is nested more than {MAX_DEPTH} deep.")
    children: list[ast.expr] = []
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and abs(number) < 1e308:
            pass
        case ast.Name(id=name):
            if name != "pi" and name not in known:
                raise InputError(f'"{name}" in "{written}" is not a known name. {suggest(name, [*known, "pi"])}')
        case ast.Subscript(value=term, slice=ast.Constant()) | ast.UnaryOp(ast.USub() | ast.UAdd() | ast.Not(), term):
            children = [term]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _ARITHMETIC:
            children = [left, right]
        case ast.BoolOp(values=terms):
            children = terms
        case ast.Compare(left=left, ops=operators, comparators=others) if set(map(type, operators)) <= {*_COMPARISONS}:
            children = [left, *others]
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise InputError(f'"{name}" is not a known function. {suggest(name, FUNCTIONS)}')
            count = FUNCTIONS[name][1]
            if len(arguments) != count if count else len(arguments) < 2:
                raise InputError(f'"{name}" takes {count or "two or more"} argument{"" if count == 1 else "s"}.')
            children = arguments
        case _:
            raise InputError(f'"{written}" holds something that an expression cannot: {ast.unparse(node)}')
    for child in children:
        _check(child, written, known, depth + 1)


def _sign(operator: ast.unaryop) -> float:
    return -1.0 if isinstance(operator, ast.USub) else 1.0
