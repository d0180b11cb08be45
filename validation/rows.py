"""A row of the table that `make validate` writes."""

Row = tuple[str, str, str, bool | None]  # what, expected, found, whether it is met


def near(what: str, found: float, expected: float, within: float) -> Row:
    return what, f"{expected:g} ± {within:.2g}", f"{found:.4g}", abs(found - expected) <= within
