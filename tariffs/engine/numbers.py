"""Exact numbers, and how they are rounded and written. Amounts of money are whole cents."""

from fractions import Fraction

# Whole values stay ints, which are as exact as fractions and many times faster.
Number = int | Fraction


def simplest(value: Number) -> Number:
    return value.numerator if value.denominator == 1 else value


def exact(digits: str) -> Number:
    return int(digits) if digits.isdecimal() else simplest(Fraction(digits))


def magnitude(value: Number) -> Number:
    return -value if value < 0 else value  # abs() of a union loses its type


def divide(top: Number, bottom: Number) -> Number:
    return simplest(Fraction(top.numerator * bottom.denominator, top.denominator * bottom.numerator))


def _nearest(top: int, bottom: int) -> int:
    """Halves go away from zero, so that a credit mirrors the charge it cancels."""
    whole = (2 * abs(top) + bottom) // (2 * bottom)
    return whole if top >= 0 else -whole


def round_half_up(value: Number, places: int = 0) -> Number:
    scale: Number = 10**places if places >= 0 else Fraction(1, 10**-places)
    scaled = value * scale
    return divide(_nearest(scaled.numerator, scaled.denominator), scale)


def round_up_nicely(value: Number) -> Number:
    """The next 1, 2 or 5 times a power of ten: a step for a slider or an axis."""
    if value <= 0:
        return 0
    power = Fraction(10) ** (len(str(value.numerator)) - len(str(value.denominator)) - 1)
    return simplest(next(power * step for step in (1, 2, 5, 10, 20, 50, 100) if power * step >= value))


def to_cents(*factors: Number) -> int:
    """The product of the factors, in dollars, rounded once to cents."""
    top, bottom = 100, 1
    for factor in factors:
        numerator, denominator = factor.as_integer_ratio()
        top *= numerator
        bottom *= denominator
    return _nearest(top, bottom)


def digits(value: Number, most: int = 6, least: int = 0, *, commas: bool = False) -> str:
    """Decimal digits, with between `least` and `most` places."""
    top, bottom = value.as_integer_ratio()
    scale = 10**most
    scaled = _nearest(top * scale, bottom)
    whole, part = divmod(abs(scaled), scale)
    decimals = str(scale + part)[1:].rstrip("0").ljust(least, "0")
    text = f"{whole:,}" if commas else str(whole)
    return ("-" if scaled < 0 else "") + (f"{text}.{decimals}" if decimals else text)


def grouped(value: Number, most: int = 3) -> str:
    return digits(value, most, commas=True)


def amount(cents: int) -> str:
    """Money for programs: -1234.50."""
    whole, part = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{whole}.{part:02}"


def dollars(cents: int) -> str:
    """Money for people: $1,234.50."""
    whole, part = divmod(abs(cents), 100)
    return f"{'−' if cents < 0 else ''}${whole:,}.{part:02}"


def signed_dollars(cents: int) -> str:
    return ("+" if cents > 0 else "") + dollars(cents)


def unit_price(price: Number) -> str:
    return ("−$" if price.numerator < 0 else "$") + digits(price, 6, 2, commas=True).lstrip("-")


def percent_change(before: Number, after: Number) -> Number | None:
    return divide((after - before) * 100, magnitude(before)) if before else None


def signed_percent(percent: Number | None) -> str:
    if percent is None:
        return ""
    return ("+" if percent > 0 else "") + digits(percent, 1, 1, commas=True).replace("-", "−") + "%"
