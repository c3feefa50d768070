"""The record says what happened: spoiled shots, goes taken back, and who tested what."""

import hashlib
from pathlib import Path

import pytest
from pypdf import PdfReader

from langlie_cli import open_session
from langlie_cli.session.history import history
from langlie_cli.session.store import Store

REPORT = "sessions/lot.report.pdf"


def disclosures(name="lot"):
    """What page 1 says of the record, but that the test is open."""
    return [x for x in open_session(name).report().result.remarks if "interim" not in x]


def session(name="lot"):
    return Store(Path("sessions")).load(name)


def typed(lab, keys):
    return lab("run lot", stdin="\n".join(keys.split(",")) + "\n")


@pytest.fixture
def friction(lab):
    lab("new lot --rig bam-friction --sample PETN --operator Ann")
    return lab


def test_a_spoiled_shot_counts_for_nothing_and_is_reported(friction):
    friction("record explosion")
    assert "--note" in friction.refused("record spoiled", code=2)
    assert friction.json("record spoiled --note 'peg broke'")["next"]["level"] == 240
    assert "s spoiled" in typed(friction, "s 2 drops hit the guide,s again,u").stdout
    spoiled = [(x["level"], x["reason"]) for x in friction.json("status")["spoiled"]]
    assert spoiled == [(240, "peg broke"), (240, "2 drops hit the guide")]
    assert friction.trials() == [(1, 360, "go")]
    assert disclosures()[0] == 'One shot at 240 N was spoiled ("peg broke").'
    for command in ("status", "log", "close"):
        assert "peg broke" in friction.text(command)


def test_a_rigs_own_word_keeps_its_key(lab):
    Path("own.toml").write_text('title = "Own"\nunit = "N"\ngo = ["smoke"]\nno_go = ["nothing"]')
    lab("new lot --rig own.toml --low 1 --high 9")
    typed(lab, "s,spoiled peg broke")
    assert (lab.trials(), len(session().spoiled)) == ([(1, 5, "go")], 1)


def test_run_shows_a_trial_before_it_voids_it(friction, answer):
    friction.record("ggn")
    said = answer("run", "v 2 drops hit the guide", "", code=1)
    said += answer("run", "v peg broke", "n", code=1)
    assert "Void trial 2, a go at 240 N ('drops hit the guide')?" in said
    assert ("`s peg broke`" in said, len(friction.trials())) == (True, 3)
    assert "This voids trial 3" in typed(friction, "v jammed").stderr
    assert len(friction.trials()) == 2


def test_a_go_that_was_taken_back_is_named(friction):
    typed(friction, "e,e,n,e,u,n,n,n,n,n")
    assert disclosures() == [
        "A go (explosion) at 160 N was entered and taken back, with no reason given. If it had "
        "counted: It went at 160 N, and 120 N has yet to be cleared."
    ]
    listed = [line.text for line in history(session()) if line.correction]
    assert listed == ["Undone: Trial 4: GO (explosion) at 160 N"]
    friction("close")
    first, second = (" ".join(x.extract_text().split()) for x in PdfReader(REPORT).pages)
    assert (disclosures()[0] in first, listed[0] in second) == (True, True)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("e,e,u,e,n", []),
        ("e,u,n,e 240", []),
        ("e,e,n,u,n,n,n,n,n,n", []),
        ("e,u,n", ["at 360 N was entered and taken back, with no reason given. If it had counted"]),
        ("e,e,v flash", ['Trial 2, a go (explosion) at 240 N, was voided ("flash"). Without that']),
        ("e,e,a 2 n # misheard", ['to a no-go (no reaction) at 240 N ("misheard"). Without that']),
        ("e,e,a 2 360", ["from a go (explosion) at 240 N to a go (explosion) at 360 N"]),
        ("e,n,a 2 e,u", ["A correction was made and taken back, with no reason given. Without"]),
        ("e,e,v 1 damp", ['Trial 1, a go (explosion) at 360 N, was voided ("damp").']),
    ],
)
def test_what_page_1_must_say(friction, keys, said):
    typed(friction, keys)
    found = disclosures()
    assert all(part in sentence for part, sentence in zip(said, found, strict=True))


def test_beyond_follows_the_rigs_direction(lab):
    lab("new lot --low 10 --high 90 --decreasing")
    typed(lab, "g,g 70,g 30,u,u")
    (sentence,) = disclosures()
    assert sentence.startswith("A go at 70 was entered")
    assert sentence.endswith("If it had counted: all go from 70.")


def test_a_go_that_would_change_a_headline_is_named(lab):
    lab("new lot --design run-down --start 5 --step 1 --each 4")
    typed(lab, "2/4,4/4 # all,4/4,u,u,3/4,4/4,0/4")
    said = "tally of 4/4 at 6 was entered and taken back, with no reason given. If it had counted"
    assert f"{said}: Mean" in disclosures()[0]


def test_a_no_go_taken_back_from_a_count_at_one_level_is_named(lab):
    lab("new lot --design fixed --ladder 5 --each 3")
    typed(lab, "g,n,g,u,u,g,g")
    assert "A no-go at 5 was entered and taken back" in disclosures()[0]
    assert disclosures()[0].endswith("If it had counted: 2 of 3 at 5.")


def test_page_1_stays_short(lot):
    why = "long " * 100
    lot.record("ng" * 15)
    keys = [f"s {why},g {10 + n},u,v {n} {why},a {n + 10} 89 # {why}" for n in range(1, 10)]
    typed(lot, ",".join(keys))
    assert sum(map(len, disclosures())) < 650


def test_why_is_asked_where_page_1_may_have_to_say(friction, answer):
    answer("run", "e", "e", "e", "u", "n", "wrong key", "n", "# damp", "u", "q")
    assert [outcome for _, _, outcome in friction.trials()] == ["go", "go", "no-go"]
    assert "Why?" in answer("amend 2 no-go", "misheard")
    assert all(f'("{why}")' in " ".join(disclosures()) for why in ("wrong key", "misheard"))
    friction("new plain --low 1 --high 9")
    answer("run plain", "g", "u", "q")


@pytest.mark.parametrize("issue", [["close", "reopen"], ["report --save", "report --save"]])
def test_trials_added_after_a_result_was_issued(friction, issue):
    friction.record("g")
    for command in issue:
        friction(command)
    assert (disclosures(), Store(Path("sessions")).load("lot").closed) == ([], None)
    friction.record("nn")
    assert disclosures()[0].startswith("2 trials were added after a result had been")


def test_run_asks_who_and_what_with_like_too(friction, answer):
    assert "Operator [Ann]" in answer("run b --like lot", "RDX", "Bob", "", "q")
    assert "Operator [Bob]" in answer("run c --low 1 --high 9 --sample HMX", "", "q")
    named = [(x.settings.sample, x.settings.operator) for x in map(session, "bc")]
    assert named == [("RDX", "Bob"), ("HMX", "Bob")]


def test_close_asks_for_a_missing_name_and_warns_a_script(lot, answer):
    assert "names no sample or operator" in lot("close").stderr
    lot("reopen")
    answer("close", "RDX", "")
    assert (session().settings.sample, session().settings.operator) == ("RDX", "")
    assert lot.json("status")["report"] == "current"


def test_run_offers_the_open_tests(lab, answer):
    for name in ("petn-7", "rdx-117"):
        lab(f"new {name} --low 1 --high 9 --sample {name.upper()}")
    said = answer("run", "", "2", "g", "q")
    assert all(x in said for x in ("1  petn-7: PETN-7, Langlie, 0 trials", "3  New test"))
    assert "Which do you mean?" in answer("run rdx-171", "1", "n", "q")
    assert len(lab.trials("rdx-117")) == 2
    answer("run rdx-118", "new", "", "HMX", "", "q")
    assert session("rdx-118").settings.sample == "HMX"
    assert "Which do you mean?" not in answer("run tnt", "", "TNT", "", "q")
    assert "Several sessions are open" in lab.refused("run")


@pytest.mark.parametrize("command", ["run", "new", "run lot --low 1"])
def test_a_bad_folder_is_found_before_the_first_question(lab, answer, monkeypatch, command):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    Path("file").touch()
    assert "file" in answer(f"{command} --dir file/sessions", code=1)
    monkeypatch.setattr("os.mkdir", refuse)
    assert "--dir" in answer(command, code=1)


@pytest.mark.parametrize(
    ("options", "outcomes", "done", "advice"),
    [
        ("--rig type-12", "n" * 25, True, "You can stop: nothing has gone, even at 200 cm"),
        ("--rig type-12", "g" * 25, True, "You can stop: every trial has gone, even at 6.5 cm"),
        ("--rig type-12", "ng" * 13, False, "The plan is done, but go on if you can"),
        ("--rig type-12", "nng", False, "Go on: 22 more trials"),
        ("--low 1 --high 9 --trials 3", "nnn", False, "nothing has gone so far"),
        ("--low 1 --high 9 --trials 3 --precision 1", "nnn", True, "short of the aim"),
    ],
)
def test_one_piece_of_advice_in_plain_words(lab, options, outcomes, done, advice):
    lab(f"new lot {options}")
    lab.record(outcomes)
    screen = " ".join(lab("run").stdout.split())
    assert advice in screen
    assert ("DONE" in screen, "go on" in screen.lower()) == (done, not done)
    assert not any(word in screen for word in ("reversal", "overlap", " fit"))


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"unit"', b'"colour": 1, "unit"'), (b'"probit"', b'"future"'), (b"recorded", b"weighed")],
)
def test_a_sealed_file_with_something_unknown_is_from_a_newer_version(lot, old, new):
    lot.record("g")
    path = Path("sessions/lot.json")
    body = path.read_bytes().partition(b'  "checksum"')[0].replace(old, new)
    path.write_bytes(body + b'  "checksum": "%s"\n}\n' % hashlib.sha256(body).hexdigest().encode())
    for command in ("next", "record go -s lot", "recover lot"):
        message = lot.refused(command)
        assert "a newer version of langlie wrote it" in message
        assert ("damaged" in message, "recover" in message) == (False, False)
