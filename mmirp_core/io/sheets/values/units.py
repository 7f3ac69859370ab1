"""Units of measure, and the known words of a heading."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from mmirp_core.io.sheets.grid import Measured
from mmirp_core.io.sheets.layout import words
from mmirp_core.io.sheets.vocabulary import IDEAS, PHRASES, TABLE_NAMES
from mmirp_core.model.miles import KM_IN_A_MILE


class Unit(NamedTuple):
    name: str
    measure: str  # units of one measure convert into each other
    size: float = 1  # in kg, litres, km or hours


DAY, WEEK, MONTH, YEAR = 24.0, 168.0, 730.0, 8760.0
KM, HOUR, MINUTE = Unit("km", "length"), Unit("hours", "time"), Unit("minutes", "time", 1 / 60)
MILES = Unit("miles", "length", KM_IN_A_MILE)
_SPELLINGS = {
    Unit("kg", "mass"): "kg kilo kilogram kilogramm kilogramme kilogramo",
    Unit("g", "mass", 0.001): "g gram gramm",
    Unit("t", "mass", 1000): "t mt tonne tonnen tonelada tonnellate",
    Unit("tons", "mass", 1000): "ton",
    Unit("short tons", "mass", 907.18474): "shorttons",
    Unit("lb", "mass", 0.45359237): "lb pound",
    Unit("L", "volume"): "l lt ltr litre liter litern litro litri litry",
    Unit("ml", "volume", 0.001): "ml millilitre milliliter",
    Unit("hl", "volume", 100): "hl hectolitre hectoliter hektoliter",
    Unit("m3", "volume", 1000): "m3 cbm kubikmeter kuub kl kilolitre kiloliter",
    Unit("US gal", "volume", 3.785411784): "usgal",
    Unit("imperial gal", "volume", 4.54609): "impgal ukgal",
    # These have no one size.
    Unit("gal", "gallons"): "gal gallon",
    Unit("barrels", "barrels"): "bbl barrel",
    Unit("pallets", "pallets"): "pallet plt palette paletten palet",
    Unit("cases", "cases"): "case box boxes carton crate kisten",
    Unit("bags", "bags"): "bag sack sacke zakken sac saco",
    Unit("pieces", "pieces"): "pc piece stuck stk stuk",
    KM: "km kilometre kilometer kilometro",
    Unit("m", "length", 0.001): "m metre meter metern metro metri",
    Unit("cm", "length", 1e-5): "cm",
    Unit("mm", "length", 1e-6): "mm",
    Unit("inches", "length", 2.54e-5): "inch inches zoll pouce pulgada",
    Unit("ft", "length", 0.0003048): "ft feet",
    MILES: "mi mile meilen",
    Unit("seconds", "time", 1 / 3600): "s sec second sekunden seconden",
    MINUTE: "mins minute minuten minuto minuti",
    HOUR: "h hr hour std stunde stunden uur uren heure hora ore",
    Unit("days", "time", DAY): "d day tag tage tagen dag dagen j jour dia giorno giorni dni",
    Unit("weeks", "time", WEEK): "wk week woche wochen weken semaine semana settimana settimane",
    Unit("months", "time", MONTH): "month mth monat monate maand maanden mois mes meses mese",
    Unit("years", "time", YEAR): "yr year annum jahr jaar an annee ano anno",
    Unit("%", "share", 0.01): "percent pct prozent procent pourcentage porcentaje",
    Unit("money", "money"): "eur euro usd dollar gbp chf",
    Unit("cents", "money", 0.01): "cent ct pence p",
}
UNITS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
_EVERY = {
    word: UNITS[unit]
    for unit, adverbs in {
        "hour": "hourly",
        "day": "daily tages taglich taglicher taeglich dagelijks dagelijkse journalier journaliere "
        "quotidien quotidienne diario diaria giornaliero dzienne dzienny daglig",
        "week": "weekly wochentlich wochentlicher wekelijks hebdomadaire hebdo semanal settimanale",
        "month": "monthly monatlich maandelijks mensuel mensuelle mensual mensile mensal",
        "year": "yearly annual jahres jahrlich jaarlijks annuel annuelle anual annuo",
    }.items()
    for word in adverbs.split()
}
_PER = ("per", "pro", "par", "por", "a", "al", "je", "each")
_TIMES = {"1000": 1000, "thousand": 1000, "k": 1000, "tsd": 1000, "100": 100}
_PLURALS = ("tage", "tagen", "dagen", "giorni", "dni", "wochen", "weken", "settimane", "monate")
_IDEA_OF = {word: idea for idea, spellings in IDEAS.items() for word in spellings.split()}
_OF_UNITS = {*UNITS, *_EVERY, *_PER, *_TIMES}
_KNOWN = {*_IDEA_OF, *_OF_UNITS, *TABLE_NAMES["customers"]}
_SIGNS = str.maketrans(
    {"%": " percent ", "/": " per ", "¢": " cent "} | dict.fromkeys("€$£", " eur ")
)
_WITH_UNIT = re.compile(r"(\W?[\d\s.,'’]*\d\)?)\s*([^\d\s.,].{0,30})")
BRACKETS = re.compile(r"[(\[\uff08\uff3b]([^()\[\]\uff08\uff09]*)[)\]\uff09\uff3d]")
# Elsewhere "in" is only a word.
_INCHES = re.compile(r"""(?i)(?:^|(?<=[(\[])|(?<=level.)|(?<=dip.))(?:ins?\.?|["″”])(?=[)\]]|$)""")
NOT_AMOUNTS = ("length", "time", "share", "money")


class Wording(NamedTuple):
    """What a heading, or the text after a number, says."""

    ideas: frozenset[str] = frozenset()  # keys of IDEAS, and those that units give
    unknown: tuple[str, ...] = ()
    units: tuple[Unit, ...] = ()
    per: tuple[Unit, ...] = ()
    times: float = 1  # "in thousands"


@lru_cache(4096)
def tokens(text: str) -> tuple[str, ...]:
    """Its words, with compounds taken apart."""
    text = unicodedata.normalize("NFKC", text[:200])
    text = re.sub(r"\b[hkm]L\b", lambda match: match[0].lower(), text)
    text = _INCHES.sub(" inches ", text)
    plain = " ".join(words(re.sub(r"['’]s\b|\(s\)(?<=\w...)", "", text).translate(_SIGNS)))
    for phrase, word in PHRASES.items():
        plain = re.sub(phrase, f" {word} ", plain)
    return tuple(part for word in plain.split()[:16] for part in _parts(word) or (word,))


@lru_cache(4096)
def _parts(word: str) -> tuple[str, ...]:
    if word in _KNOWN or (len(word) > 2 and word[-1] == "s" and word[:-1] in _KNOWN):
        return (word,)
    for cut in range(len(word) - 3, 2, -1) if len(word) < 40 else ():
        if word[:cut] in _KNOWN and (rest := _parts(word[cut:]) or _parts(word[cut:].lstrip("s"))):
            return (word[:cut], *rest)
    return ()


@lru_cache(4096)
def wording(text: str) -> Wording:
    ideas, unknown, units, per = set(), [], [], []
    times, after_per = 1.0, False
    bracketed = tokens(" ".join(BRACKETS.findall(text)))
    for token in tokens(text):
        word = token if token in _KNOWN else token.removesuffix("s")
        if word in _TIMES:
            times *= 1 / _TIMES[word] if after_per else _TIMES[word]
            continue
        if word in _EVERY or (after_per and word in UNITS):
            per.append(unit := _EVERY.get(word) or UNITS[word])
            ideas.add({"time": "rate", "length": "mileage"}.get(unit.measure, ""))
        elif word in UNITS:
            units.append(unit := UNITS[word])
            several = token.endswith("s") or token in (*_PLURALS, *bracketed)  # not "start of day"
            ideas.add(
                _idea_of(unit) if several or unit.size < DAY or unit.measure != "time" else ""
            )
        elif word in _IDEA_OF:
            ideas.add(_IDEA_OF[word])
        elif word not in _KNOWN:
            unknown.append(token)
        after_per = word in _PER
    return Wording(frozenset(ideas - {""}), tuple(unknown), tuple(units), tuple(per), times)


def _idea_of(unit: Unit) -> str:
    if unit.measure == "time":
        return "time" if unit.size < DAY else "span"
    return {"money": "money", "length": "length", "share": "share"}.get(unit.measure, "amount")


def is_unit(text: str) -> bool:
    """Such as kg, L/day or min."""
    said = wording(text)
    plain = all({word, word.removesuffix("s")} & {*_OF_UNITS, "min", "in"} for word in tokens(text))
    return plain and bool(said.units or said.per or "min" in said.ideas or said.times != 1)


def named(text: str) -> Unit:
    """A unit that is not known is a measure of its own."""
    said, word = wording(text), text.strip().lower()
    return said.units[0] if said.units else Unit(word, word)


def name_of(unit: Unit | None) -> str:
    """For an instance. Empty for a strange word in brackets, which may be no unit at all."""
    return unit.name.replace("m3", "m³") if unit and unit in _SPELLINGS else ""


def stored_unit(shown: str, divisor: float) -> tuple[str, float]:
    """A format that divides by 1,000 and adds "m3" has litres under it.

    Gives the unit, empty for a plain number, and what the stored number must still be divided by.
    """
    said = wording(shown)
    if divisor == 1:
        return shown, 1
    if (divisor, shown.lower()) == (10**6, "m") or not (said.units or said.per):  # millions, or k
        return "", 1
    for unit in _SPELLINGS if said.units else ():
        size = said.units[0].size * said.times / divisor
        if unit.measure == said.units[0].measure and math.isclose(unit.size, size):
            return "/".join(each.name for each in (unit, *said.per)), 1
    return shown, divisor


def counts_thousands(heading: str) -> bool:
    """Whether it names thousands, or a unit such as m3 or t that is a thousand of another."""
    said = wording(heading)
    return said.times > 1 or any(u.name in ("m3", "t", "tons", "km") for u in said.units[:1])


def without_unit(heading: str) -> str:
    """Day 1 (kg) as Day 1. (M3) stays, as it may be a month."""
    return BRACKETS.sub(lambda m: "" if is_unit(m[1]) and m[1] != "M3" else m[0], heading).strip()


def split(cell: Any) -> tuple[Any, str]:
    """A cell's number, still to be read, and its unit: "1,200 L" gives "1,200" and "L"."""
    if isinstance(cell, Measured):
        return float(cell), cell.unit
    if type(cell) is str and cell[-1:] not in "012456789" and len(cell) < 60:  # m3 ends in 3
        match = _WITH_UNIT.fullmatch(cell)
        if match and is_unit(match[2]):
            return match[1], match[2]
    return cell, ""
