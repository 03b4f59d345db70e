"""The eight invented clients, planned on few paths."""

from functools import cache
from pathlib import Path

from retireplan import load_client, plan
from retireplan.language import say
from retireplan.report.render.fonts import words_in

FOLDER = Path(__file__).parent / "clients"
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))


@cache
def planned(name, *settings):
    return plan(load_client(FOLDER / f"{name}.toml", ["assumptions.paths=200", *settings]))


def text(blocks, lang="ja"):
    return "\n".join(say(words, lang) for words in words_in(list(blocks), lang))
