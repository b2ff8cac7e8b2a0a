"""The coefficients of a form, as sums of products of names and calls. Equal terms cancel."""

from fractions import Fraction
from typing import Callable, Optional

from .._weights import lua_of

Product = tuple[tuple[str, int], ...]  # each factor's Lua, with its power


def _number(value: complex) -> str:
    """A short fraction stays exact in the file."""
    fraction = Fraction(value.real).limit_denominator(1000)
    is_short = not value.imag and fraction.denominator > 1 and abs(fraction - value.real) <= 4e-16 * abs(value.real)
    return f"{fraction.numerator} / {fraction.denominator}" if is_short else lua_of(value)


class Coefficient:
    def __init__(self, terms: dict[Product, complex]) -> None:
        self.terms = {product: factor for product, factor in terms.items() if factor}

    @staticmethod
    def of(value: complex) -> "Coefficient":
        return Coefficient({(): complex(value)})

    @staticmethod
    def named(lua: str) -> "Coefficient":
        """Its value is real."""
        return Coefficient({((lua, 1),): 1 + 0j})

    def __add__(self, other: "Coefficient") -> "Coefficient":
        terms = dict(self.terms)
        for product, factor in other.terms.items():
            terms[product] = terms.get(product, 0) + factor
        return Coefficient(terms)

    def __mul__(self, other: "Coefficient") -> "Coefficient":
        terms: dict[Product, complex] = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                powers = dict(left)
                for lua, power in right:
                    powers[lua] = powers.get(lua, 0) + power
                product = tuple(sorted(item for item in powers.items() if item[1]))
                terms[product] = terms.get(product, 0) + a * b
        return Coefficient(terms)

    def __neg__(self) -> "Coefficient":
        return self * Coefficient.of(-1)

    def number(self) -> Optional[complex]:
        return self.terms.get((), 0j) if set(self.terms) <= {()} else None

    def mapped(self, change: Callable[[complex], complex]) -> "Coefficient":
        """Such as its real part, or its conjugate."""
        return Coefficient({product: complex(change(factor)) for product, factor in self.terms.items()})

    def is_real(self) -> bool:
        return not any(factor.imag for factor in self.terms.values())

    def power(self, exponent: int) -> "Coefficient":
        if len(self.terms) == 1:
            (product, factor), = self.terms.items()
            return Coefficient({tuple((lua, own * exponent) for lua, own in product if exponent): factor**exponent})
        if exponent >= 0:
            return self * self.power(exponent - 1) if exponent else Coefficient.of(1)
        if not self.terms:
            raise ZeroDivisionError
        conjugate = self.mapped(complex.conjugate)
        return (Coefficient({((f"({self.lua()})", exponent),): 1 + 0j}) if self.is_real() else
                conjugate.power(-exponent) * (self * conjugate).mapped(lambda factor: factor.real).power(exponent))

    def is_negative(self) -> bool:
        """Whether it reads best after a minus."""
        return bool(self.terms) and self.terms[min(self.terms)].real < 0

    def lua(self) -> str:
        text = ""
        for product, factor in sorted(self.terms.items()):
            above = [lua + f"^{power}" * (power > 1) for lua, power in product if power > 0]
            below = [lua + f"^{-power}" * (power < -1) for lua, power in product if power < 0]
            size = -factor if factor.real < 0 else factor
            own = " / ".join([" * ".join([_number(size)] * (size != 1 or not above) + above)] + below)
            text += (" - " if text else "-") * (factor.real < 0) + " + " * (bool(text) and factor.real >= 0) + own
        return text or "0"

    def as_factor(self) -> str:
        """What stands before another factor."""
        return "" if self.number() == 1 else f"({self.lua()}) * " if len(self.terms) > 1 else f"{self.lua()} * "
