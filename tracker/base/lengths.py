"""A length as people type it, such as "2.2 m" or "150cm"."""

import re

_WITH_UNIT = re.compile(r"\s*(.*?[\d.,])\s*([^\W\d_]+)\s*")
_METRES = {"nm": 1e-9, "um": 1e-6, "µm": 1e-6, "μm": 1e-6, "mm": 1e-3, "cm": 0.01, "m": 1.0}
_METRES |= {"km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}


def split_unit(text: str) -> tuple[str, str | None]:
    """The text without the word that follows its last number, and that word if there is one."""
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2]) if found else (text, None)


def converted(length: float, unit: str, new_unit: str) -> float:
    """Between two units that are known. Any other is only a name, so the number stays."""
    if unit in _METRES and new_unit in _METRES:
        return float(f"{length * _METRES[unit] / _METRES[new_unit]:.12g}")
    return length
