"""A bound on σ that the lab states, for one requirement or for a whole test. It is on the axis."""

import re

from langlie_cli.errors import LanglieError
from langlie_cli.notation import MIN_STEP, in_full, numeral, read_number, with_unit

MOST_IN_LOG = 1  # a larger bound was surely meant in the rig's units
_IN_LOG = (
    "on a log scale, sigma is in log10, where 0.1 means a factor of 1.26. Give it so, with no unit"
)


def read_stated_sigma(text: str, unit: str, log: bool, what: str) -> float:
    if log:
        text = re.sub(r" ?\(?(in )?log10\)?$", "", text)
        if (number := numeral(text)) and number.unit:
            raise LanglieError(f"{what}: {_IN_LOG}.")
    sigma = read_number(text, what, unit)
    check_stated_sigma(sigma, log, what)
    return sigma


def check_stated_sigma(sigma: float | None, log: bool, what: str = "--sigma-at-most") -> None:
    if sigma is not None and not sigma >= MIN_STEP:
        raise LanglieError(f"{what}: the bound on sigma must be above 0.")
    if sigma is not None and log and sigma > MOST_IN_LOG:
        raise LanglieError(f"{what}: {_IN_LOG}.")


def stated_sigma_words(sigma: float, unit: str, log: bool) -> str:
    return f"sigma is at most {with_unit(in_full(sigma), '(log10)' if log else unit)}"
