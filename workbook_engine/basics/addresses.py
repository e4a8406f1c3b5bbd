"""A spreadsheet's column letters, and the numbers that they stand for."""

from functools import cache


@cache
def column_number(letters: str) -> int:
    """A is 1 and AA is 27."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


@cache
def column_letters(number: int) -> str:
    quotient, remainder = divmod(number - 1, 26)
    return (column_letters(quotient) if quotient else "") + chr(ord("A") + remainder)
