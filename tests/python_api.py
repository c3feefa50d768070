"""Describe the installed Python API as JSON, so that one release can be held against another."""

import inspect
import json
from collections.abc import Mapping

import langlie_cli

LEVELS = [50, 30, 40, 65, 52.5, 41.5, 26, 33.5, 43, 38, 40.5, 52.5, 46.5, 42.5]
OUTCOMES = "10011100100110"
# A Report's other attributes are internal (docs/python.md).
OF_A_REPORT = "mu median sigma quantiles probabilities interval warnings requirements verdict"


def signatures():
    """For each public function, class and method: each parameter's name and kind, and whether it
    must be given."""
    names = "Analysis", "analyze", "new_session", "open_session"
    callables = {name: getattr(langlie_cli, name) for name in names}
    for name, method in inspect.getmembers(langlie_cli.LiveSession, inspect.isfunction):
        if not name.startswith("_"):
            callables[f"LiveSession.{name}"] = method
    return {
        name: [
            [one.name, one.kind.name, one.default is one.empty and "VAR" not in one.kind.name]
            for one in inspect.signature(function).parameters.values()
        ]
        for name, function in callables.items()
    }


def described(value):
    """A result as JSON. A named tuple is given with the names that it unpacks into."""
    if hasattr(value, "_fields"):
        names = [x for x in dir(value) if x[0] != "_" and not callable(getattr(value, x))]
        names = [name for name in names if name != "extras"]
        return {"unpacks into": value._fields} | {x: described(getattr(value, x)) for x in names}
    if isinstance(value, Mapping):
        return {x if isinstance(x, str) else float(x): described(one) for x, one in value.items()}
    if isinstance(value, list | tuple):
        return [described(one) for one in value]
    return value


def python_api():
    """Run this in a folder that holds a release's frozen `sessions`."""
    session = langlie_cli.open_session("events")
    asked = langlie_cli.Analysis((0.9,), (42,), 0.9, False, "profile", "probit", 0.01, 0.99, None)
    report = langlie_cli.analyze(LEVELS, OUTCOMES, asked, cores=1, low=10, high=90, unit="cm")
    reports = [report]
    if hasattr(report, "verdict"):
        asked = langlie_cli.Analysis(interval="bayes", require=("median >= 30", "median >= 60"))
        reports.append(langlie_cli.analyze(LEVELS, OUTCOMES, asked, low=10, high=90))
    names = [*OF_A_REPORT.split(), *["bounds"] * hasattr(report, "verdict")]
    results = {
        "next": session.next(),
        "trial": session.trials[1],
        "reports": [{x: getattr(one, x) for x in names if hasattr(one, x)} for one in reports],
    }
    content = {"names": langlie_cli.__all__, "signatures": signatures(), **described(results)}
    return json.loads(json.dumps(content, default=str), parse_constant=str)
