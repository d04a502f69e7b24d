"""What a heading says of its column. A heading has one sense at most: the first that fits."""

import re

_SAMPLE = "sample|row|object|item|case|specimen|leaf|tip"
_ERROR = r"([12] ?)?(s ?[de]( ?m)?|std( ?(dev|err))?|stdev|err(or)?|unc(ertainty)?|sigma|σ|rsd)"
_SENSES = {
    "id": rf"(.* )?(ids?|idx|uid|barcode|accession|serial)|id .*|({_SAMPLE})id|unnamed 0( \d)?",
    "name": rf"|#|(.* )?(name|label)s?|({_SAMPLE})(name)?( ?(no|nr|number|code))?|index|no|nr|code|taxon"
    "|species|participant|person|respondent|subject",
    "object": "site|station|plot|well|core|country|region|location|strain|variety|gene|compound|patient",
    "number": "(.* )?(no|nr|num|number|code|key|zip|postcode|date|#)",
    "group": "(.* )?((litho)?facies|lithology|formation|zone|rep(licate)?|block|class|cluster|group|category)"
    "|target|animal|transect|run|batch|treatment|stratum",
    "depth": "(((top|base|bottom|mid|sample|sampling|core|measured|composite|true vertical) ?)?"
    "(depth?|md|tvd(ss)?|tiefe|teufe|profondeur|profundidad)(m|cm|ft)?|top|base|bottom|from|to)"
    r"( (m|[cmk]m|ft|feet|md|tvd(ss)?|mbsf|mcd|c?csf( [ab])?|bgl|top|base|bottom|from|to|below \w+))*",
    "place": "(.* )?(elevation|easting|northing|utm)( .*)?|lng"
    "|(decimal ?)?(latitude|longitude|lat|lon)( .*)?",
    "axis": "(.* )?depth( .*)?|(time|age|year|day|wave(length|number)|position)s?( .*)?"
    "|record|obs|analysis|probe",
    "error": r"±.*|[12] ?(s[de]|sigma|σ)( \d+)?",
}
_SENSE = re.compile("|".join(f"(?P<{sense}>{words})" for sense, words in _SENSES.items()))
_ERROR_OF = re.compile(rf"(?P<before>.+?) (± ?)?{_ERROR}|{_ERROR} (?P<after>.+)")
_UNIT_OR_BREAK = re.compile(r"(?<=.)[(\[].*[)\]]$|(?<=[a-z])(?=[A-Z])|[^\w#±]|_|(?=#)")


def plain(heading: str) -> str:
    """Its words in lower case, without a unit: ``sample id`` for ``SampleID``."""
    return " ".join(_UNIT_OR_BREAK.sub(" ", heading[:100].replace("+/-", "±")).lower().split())


def sense_of(heading: str) -> str:
    """One of the keys of `_SENSES`, or nothing. Marks alone, such as ``%``, are no empty heading."""
    found = _SENSE.fullmatch(plain(heading) or heading)
    return str(found.lastgroup) if found else ""


def error_of(heading: str) -> str | None:
    """``ca`` for ``Ca_sd``. ``S/Se`` is a ratio to selenium."""
    is_selenium = heading.startswith("Se/") or "/Se" in heading
    found = None if is_selenium else _ERROR_OF.fullmatch(plain(heading))
    return (found["before"] or found["after"]) if found else None
