"""What a speed or a buffer counts: parts, bottles, kilograms."""

import re

PART = "(?:parts?|pcs?|pieces?|units?|jobs?|items?|cycles?|ea|each|stk|stück)"
AMOUNTS = ("g", "kg", "t", "lb", "l", "hl", "gal", "m3")
_SPELLINGS = {"kgs": "kg", "kilo": "kg", "kilogram": "kg", "gram": "g", "lbs": "lb", "pound": "lb"}
_SPELLINGS |= {"ton": "t", "tonne": "t", "litre": "l", "liter": "l", "gallon": "gal"}
_SPELLINGS |= {"b": "bottles", "btl": "bottles", "ctn": "cartons"}
_GOODS = (  # noqa: SIM905
    "bottles cans jars bags boxes cases cartons packs packages packets pouches sachets tubes cups "
    "tubs trays crates kegs drums vials ampoules syringes blisters tablets capsules containers "
    "bundles rolls sheets boards panels wafers cells cars vehicles bodies pallets totes"
).split()
_INITIALS = {"b": "bottles", "c": "containers", "p": "parts", "u": "units", "j": "jobs", "t": "t"}
_INITIALS |= {"s": "strokes"}

ABBREVIATED_SPEED = re.compile(rf"\b([{''.join(_INITIALS)}])\.?p\.?([hm])\b")  # bph, UPH, c.p.m.


def known_items(word: str) -> str | None:
    """The one spelling of goods or of an amount, such as "bottles" or "kg"."""
    for form in (word, word.removesuffix("s"), f"{word}s", f"{word}es"):
        if form in _GOODS or form in AMOUNTS or form in _SPELLINGS:
            return _SPELLINGS.get(form, form)
    return None


def speed_items(word: str) -> str | None:
    """What a speed counts, which may be anything but a multiple such as "kpcs" or "dozen"."""
    if re.fullmatch(rf"[km]|k{PART}|thousands?|millions?|hundreds?|dozens?|doz|tsd|mio", word):
        return None
    if word in ("units", "jobs"):
        return word
    return known_items(word) or ("parts" if re.fullmatch(f"{PART}|1|", word) else word)


def spelled_out(unit: str) -> str:
    """An abbreviation such as bph becomes bottles/h. Any other unit stays as it is."""
    short = ABBREVIATED_SPEED.fullmatch(re.sub(r" ?(?:/|per) ?machine$", "", unit).rstrip("."))
    return f"{_INITIALS[short[1]]}/{'h' if short[2] == 'h' else 'min'}" if short else unit
