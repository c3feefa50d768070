"""Use an unpacked kit as an operator would, in Wine's console. `.ci/windows --kit` runs this."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pexpect
import pypdf
import pyte
import pytest

KIT, WINE = Path(os.environ["KIT"]), os.environ["WINE"]


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.fixture
def profile(tmp_path):
    """The operator's home folder. Wine sets its own at the start, so `shell` names this one."""
    folder = tmp_path / "Zoë Müller"
    folder.mkdir()
    return folder


def shell(profile, line):
    """The arguments of Wine that run a line in cmd, and the environment for them."""
    script = profile.parent / "start.cmd"
    script.write_text(f'@set "USERPROFILE=%PROFILE%"\n@{line}\n', newline="\r\n")
    env = {name: value for name, value in os.environ.items() if not name.startswith("LANGLIE_")}
    env |= {"PROFILE": on_windows(profile), "KIT": on_windows(KIT)}
    return ["cmd", "/c", on_windows(script)], env


def typed(profile, arguments):
    line, env = shell(profile, f'"%KIT%\\langlie.cmd" {arguments}')
    done = subprocess.run([WINE, *line], env=env, cwd=profile, input=b"", capture_output=True)
    return done.returncode, (done.stdout + done.stderr).decode("cp1252")


class Window:
    """What opens on a double click: a console of 80 by 25, in the file's own folder."""

    def __init__(self, profile, file):
        line, env = shell(profile, f'"%KIT%\\{file}"')
        self.screen = pyte.Screen(80, 25)
        self.stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(WINE, line, env=env, cwd=KIT, dimensions=(25, 80))

    def shows(self, words, prompt=""):
        """Wait for the words, with the cursor after `prompt`. Returns the screen."""
        deadline = time.monotonic() + 300
        while time.monotonic() < deadline:
            try:
                self.stream.feed(self.child.read_nonblocking(65536, timeout=0.2))
            except pexpect.EOF:
                break
            except pexpect.TIMEOUT:
                lines = [line.rstrip() for line in self.screen.display]
                if words in "\n".join(lines) and lines[self.screen.cursor.y].endswith(prompt):
                    return "\n".join(lines).strip()
        pytest.fail("\n".join([f"No {words!r} on this screen:", *self.screen.display]))

    def enter(self, line=""):
        self.child.send(f"{line}\r")
        self.stream.feed(self.child.read_nonblocking(65536, timeout=60))  # the echo

    def answers_until(self, words, prompt):
        """Name the sample, and leave every other question to its default. Returns the screen."""
        while words not in (screen := self.shows("", (":", prompt))):
            assert screen.endswith(":"), screen
            self.enter("Lös 7" if screen.splitlines()[-1].startswith("Sample") else "")
        return screen

    def status_after_a_key(self):
        self.shows("Press any key")
        assert self.child.isalive()
        self.child.send("\r")
        self.child.expect(pexpect.EOF)
        return self.child.wait()


def test_a_double_click_leads_a_1_in_6_test_to_a_pdf(profile):
    window = Window(profile, "langlie.cmd")
    window.enter(re.search(r"(\d+) +BAM friction", window.shows("BAM friction", ":"))[1])
    window.enter(re.search(r"(\d+) .*1-in-6", window.shows("1-in-6", ":"))[1])
    screen = window.answers_until("SET 360 N", ">")
    assert screen.startswith("┌") and "Number" not in screen  # no old line shows through
    line = next(y for y, text in enumerate(window.screen.display) if "SET 360 N" in text)
    assert window.screen.buffer[line][40].bg != window.screen.buffer[line][2].bg

    for trial, key in enumerate("enennnnnn", 1):
        window.enter(key)
        screen = window.shows(f"Trial {trial}: ", ">")
        assert screen.count("u undo") == len(re.findall(r"Trial \d+: ", screen)) == 1
    assert "DONE" in screen
    window.enter("c")
    assert "langlie-sessions" in window.answers_until("Press any key", "...").replace("\n", "")
    assert window.status_after_a_key() == 0

    (pdf,) = (profile / "langlie-sessions").glob("*.pdf")
    shutil.copyfile(pdf, KIT.parent / "report.pdf")  # to look at
    text = pypdf.PdfReader(pdf).pages[0].extract_text()
    assert "Lös 7" in text and "240 N" in text
    assert not list(KIT.rglob(f"{pdf.name.split('.')[0]}.*"))


def test_the_window_stays_open_after_an_error(profile):
    (profile / "langlie-sessions").mkdir()
    (profile / "langlie-sessions" / "lot.json").write_text("{")
    window = Window(profile, "langlie.cmd")
    assert "damaged" in window.shows("Press any key")
    assert window.status_after_a_key() == 1


def test_arguments_go_in_and_the_status_comes_out(profile):
    sample = "pure & dry (lot 7)!"  # no %, which Wine's cmd drops from any script's arguments
    assert (
        typed(profile, f'new lot --levels "5,10,20" --low 5 --high 20 --sample "{sample}"')[0] == 0
    )
    assert sample in typed(profile, "status --json")[1]
    assert typed(profile, "undo")[0] == 1
    assert typed(profile, "next --nothing")[0] == 2


def test_the_kit_passes_its_selftest(profile):
    status, said = typed(profile, "selftest --dir . --pdf selftest.pdf")
    assert (status, "PASSED" in said) == (0, True), said
    assert "Windows" in pypdf.PdfReader(profile / "selftest.pdf").pages[0].extract_text()
    assert not list(profile.glob(".langlie-selftest-*"))
    assert "Likelihood limit: lower limit" in said


def test_a_drive_that_is_not_connected_is_said_to_be_so(profile):
    for command in ("run", "list"):
        status, said = typed(profile, f"{command} --dir Q:\\lab")
        assert (status, "cannot be reached" in said) == (1, True), said


def test_langlie_is_a_command_at_the_prompt(profile):
    window = Window(profile, "prompt.cmd")
    window.shows("Müller>", ">")
    window.enter("langlie new lot --low 10 --high 90")
    window.shows("trial 1", "Müller>")
    window.child.close()
    assert (profile / "langlie-sessions" / "lot.json").exists()


def test_each_package_has_its_licence():
    index = (KIT / "LICENCES.txt").read_text(encoding="utf-8")
    files = [KIT / name.replace("\\", "/") for name in re.findall(r"^    (.*)", index, re.M)]
    assert all(file.stat().st_size for file in files)
    packages = {*KIT.glob("python/Lib/site-packages/*.dist-info")}
    assert packages and packages <= {folder for file in files for folder in file.parents}
