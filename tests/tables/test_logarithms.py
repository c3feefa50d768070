"""Levels that are kept as logarithms are never taken for the levels themselves."""

import math
from pathlib import Path

import pytest
from table_samples import STAIRS, pairs, read, rows, xlsx

from langlie_cli.errors import LanglieError

LOGS = [(round(math.log10(level), 4), go) for level, go in STAIRS]
BODY = rows("{x};{y}", trials=LOGS)
HEADINGS = {  # the base that each states, and the unit of the real levels
    "Log height (cm)": ("", "cm"),
    "log10(H)": ("10", ""),
    "lg h": ("10", ""),
    "ln dose": ("e", ""),
    "Log(load, N)": ("", "N"),
    "log_height_mm": ("", "mm"),
    "Height (log cm)": ("", "cm"),
    "Height, log10": ("10", ""),
    "logH": ("", ""),
    "LOGH50": ("", ""),
    "heightLog": ("", ""),
    "logdose": ("", ""),
    "ldose": ("", ""),
    "log₁₀ E [J]": ("10", "J"),
    "Log E (J)": ("", "J"),
    "log_e(V/kV)": ("e", "kV"),
    "Natural log of stress (MPa)": ("e", "MPa"),
    "log2 conc": ("2", ""),
    "Gap [log10(mm)]": ("10", "mm"),
    "Height (log units)": ("", ""),
    "Height (cm, log scale)": ("", "cm"),
    "Logarithmus der Fallhöhe": ("", ""),
    "対数高さ": ("", ""),
}


@pytest.mark.parametrize("heading", HEADINGS)
def test_a_heading_says_so(heading):
    (base, unit), text = HEADINGS[heading], f"{heading};Result\n{BODY}"
    table = read(text)
    assert [trial.level for trial in table.trials] == [level for level, _ in LOGS]
    (doubt,) = table.doubts
    assert "logarithms" in doubt
    assert f"--antilog {base}." in doubt if base else "--antilog 10, or --antilog e" in doubt
    assert table.unit.endswith(f" {unit}") if unit else not table.unit
    converted = read(text, antilog=base or "10")
    assert (converted.unit, converted.doubts, converted.logarithms) == (unit, (), None)


@pytest.mark.parametrize(
    "top",
    [
        "Height;Result\nlog cm;",
        "Height (cm);Result\n(log base 10);",
        "Log;\nHeight (cm);Result",
        "# heights are given as logarithms\nHeight (cm);Result",
    ],
)
def test_a_line_near_the_heading_says_so(top):
    assert read(f"{top}\n{BODY}").logarithms
    assert read(f"{top}\n{BODY}", antilog="10").unit == "cm"


@pytest.mark.parametrize(
    "content",
    [
        "log drop height result\n" + BODY.replace(";", " "),
        "Height;Result\n" + rows("{x} log cm;{y}", trials=LOGS),
        "lg h\n1.7,X,,,,X\n1.6,,X,,O,\n1.5,,,O,,\n",
        xlsx(A=[["Log height", "Result"], *([x, int(go)] for x, go in LOGS)]),
    ],
    ids=["spaces", "cells", "grid", "workbook"],
)
def test_other_layouts(content):
    assert read(content).logarithms


@pytest.mark.parametrize(
    "top",
    [
        *("Logged height", "Analog level", "Logic level (V)", "LN2 pressure", "LNG pressure"),
        *("Height (from log)", "Height (log book)", "Catalog load"),
        "Impact log, lot 7\nEnergy (J)",
        "Steps of 0.05 in log10\nCurrent (A)",
    ],
)
def test_words_that_are_no_logarithm(top):
    assert read(f"{top};Result\n{BODY}").warnings == ()


def test_real_levels_in_logarithmic_steps_or_beside_a_log_book():
    table = read("Log no.;Height (cm, log steps);Result\n" + rows("{n};{x};{y}", trials=STAIRS))
    assert (table.unit, table.warnings) == ("cm", ())


@pytest.mark.parametrize(("base", "levels"), [("10", [100, 0.1]), ("e", [7.38906, 0.367879])])
def test_the_conversion(base, levels):
    table = read("x,y\n2,1\n-1,0\n", antilog=base)
    assert [trial.level for trial in table.trials] == levels
    assert f"converted from logarithms to base {base}" in table.warnings[0]
    assert pairs("x,y\n2,1\n-1,0\n", antilog=base, factor=10)[0][0] == pytest.approx(10 * levels[0])


def test_the_real_levels_are_preferred_to_their_logarithms():
    text = "Log height,h,Result\n" + "".join(f"{math.log10(x):.2f},{x},{y:d}\n" for x, y in STAIRS)
    assert (pairs(text), read(text).warnings) == (STAIRS, ())
    assert pairs(text, level_column="1", antilog="10")[0] == (50.1187, True)
    with pytest.raises(LanglieError, match="Leave out --antilog"):
        read(text, antilog="10")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"ln h;y\n{BODY}", {"antilog": "10"}, "base e, not 10"),
        ("h,y\n40,1\n30,0\n", {"antilog": "10"}, "line 2.*too large for a logarithm"),
        (f"lg h;y\n{BODY}", {"antilog": "ten"}, "10, e or 2"),
        (
            "Height,Result,Log height,Result\n40,1,1.6,1\n30,0,1.5,0\n",
            {"level_column": ("1", "3"), "outcome_column": ("2", "4")},
            "on different scales",
        ),
    ],
)
def test_a_wrong_conversion_is_refused(text, options, message):
    with pytest.raises(LanglieError, match=message):
        read(text, **options)


@pytest.fixture
def sheets(lab):
    Path("logs.csv").write_text(f"Log height (cm);Result\n{BODY}")
    Path("more.csv").write_text("lg h;Result\n" + rows("{x};{y}", trials=LOGS[1:]))
    Path("real.csv").write_text("Height (cm);Result\n" + rows("{x};{y}", trials=STAIRS))
    return lab


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"analyze {file} --require 'median at most {limit}' {options}"
            for file in ("logs.csv", "more.csv")
            for limit in ("30", "30 cm")
            for options in ("", "--unit cm", "--unit mm", "--rig type-12", "--factor 1")
        ),
        "analyze logs.csv --log",
        "analyze logs.csv --log --unit 'log cm'",
        "analyze logs.csv --unit cm --mass 2.5",
        "analyze logs.csv --unit 'log mm'",
        "analyze more.csv --unit 'ln cm'",
        "analyze real.csv more.csv",
        "compare more.csv real.csv",
        "compare logs.csv real.csv --antilog 10",
    ],
)
def test_what_needs_the_real_levels_is_refused(sheets, line):
    message = " ".join(sheets.refused(line).split())
    assert "logarithm" in message
    assert "--antilog" in message


@pytest.mark.parametrize("options", ["", "--unit cm", "--require none"])
def test_with_no_requirement_they_are_fitted_as_they_stand(sheets, options):
    report = sheets.json(f"analyze logs.csv --interval profile {options}")
    assert (report["unit"], round(report["fit"]["mu"], 1)) == ("log cm", 1.6)
    assert any("--antilog" in warning for warning in report["warnings"])


def test_converted_levels_are_judged_and_the_page_says_so(sheets):
    line = "analyze logs.csv --antilog 10 --require 'median at most 20 cm' --interval profile"
    assert sheets.json(line)["verdict"] != "met"
    assert "converted from logarithms to base 10" in sheets.text(line)
    converted, real = (
        sheets.json(f"analyze {how} --interval profile")
        for how in ("logs.csv --antilog 10", "real.csv")
    )
    assert converted["fit"]["mu"] == pytest.approx(real["fit"]["mu"], rel=1e-3)


def test_converted_levels_keep_their_even_steps(lab):
    steps = [(level / 100 + 1.2, go) for level, go in STAIRS]
    Path("t.csv").write_text("lg h,Result\n" + rows("{x},{y}", trials=steps))
    page = lab.text(
        "analyze t.csv --antilog 10 --log --design bruceton --start 50.1187 --step 0.05"
    )
    assert "Mean = 10^(" in page
    assert "depart" not in page


@pytest.mark.parametrize(
    "line",
    [
        "analyze logs.csv --unit 'log10 cm' --require 'median at most 3'",
        "analyze logs.csv --antilog none --require 'median at most 3 cm'",
        "analyze logs.csv more.csv --unit 'log cm'",
        "analyze logs.csv more.csv --antilog 10",
    ],
)
def test_the_ways_through(sheets, line):
    assert sheets.json(line, "--interval", "bayes")["n"] >= len(LOGS)


def test_import_needs_the_sessions_unit(sheets):
    sheets("new real --low 10 --high 90 --unit cm")
    assert "--antilog" in sheets.refused("import more.csv")
    sheets("import logs.csv --antilog 10")
    assert sheets.trials()[0][1] == pytest.approx(50, rel=1e-3)
    sheets("new kept --low 1 --high 2 --unit 'log cm'")
    sheets("import logs.csv -s kept")
    sheets("export out.csv -s kept")
    assert sheets.json("import out.csv -s kept --force --dry-run")["n"] == len(LOGS)
