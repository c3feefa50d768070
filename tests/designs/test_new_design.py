"""A new design, with a new option and a result of its own, is one file and one line."""

import json
import shutil
from pathlib import Path

import langlie_cli

# One process does it all, and answers the questions as a terminal would.
SCRIPT = """
import sys
sys.path.insert(0, "copy")
import langlie_cli
from langlie_cli.cli.app import app
from langlie_cli.cli.shared import console

def langlie(line):
    try:
        app(line.split())
    except SystemExit:
        pass

langlie("new --help")
langlie("new bad --design sweep --start 5 --stride 0")
langlie("new bad --low 1 --high 2 --stride 1")
langlie("simulate --design sweep --mu 9 --sigma 2 --runs 20")
console.can_ask = lambda: True
console.read_line = lambda question: print(question) or "2,5 cm"
langlie("new lot --design sweep --start 5 --unit cm")
langlie("record no-go")
langlie("status")
langlie("record go")
langlie("report")
langlie("report --json")
langlie_cli.open_session("lot").close()
langlie("list")
sys.exit()
"""


def test_a_toy_design_gets_its_flag_check_question_setting_and_result(lab):
    designs = Path("copy/langlie_cli/designs")
    shutil.copytree(Path(langlie_cli.__file__).parent, designs.parent)
    shutil.copy(Path(__file__).parents[1] / "toy_design.py", designs / "sweep.py")
    registry = designs / "registry.py"
    text = registry.read_text(encoding="utf-8")
    registry.write_text(text.replace(",\n}", ',\n    "sweep": "sweep.Sweep",\n}'), encoding="utf-8")

    _, out, err = lab.finished("", SCRIPT, fresh=True)
    assert "sweep: How far each trial moves on." in out
    assert "--stride must be above 0" in err
    assert "The langlie design does not take --stride" in err
    assert "Sweep, start 5, stride 0.4" in out
    assert "Stride of the sweep" in out
    assert "set 7.5 cm   (one stride on)" in out
    assert "Sweep, start 5 cm, stride 2.5 cm" in out
    for words in ("Sweep on.", "First go: 7.5 cm", '"first_go": 7.5', "first go 7.5 cm", "No sums"):
        assert words in out
    assert "Sweep: where tests end" in out
    assert json.loads(Path("sessions/lot.json").read_bytes())["settings"]["stride"] == 2.5
