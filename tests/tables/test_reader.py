import itertools
import random
from pathlib import Path

import openpyxl
import pytest
from table_samples import CELLS, CLEAN, ods, pairs, read, rows, xlsx

from langlie_cli.errors import LanglieError
from langlie_cli.tables import load


def test_every_encoding_separator_mark_and_line_end():
    encodings = [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp1252",
        "mac_roman",
    ]
    for encoding, gap, mark, end, header in itertools.product(
        encodings, [",", ";", "\t", "|", " ", "   "], ".,", ["\n", "\r\n", "\r"], [True, False]
    ):
        level = '"{x}"' if gap == mark else "{x}"
        text = f"Höhe{gap}Ergebnis\n" * header + rows(level + gap + "{y}", mark=mark)
        assert pairs(text.replace("\n", end).encode(encoding)) == CLEAN, (encoding, text)


@pytest.mark.parametrize(
    ("go", "no"),
    [
        ("+1", "-1"),
        ("GO", "No Go"),
        ("yes", "NO"),
        ("TRUE", "False"),
        ("Fire", "no-fire"),
        ("X", "O"),
        ("1.0", "0.0"),
        ("ja", "nein"),
        ("+", "−"),
        ("Y", "N"),
        ("x", "0"),
    ],
)
@pytest.mark.parametrize("pattern", ["{x},{y}", "{x} {y}", "{y}\t{x}", "{n} {x} cm {y}"])
def test_spellings_of_outcomes(go, no, pattern):
    assert pairs(rows(pattern, go, no)) == CLEAN


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Lot 42 drop height results\n\nlevel,outcome\n" + rows("{x},{y}\n") + "\n,\n", ""),
        ("Operator;Ann\nLot;1\nResult;pending\n;\nHeight (cm);Go?\n" + rows("{x};{y}"), "cm"),
        ("sep=;\nresult;note;height_mm;no.\n" + rows("{y};a, b;{x};{n}"), "mm"),
        (
            "Shot,Date,Temp,Drop weight (kg),Load [N],Go/No-Go\n"
            + rows("{n},1.2.26,2{n},5,{x},{y}"),
            "N",
        ),
        ("Höhe,Fire\nin,-\n" + rows("{x},{y}") + "Total,7\nSigned: Ann\n", "in"),
        ("Wysokość;Wynik\n" + rows("{x};{y}", mark=","), ""),
        ("Drop height (cm)   Result\n" + rows("{x}   {y}", "go", "no go"), "cm"),
        ("Drop height results\nDrop height result\n" + rows("{x} {y}"), ""),
        (rows("{x} N {y}", "go", "no go"), "N"),
        ("| level | outcome |\n|---|---|\n" + rows("| {x} | {y} |"), ""),
        ("#,x,y\n" + rows("{n},{x},{y}"), ""),
        ("Tests,level,Result (1=go 0=no-go)\n" + rows("{n},{x},{y}"), ""),
        ("Count,Height (mm),Result\n" + rows("{n},{x},{y}"), "mm"),
        ("# level,outcome\n" + rows("{x},{y}"), ""),
        ("Shot,cm,Go,No-go\n" + rows("{n},{x},{y}", "X,", ",X"), "cm"),
        ("Height;Fire;No fire\n" + rows("{x};{y}", "1;", ";1"), ""),
        ("n,level,go\n" + rows("{n},{x},{y}"), ""),
        ("level,outcome\n" + rows("{x},{y},checked") + "level,outcome\n", ""),
        ("trial,level,outcome\n" + rows("{n},{x},{y}") + "15,,\n16,,\n", ""),
        ("trial,level,outcome\n" + "".join(rows("{n},{x},{y}").splitlines(True)[::-1]), ""),
        ("level,outcome,note\n" + rows('{x},{y},"two\nlines"'), ""),
        ("TX,COUNT,Y,X,Remarks\n" + rows("{x},1,{y},3.{n},checked"), ""),
        ("i,X,Y,COUNT,RX,EX,TX,ID\n" + rows("{n},3.{n},{y},1,{x},3.{n},{x},D"), ""),
        ('"X" "Y" "COUNT" "RX" "EX" "TX" "ID"\n' + rows('"{n}" 3.{n} {y} 1 {x} 3 {x} "I1(i)"'), ""),
    ],
)
def test_layouts(text, unit):
    table = read(text)
    assert [(trial.level, trial.go) for trial in table.trials] == CLEAN
    assert (table.unit, table.ordered) == (unit, True)
    assert all("header comes again" in warning for warning in table.warnings)


def test_it_says_what_it_took_and_what_it_left_out():
    assert read("Lot 4\n\nHeight (cm),Result\n5,X\n# lunch\n3,O\nTotal,1\n").notes == [
        "Read 2 trials from t: levels from 'Height (cm)' in cm; outcomes from 'Result', "
        "'X' as go, 'O' as no-go.",
        "Left out line 1 (above the table): 'Lot 4'.",
        "Left out line 5 (a comment): '# lunch'.",
        "Left out line 7 (a total or a summary): 'Total 1'.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Lot,Height,Result\nA,30,0\nA,45,1\nB,40,0\nB,55,1\n", "'Lot' has 2 different values"),
        ("Shot,Height,Result\n1,50,1\n2,30,0\n2,30,1\n", "'Shot' repeats 2"),
        ("Shot,Height,Result\n1,50,1\n2,30,0\nH50,41.2,1\n", "no number in 'Shot': line 4"),
        ("Height,Result,Remarks\n50,1,\n30,0,VOID - jammed\n", "but counted: line 3"),
        ("level,outcome,count\n1,0,2\n2,1,3\n2,0,4\n", "'count' could say how many"),
        ("Height,Result,Valid\n50,1,no\n30,0,yes\n", "but counted: line 2"),
        ("Height,Result\n50,1\nHeight,Result\n30,0\n", "header comes again"),
    ],
)
def test_doubtful_rows_become_caveats(lab, text, words):
    report = lab.json("analyze --interval profile", stdin=text)
    assert any(words in warning for warning in report["warnings"])


def test_a_russian_code_page():
    text = "Высота;Результат\n" + rows("{x};{y}", "да", "нет", ",")
    assert pairs(text.encode("cp1251")) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "level,tested,goes\n1,3,0\n2,3,2\n",
        "Height,Tested,Not fired\n1,3,3\n2,3,1\n",
        "dose;n;r\n1;3;0\n2;3;2\n",
        "Height,Fires,No fires\n1,0,3\n2,2,1\n",
        "level,go,no-go,total\n1,0,3,3\n2,2,1,3\n",
        "level,number tested,number of goes\n1,3,0\n2,3,2\n",
        "level,outcome,count\n1,no-go,3\n2,go,2\n2,no-go,1\n",
    ],
)
def test_counts_per_level(text):
    assert pairs(text) == [(1, False)] * 3 + [(2, True), (2, True), (2, False)]
    assert not read(text).ordered


@pytest.mark.parametrize(
    ("text", "words", "options", "expected"),
    [
        (
            "height,energy,result\n5,2,1\n3,1.5,0\n",
            "'height' and 'energy'.*--level-column",
            {"level_column": "energy"},
            [2, 1.5],
        ),
        (
            "5,2,1\n3,1.5,0\n",
            "column 1 and column 2.*--level-column",
            {"level_column": "1"},
            [5, 3],
        ),
        (
            "level,fire,result\n5,0,1\n3,1,0\n",
            "--outcome-column",
            {"outcome_column": "result"},
            [5, 3],
        ),
        ("level,result\n5,fail\n3,pass\n", "line 2.*--go", {"go": ("FAIL",)}, [5, 3]),
        ("level,passed\n5,0\n3,1\n", "'passed'.*--go", {"go": ("0",)}, [5, 3]),
        ("level,result (1 = no fire)\n5,0\n3,1\n", "--go", {"go": ("0",)}, [5, 3]),
        ("level,pass/fail\n5,0\n3,1\n", "--go", {"go": ("0",)}, [5, 3]),
        ("level,result\n5,✓\n3,x\n", "line 3.*--go", {"go": ("✓",)}, [5, 3]),
        ("log height,cm,y\n.7,5,1\n.5,3,0\n", "--level-column", {"level_column": "cm"}, [5, 3]),
        ("level,misfire\n5,no\n3,yes\n", "'misfire'.*--go", {"go": ("no",)}, [5, 3]),
        ("level,result\n5,bang\n3,quiet\n", "line 2.*--go", {"go": ("bang",)}, [5, 3]),
        (
            'level,outcome\n"1,250",1\n52.5,0\n',
            "line 2.*--decimal",
            {"decimal": "point"},
            [1250, 52.5],
        ),
        (
            "level;outcome\n1,250;1\n1,125;0\n",
            "line 2.*--decimal",
            {"decimal": "comma"},
            [1.25, 1.125],
        ),
        ("level;outcome\n1.250;1\n980;0\n", "line 2.*--decimal", {"decimal": "comma"}, [1250, 980]),
        (
            "level,outcome\n5,1\n4,\n3,0\n",
            "line 3 has no outcome.*--skip-missing",
            {"skip_missing": True},
            [5, 3],
        ),
        ("level,outcome\n5,1\n3,0\n4,\n", "line 4 has no outcome", {"skip_missing": True}, [5, 3]),
        (xlsx(A=CELLS, B=CELLS[:3]), "'A' and 'B'.*--sheet", {"sheet": "b"}, [50, 30]),
    ],
    ids=itertools.count(),
)
def test_what_is_ambiguous_names_the_option_that_settles_it(text, words, options, expected):
    with pytest.raises(LanglieError, match=words):
        read(text)
    assert pairs(text, **options) == list(zip(expected, [True, False], strict=True))


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("1,250;1\n1,5;0\n", [1.25, 1.5]),
        ('"1,250",1\n"1,100.5",0\n', [1250, 1100.5]),
        ("1.250;1\n1.100,5;0\n", [1250, 1100.5]),
        ("1 250;1\n1\u00a0100,5;0\n", [1250, 1100.5]),
        ("1.250,1\n1.125,0\n", [1.25, 1.125]),
        ("0,125;1\n−1,5E-1;0\n", [0.125, -0.15]),
    ],
)
def test_other_cells_settle_the_decimal_mark(text, levels):
    assert [level for level, _ in pairs(text)] == levels


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("level,outcome\n50,1\n52,0,1\n", "line 3 has more cells"),
        ("level,outcome\n50 cm,1\n300 mm,0\n", "line 3.*not in cm"),
        ("level,outcome\n50,1\n30,2\n", "line 3"),
        ("level,outcome\n50,1\n30,0\n20,-1\n", "line 4"),
        ("level,outcome\n50,1\n30,-\n", "line 3"),
        ("level,outcome\nabout 50,1\n30,0\n", "line 2"),
        ("level,outcome\n50,1\n30,0\nfifty,maybe\n", "line 4"),
        ("50,\n30,0\n40,1\n", "line 1"),
        ("50,1\nlevel,outcome\n30,0\n", "line 1"),
        ('level,outcome,note\n50,1,"open\n30,0,x\n', "line 2.*quotation"),
        ("level,tested,goes\n1,3,4\n", "line 2.*add up"),
        ("level,tested,goes\n1,3,1.5\n2,3,1\n3,3,1\n", "line 2.*not a count"),
        ("level,tested,goes\n1,999999999,1\n", "250,000"),
        ("level,tested,goes\n1,2.5,1\n", "line 2.*not a count"),
        ("Height,Shots,Fired (%)\n30,100,0\n35,50,10\n", "shares"),
        ("Height,N,% fired\n30,20,0\n35,20,5\n", "shares"),
        ("Height,Fires\n30,0/6\n", "line 2.*fraction"),
        ("level,outcome\n5,go\n3,no-go\n4,misfire\n", "line 4.*spoiled"),
        ("Height,Go,No-go\n5,X,\n3,,X\n2,,X\n4,X,X\n", "line 5 needs one tick"),
        ("level,outcome\n1e99,1\n", "too large"),
        ("level,outcome\n" + "1,1\n" * 260_000, "250,000 rows"),
        ("1," * 300 + "\n", "200 columns"),
        (b"PK\x03\x04junk", "not a workbook"),
        (bytes(range(256)), "not a table"),
        ("", "no trials"),
    ],
    ids=itertools.count(),
)
def test_no_row_is_misread_or_dropped(text, words):
    with pytest.raises(LanglieError, match=words):
        read(text)


def test_fuzzed_tables_give_trials_or_a_refusal():
    rng, read_in = random.Random(8), 0
    seeds = [
        ("Nr;Höhe (cm);Ergebnis;Note\n" + rows("{n};{x};{y};ok", "ja", "nein", ",")).encode(),
        rows("{x} cm  {y}", "X", "O").encode("utf-16"),
        b"level,tested,goes\n1,3,0\n2,3,2\n3,3,3\n",
        b"i,X,Y,COUNT,RX,EX,TX,ID\n1,3.6,1,1,40,3.6,40,D\n2,2.9,0,1,20,2.9,20,U\n",
        xlsx(A=CELLS),
        ods(A=CELLS),
        b"cm,1,2,3,4,5\n50,X,,,,X\n45,,X,,O,\n40,,,O,,\n",
        b"Sa,N,a,b,lot\n5,900,x,,A\n3,2000,,x,A\n4,2000,,x,B\n5,70,x,,B\n",
    ]
    bits = [
        *(bytes([b]) for b in b',;\t\n" .-e#019\x00\xff'),
        b"go",
        b"1e999",
        b"\xc2\xb2",
        b"Total",
    ]
    for _ in range(1000):
        content = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(content) + 1)
            content[start : start + rng.choice([0, 1, 1, 9])] = rng.choice([b"", *bits])
        try:
            table = read(bytes(content))
        except LanglieError as error:
            assert len(str(error)) < 700
        else:
            read_in += 1
            assert all(abs(trial.level) <= 1e15 for trial in table.trials)
    assert 100 < read_in < 900


def test_import_refuses_counts_and_another_unit(lot):
    Path("counts.csv").write_text("level,tested,goes\n30,1,0\n50,1,1\n")
    assert "no order" in lot.refused("import counts.csv")
    Path("mm.csv").write_text("level (mm),outcome\n505,1\n")
    assert "--factor" in lot.refused("import mm.csv")
    lot("import mm.csv --factor 0.1")
    assert lot.trials() == [(1, 50.5, "go")]


@pytest.mark.parametrize("file", ["out.csv", "out.xlsx"])
def test_export_reads_back_and_text_stays_text(lot, file):
    notes = ["=1+1", "-2; +3", "'=x", '@"é", b', "", "no"]
    for index, note in enumerate(notes):
        lot("record", index % 2, "--at", repr(0.1 * 3 * 100 + index), "--note", note)
    lot("record go")
    lot("void 7 --reason dud")
    lot("export", file)
    assert "--force" in lot.refused("export", file)
    lot("export --force", file)
    table = read(load(file)[0])
    assert [(t.number, t.level, t.outcome) for t in table.trials] == lot.trials()
    assert ([trial.note for trial in table.trials], table.unit) == (notes, "cm")
    if file.endswith("xlsx"):
        cell = openpyxl.load_workbook(file).active["F2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    else:
        assert ",'=1+1\n" in lot("export").stdout


@pytest.mark.parametrize("file", ["out.csv", "out.xlsx"])
def test_counts_go_into_a_test_at_set_levels_and_come_out_as_counts(lab, file):
    Path("in.csv").write_text("level,tested,goes,note\n20,3,1,damp\n10,3,0,\n")
    for name, source in (("a", "in.csv"), ("b", file)):
        lab(f"new {name} --design fixed --ladder 10,20 --each 3")
        lab(f"import {source} -s {name}")
        lab(f"export {file} --force -s {name}")
        assert (
            lab(f"export -s {name}").stdout == "level,goes,no-goes,note\n10.0,0,3,\n20.0,1,2,damp\n"
        )
