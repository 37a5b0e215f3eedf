"""Columns of quality flags in a table. Agencies disagree on the codes, so few are applied."""

import re

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail_service.ingest import roles
from stormtail_service.ingest.draft import listing, quote
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.sheet import Field, Sheet

# Bad and missing, in both the SeaDataNet and the QARTOD scheme.
_BAD, _ABSENT = 4, 9
_MOST_FLAGS = 30


def is_flag(column: Field) -> bool:
    if not roles.FLAG.fullmatch(roles.plain_words(column.title)):
        return False
    values = column.plain_numbers()
    fractions = values is not None and (np.modf(values)[0] > 0).any()
    return not fractions and len(column.groups()[0]) <= _MOST_FLAGS


def apply_flags(
    flags: list[Field], values: dict[Field, Floats], sheet: Sheet, options: ReadOptions
) -> None:
    """Heed the flags whose meaning is known; warn of other flags that vary."""
    if options.flags == "ignore":
        return
    verdicts = {flag: _bad_rows(flag, list(values)) for flag in flags}
    settled = any(targets and _says_use(flag) for flag, (targets, _) in verdicts.items())
    for flag, (targets, bad) in verdicts.items():
        absent = bad & (flag.plain_numbers() == _ABSENT) if options.flags == "warn" else bad
        for column in targets:
            column.missing[f"flag {flag.name}"] += int((absent & ~np.isnan(values[column])).sum())
            values[column][absent] = np.nan
            column.flag_as_bad(bad)
        names, rows = flag.groups()
        kept = np.bincount(rows[~bad], minlength=len(names))
        tally = {name or "empty": int(n) for name, n in zip(names, kept, strict=True) if n}
        if len(tally) > 1 and not settled and flag.name not in str(options.where):
            sheet.record.flags_kept[flag.name] = tally
            sheet.warn(
                "flagged_values_kept",
                f"Rows were kept whatever their flag in {quote(flag.name)}: "
                f"{listing(f'{name} ({n:,})' for name, n in tally.items())}. To keep only the "
                f"good ones, give `where={flag.name}=FLAG` for each good flag.",
            )


def _says_use(flag: Field) -> bool:
    return bool(re.search(r"\bused? in .*analysis|^use flag", flag.words))


def _bad_rows(flag: Field, columns: list[Field]) -> tuple[list[Field], Bools]:
    codes = flag.plain_numbers()
    if codes is not None and _says_use(flag):
        return columns, codes == 0
    subject = re.sub(r"^qc | (qc|qf|flag|qc flag|qc agg|quality flag)$", "", flag.words)
    targets = [column for column in columns if column.words == subject]
    if codes is not None and targets and "qc" in flag.words and np.fmax.reduce(codes) <= 9:
        return targets, np.isin(codes, (_BAD, _ABSENT))
    return [], np.zeros(len(flag.cells), bool)
