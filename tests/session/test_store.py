"""Nothing is lost: real processes that are killed, that race, or that cannot write."""

import itertools
import json
import os
import random
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from langlie_cli.errors import LanglieError, NotStoredError
from langlie_cli.session import codec, entries
from langlie_cli.session.history import facts, history
from langlie_cli.session.state import Seen
from langlie_cli.session.store import Store

FILE = Path("sessions/lot.json")
FROZEN = Path(__file__).parents[1] / "data" / "format-1.json"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and permissions")

# Dies, as under SIGKILL or a power cut, just before the Nth call that a write makes.
DIE = """
import os, pathlib
count = 0
def doomed(real):
    def call(*args, **kwargs):
        global count
        count += 1
        if count == {step}:
            os._exit(77)
        return real(*args, **kwargs)
    return call
os.fsync, os.replace, os.chmod = map(doomed, (os.fsync, os.replace, os.chmod))
pathlib.Path.open = doomed(pathlib.Path.open)
"""


def test_a_kill_at_each_step_of_a_write(lot):
    seen = set()
    for step in range(1, 30):
        before = len(lot.trials())
        code, out, _ = lot.finished("record go --at 50", DIE.format(step=step))
        gained = len(lot.trials()) - before
        assert gained in ((1,) if "Trial" in out else (0, 1))
        lot("record no-go --at 50")  # the lock is free, and what was left behind is no obstacle
        if code == 0:
            break
        seen.add((code, gained))
    assert (code, seen) == (0, {(77, 0), (77, 1)})


def test_data_are_flushed_before_the_move_and_the_move_after_it(lot, monkeypatch):
    calls = []
    for name in ("fsync", "replace"):
        real = getattr(os, name)
        monkeypatch.setattr(
            os, name, lambda *a, name=name, real=real: (calls.append(name), real(*a))
        )
    lot("record go")
    assert calls == ["fsync", "replace", "fsync"] * 2  # the session, then its spare copy


def test_racing_writers_all_land(lot):
    racers = [lot.forked(f"record go --at {20 + n}") for n in range(8)]
    for racer in racers:
        racer.communicate()
    assert [racer.returncode for racer in racers] == [0] * 8
    assert sorted(trial[1] for trial in lot.trials()) == list(range(20, 28))


@pytest.mark.parametrize(
    "commands", [["record go --trial 1"] * 4, [f"new {n} --like lot" for n in "aAaA"]]
)
def test_only_one_racer_wins_what_can_be_had_once(lot, commands):
    racers = [lot.forked(command) for command in commands]
    for racer in racers:
        racer.communicate()
    assert sorted(racer.returncode for racer in racers) == [0, 1, 1, 1]


@posix
def test_a_full_disk(lot):
    """The kernel cuts the write short, as it does when space runs out."""
    lot("record go")
    before = lot.files()
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))"
    code, out, err = lot.finished("record go", limit)
    assert (code, out, lot.files()) == (1, "", before)
    assert "NOT stored" in err


@posix
def test_a_read_only_folder(lot):
    lot("record go")
    # Root ignores permissions, so the process loads what it needs and then becomes nobody.
    as_nobody = """
import os, tempfile
from langlie_cli import new_session
from langlie_cli.cli import app
from langlie_cli.cli.commands import record
new_session("warm", tempfile.mkdtemp(dir="."), low=1.0, high=2.0).record("go")
os.chmod("sessions", 0o555); os.chmod(".", 0o755)
if os.geteuid() == 0:
    os.setuid(65534)
"""
    try:
        code, _, err = lot.finished("record go", as_nobody)
        assert (code, "NOT stored" in err) == (1, True)
        assert "set 30.0 cm" in lot.finished("next", as_nobody)[1]
    finally:
        os.chmod("sessions", 0o755)
    assert len(lot.trials()) == 1


def test_a_backup_that_cannot_be_written_does_not_lose_the_trial(lot):
    shutil.rmtree("sessions/.backup")
    Path("sessions/.backup").write_text("in the way")
    assert "no spare copy" in lot("record go").stderr
    assert len(lot.trials()) == 1


def test_close_saves_before_it_computes(lot):
    lot.record("gn")
    crash = "import os, langlie_cli.analysis.build as b; b.Limits = lambda *a: os._exit(77)"
    assert lot.finished("close", crash)[0] == 77
    assert lot.json("status")["state"] == "closed"
    lot("report --save")
    assert "No overlap" in Path("sessions/lot.report.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("damage", "place"),
    [
        (lambda text: text[:-130], "line 17"),
        (lambda text: "", "empty"),
        (lambda text: text.replace('"no-go"', '"go"'), "event 2 (trial 2): 'outcome' was 'no-go'"),
        (lambda text: text.replace('"no-go"', '"maybe"'), "event 2, 'outcome'"),
        (lambda text: text.replace('"level": 30.0', '"level": NaN'), "event 2, 'level'"),
        (lambda text: text.replace('"trial": 2', '"trial": 7'), "event 2: trial 7"),
        (lambda text: text.replace('"low": 10.0', '"low": 11.0'), "settings: 'low'"),
        (lambda text: text.replace('"low": 10.0', '"low": 99.0'), "settings: --low"),
        (lambda text: text.replace('"unit"', '"colour": 1, "unit"'), "not take --colour"),
        (lambda text: text.replace('"trial": 2', '"hue": 1, "trial": 2'), "'hue': unknown field"),
        (lambda text: "[" * 100_000, "nested"),
        (lambda text: "[1]", "the file"),
        (lambda text: '{"n": 3}', "not a session file"),
        (lambda text: text + " " * codec.MAX_BYTES, "32 MB"),
    ],
)
def test_damage_is_placed_left_alone_and_recovered(lot, damage, place):
    lot.record("gn")
    lot("new other --low 1 --high 2")
    FILE.write_text(damage(FILE.read_text(encoding="utf-8")), encoding="utf-8")
    damaged = FILE.read_bytes()
    for command in ("record go", "next", "record go -s lot"):
        message = lot.refused(command)
        assert place in message
        assert "langlie recover lot" in message
    assert lot.json("list")["sessions"][-1]["state"] == "unreadable"
    lot("recover lot")
    assert lot.trials("lot") == [(1, 50, "go"), (2, 30, "no-go")]
    assert [path.read_bytes() for path in Path("sessions").glob("*.damaged-*")] == [damaged]


def test_a_damaged_closed_session_is_not_passed_over(lot):
    store = Store(Path("sessions"))
    store.change(store.load("lot"), entries.close)
    lot("new other --low 1 --high 2")
    FILE.write_bytes(FILE.read_bytes().replace(b'"low"', b'"lo'))
    assert "lot.json is damaged" in lot.refused("record go")


def test_edits_can_be_kept_and_the_report_says_so(lot):
    lot.record("gn")
    FILE.write_bytes(FILE.read_bytes().replace(b'"level": 30.0', b'"level": 31.0'))
    lot("recover lot --keep-edits")
    assert lot.trials()[1] == (2, 31, "no-go")
    assert any("edits made outside" in w for w in lot.json("report --interval wald")["warnings"])
    assert "nothing to recover" in lot.refused("recover lot")


def test_a_deleted_file_comes_back(lot):
    lot("record go")
    FILE.unlink()
    assert "langlie recover lot" in lot.refused("next -s lot")
    lot("recover lot")
    assert len(lot.trials()) == 1


def test_an_older_file_put_back_does_not_erase_the_later_trials(lot):
    old = FILE.read_bytes()
    lot.record("gn")
    later = FILE.read_bytes()
    FILE.write_bytes(old)
    assert "older" in lot("record go").stderr
    assert later in lot.files().values()


def test_a_newer_version_is_never_rewritten(lot):
    FILE.write_bytes(FILE.read_bytes().replace(b'"version": 6', b'"version": 7, "more": 1'))
    for command in ("record go", "recover lot", "recover lot --keep-edits"):
        assert "Upgrade" in lot.refused(command)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("ö", "o\u0308").encode(),
        lambda text: json.dumps(json.loads(text), sort_keys=True).replace(".0,", ",").encode(),
    ],
)
def test_a_resaved_file_opens(lab, resave):
    lab("new lot --low 10 --high 90 --sample Lös --meta b=1 --meta a=2")
    lab("limits --low 5 --high 95")
    lab("record go")
    FILE.write_bytes(resave(FILE.read_text(encoding="utf-8")))
    assert not lab("record no-go").stderr
    assert len(lab.trials()) == 2


def test_format_1_opens_whole_and_is_written_as_it_was(lab):
    Path("sessions").mkdir()
    shutil.copy(FROZEN, FILE)
    assert lab.trials() == [(1, 50, "go"), (2, 30.5, "no-go"), (4, 41, "go"), (5, 35, "no-go")]
    kinds = {event["event"] for event in lab.json("log")["events"]}
    assert len(kinds) == 11
    assert codec.encode(Store(Path("sessions")).load("lot").document) == FROZEN.read_bytes()


def test_the_shipped_example_is_closed_and_labelled():
    example = Store(Path(__file__).parents[2] / "sessions").load("example-simulated")
    assert (example.state, example.settings.simulated) == ("closed", True)


@pytest.mark.parametrize("frozen", sorted(FROZEN.parent.glob("format-*.json")))
def test_fuzzed_session_files_give_a_session_or_a_refusal(lab, frozen):
    rng, store, refused = random.Random(4), Store(lab.folder), 0
    values = [None, -1, 0, 3, 99, 1e308, "", "go", "closed", "undone", [], {}, True, "\x00", 10**40]
    for _ in range(700):
        if rng.random() < 0.3:
            content = bytearray(frozen.read_bytes())
            start = rng.randrange(len(content))
            content[start : start + rng.randrange(4)] = rng.randbytes(rng.randrange(4))
        else:
            document = json.loads(frozen.read_bytes())
            events = document["events"]
            part = rng.choice([document, document["settings"], document["settings"], *events])
            if rng.random() < 0.7:
                part[rng.choice(list(part))] = rng.choice(values)
            else:
                events.insert(rng.randrange(len(events)), events.pop(rng.randrange(len(events))))
            content = json.dumps(document).encode()
        Path("x.json").write_bytes(content)
        try:
            store.load("x")
        except LanglieError as error:
            refused += 1
            assert len(str(error)) < 600
        # What --keep-edits would let in must be usable too.
        try:
            Path("x.json").write_bytes(codec.encode(codec.decode(bytes(content))))
            store.load("x")
        except LanglieError:
            continue
        assert history(store.load("x"))
        assert facts(store.load("x"))
    assert refused > 560


@pytest.mark.parametrize(("kind", "note"), [("none", ""), ("number", "5"), ("map", "{'a': 1}")])
@pytest.mark.parametrize("deleted", [False, True])
def test_files_that_1_0_0_ruined_with_a_note_are_rescued(lab, kind, note, deleted):
    ruined = Path(__file__).parents[1] / "releases" / "1.0.0" / "damaged" / f"note-{kind}.json"
    Path("sessions/.backup").mkdir(parents=True)
    shutil.copy(ruined, "sessions/.backup/lot.json")
    if not deleted:
        shutil.copy(ruined, FILE)
    assert "`langlie recover lot`" in lab.refused("status lot")
    lab("recover lot")
    assert lab.trials() == [(1, 50, "go"), (2, 30, "no-go")]
    assert lab.json("status")["trials"][1]["note"] == note


def test_what_would_not_read_back_replaces_neither_file(lot):
    store, before = Store(Path("sessions")), lot.files()

    def unchecked(session):
        return [entries.record(session, Seen(True))[0].model_copy(update={"note": None})]

    with pytest.raises(NotStoredError, match="read back"):
        store.change(store.load("lot"), unchecked)
    assert lot.files() == before


@pytest.mark.skipif(getattr(os, "geteuid", lambda: 1)() != 0, reason="needs to change accounts")
def test_two_accounts_share_a_group_writable_folder(lab, monkeypatch, request):
    reachable = tempfile.mkdtemp()  # pytest's own folders are closed to other accounts
    request.addfinalizer(lambda: shutil.rmtree(reachable))
    monkeypatch.chdir(reachable)
    Path("sessions").mkdir()
    os.chown("sessions", 0, 5000)
    os.chmod("sessions", 0o770)
    as_user = """
import os, tempfile
from langlie_cli.cli.app import app
for line in ("new warm --low 1 --high 2", "record go"):  # loads all, while it still can
    app([*line.split(), "--dir", "warm{0}"], standalone_mode=False)
os.chmod(".", 0o755); os.umask(0o077)
os.setgroups([5000]); os.setgid({0}); os.setuid({0})
"""
    for user, line in ((5001, "new lot --low 10 --high 90"), (5002, "record go")):
        assert lab.finished(line, as_user.format(user))[::2] == (0, "")
    assert Path("sessions/.backup/lot.json").read_bytes() == FILE.read_bytes()
    assert lab.trials() == [(1, 50, "go")]


def test_a_failed_unlock_is_no_failure_of_the_entry(lot):
    fault = "import fasteners; fasteners.InterProcessLock.unlock = lambda self: open('/no/such')"
    code, out, err = lot.finished("record go", fault)
    assert (code, "Trial 1: GO" in out, err) == (0, True, "")


def test_a_file_that_a_virus_scanner_holds_is_waited_for(lot, monkeypatch):
    """As on Windows: every first try at opening or moving a session's file is refused."""
    old = FILE.read_bytes()
    lot.record("gn")
    FILE.write_bytes(old)  # so that the spare copy is moved aside, too

    def held(real):
        refusals = itertools.cycle([True, False])

        def call(path, *more, **options):
            if ".json" in str(path) and next(refusals):
                raise PermissionError(13, "in use")
            return real(path, *more, **options)

        return call

    with monkeypatch.context() as patch:
        patch.setattr("langlie_cli.files.RETRIES", 3)
        patch.setattr("time.sleep", lambda seconds: None)
        patch.setattr("os.replace", held(os.replace))
        patch.setattr("builtins.open", held(open))
        assert "They are kept in" in lot("record go").stderr
    assert len(lot.trials()) == 1


def test_format_5_opens_whole_and_is_written_as_it_was(lab):
    frozen = FROZEN.with_name("format-5.json")
    Path("sessions").mkdir()
    shutil.copy(frozen, FILE)
    imports = [x for x in lab.json("log")["events"] if x["event"] == "imported"]
    assert [x["known_by"] for x in imports] == ["", "same rows", "", "guess"]
    assert (imports[1]["numbers"], imports[1]["stamps"][-1]) == ([1, 3], "2026-12-22T09:00")
    assert len(lab.trials()) == 9
    assert codec.encode(codec.decode(frozen.read_bytes())) == frozen.read_bytes()


def test_format_4_opens_whole_and_is_written_as_it_was(lab):
    frozen = FROZEN.with_name("format-4.json")
    Path("sessions").mkdir()
    shutil.copy(frozen, FILE)
    trials = lab.json("export")["trials"]
    assert "".join(trial["outcome"][0] for trial in trials) == "ggnggggn"
    assert [trial["operator"] for trial in trials] == ["Okafor"] * 3 + ["Lind"] * 5
    assert "0 goes and 1 no-go" in lab.json("report")["alerts"][0]
    assert lab.json("log")["events"][3]["repeats"] == [[1, 2]]
    assert codec.encode(codec.decode(frozen.read_bytes())) == frozen.read_bytes()


def test_format_2_opens_whole_and_is_written_as_it_was(lab):
    frozen = FROZEN.with_name("format-2.json")
    Path("sessions").mkdir()
    shutil.copy(frozen, FILE)
    status = lab.json("status")
    assert [(t["level"], t["word"]) for t in status["trials"]] == [
        (360, "explosion"),
        (240, "no reaction"),
        (240, ""),
    ]
    assert (status["settings"]["sample"], status["settings"]["meta"]) == ("PETN", {"rh": "45%"})
    assert codec.encode(codec.decode(frozen.read_bytes())) == frozen.read_bytes()
    FILE.write_text(json.dumps(json.loads(frozen.read_bytes()), sort_keys=True))
    assert lab.json("status") == status
