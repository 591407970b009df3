import re
from pathlib import Path

from calibreport.cli import build_parser
from calibreport.cli.flags import option_help
from calibreport.settings.options import OPTIONS, flag

PAGE = (Path(__file__).parents[2] / "docs" / "options.md").read_text(encoding="utf-8")


def test_the_page_lists_the_declared_options_and_no_other():
    listed = re.findall(r"^\| `(--.*?)` \| (.*) \|$", PAGE.replace(r"\|", "|"), re.MULTILINE)
    assert listed == [
        (f"{flag(name)} {option.metavar}", option_help(name)) for name, option in OPTIONS.items()
    ]


def test_the_page_lists_every_command():
    commands = re.findall(r"^    (\w+)  ", build_parser().format_help(), re.MULTILINE)
    assert set(re.findall(r"^\| `calibreport (\w+)", PAGE, re.MULTILINE)) == set(commands)
