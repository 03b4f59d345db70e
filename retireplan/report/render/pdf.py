"""A report as an A4 PDF. Typst is given one fixed template, and the report only as JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, zip_longest

import typst

from retireplan.language import Lang, Text
from retireplan.report.model import Block, Ledger, Report, Table
from retireplan.report.render import columns, fonts, record
from retireplan.report.render.assets import template
from retireplan.report.render.cells import grid, one_line, shown
from retireplan.report.render.data import plain
from retireplan.report.render.fonts import measure
from retireplan.report.render.layout import Item, item
from retireplan.report.render.ledger import brief_lines, footnote, in_brief, is_events, strips
from retireplan.report.render.wrapping import pieces, wrap, wrap_heading

# In points, as the template's margins leave them.
_PORTRAIT_WIDTH = 493
_LEDGER_YEARS_WIDTH = 640
_LEDGER_TYPE = 8
_BRIEF_TYPE = 9
_BRIEF_ROWS = 52
_SHARING_ROWS = 16
"""A cash flow table this short shares its page with the next, if both fit."""
_HEADING_SCALE = 0.85
_EVENTS_LETTERS = 20
_TABLE_TYPES = (9, 8, 7)
_GAP = 2
_PROSE_LETTERS = 70


def document(report: Report, lang: Lang) -> bytes:
    is_letter = report.letterhead is not None
    # Warnings name keys of the client file. They are for the planner, who is told them on the screen.
    readable = record.readable(replace(report, data={}, screen=(), warnings=()) if is_letter else report, lang)
    items = [_item(block, lang) for block in readable]
    opening = _first_break(items) if is_letter else _opening(items)
    inputs = _doubled(record.inputs_table(report))
    content = {
        "lang": lang,
        "title": _breakable(shown(report.title, lang), 32 if is_letter else 46),
        "subtitle": _breakable(shown(report.subtitle, lang), 56 if is_letter else _PROSE_LETTERS),
        "letterhead": [_breakable(shown(line, lang), 36) for line in record.letterhead_lines(report)],
        "running": wrap(one_line(report.title, lang), 80, measure)[0],
        "program": record.PROGRAM,
        "opening": items[:opening],
        "runs": _runs(_with_leads(items[opening:]), is_letter),
        "inputs": None if report.attachments else _table(item(inputs, lang), (8, 7)),
    }
    text = json.dumps(content, ensure_ascii=False)
    needed = fonts.cover(text)
    attached = [{**vars(each), "description": shown(each.description, lang)} for each in report.attachments]
    folders = sorted({str(file.parent) for file in (*fonts.font_files(), *needed.borrowed.values())})
    return typst.compile(  # type: ignore[misc]  # Its hints want the source and the folders to be of one type.
        template("report.typ").encode(),
        font_paths=folders,
        root=str(fonts.font_files()[0].parent),
        ignore_system_fonts=True,
        sys_inputs={
            "report": text.translate(dict.fromkeys(map(ord, needed.missing), fonts.STAND_IN)),
            "fonts": json.dumps([fonts.FAMILY, *needed.borrowed]),
            "attachments": json.dumps(plain(attached, lang)),
        },
    )


def _breakable(text: str, limit: float = _PROSE_LETTERS) -> str:
    """Typst lets a word that is wider than its place run over the edge, so such a word is broken here."""
    if 2 * len(text) <= limit:
        return text
    return "".join(
        "\n".join(wrap(piece, limit, measure)) if measure(piece.rstrip()) > limit else piece for piece in pieces(text)
    )


def _item(block: Block, lang: Lang) -> Item:
    if isinstance(block, Ledger) and block.brief:
        return _brief_ledger(block, lang)
    if isinstance(block, Ledger):
        cells = {cell for strip in strips(block, lang, 100) for _, _, row in strip.rows for cell in row}
        widest = (max(map(measure, {"2000", *cells})) + 1.5) * _LEDGER_TYPE / 2
        result = item(block, lang, min(int(_LEDGER_YEARS_WIDTH / widest), 20))
        for strip in result["strips"]:
            strip["rows"] = [(_breakable(label, 27), role, row) for label, role, row in strip["rows"]]
    else:
        result = item(block, lang)
    result |= {key: _breakable(result[key]) for key in ("text", "title", "note") if key in result}
    if "texts" in result:
        result["texts"] = list(map(_breakable, result["texts"]))
    for figure in result.get("figures", ()):
        figure |= {"width": measure(figure["value"]), **{key: _breakable(figure[key], 18) for key in ("label", "note")}}
    for task in result.get("tasks", ()):
        task |= {key: _breakable(words, 16 if key in ("when", "who") else 54) for key, words in task.items()}
    if result["type"] == "courses":
        room = 76 / len(result["headings"])
        result["rows"] = [[_breakable(cell, room) for cell in row] for row in (result["headings"], *result["rows"])]
    return _table(result, _TABLE_TYPES) if result["type"] == "table" else result


def _brief_ledger(ledger: Ledger, lang: Lang) -> Item:
    """Each column of figures as narrow as it can be. The events take what is left."""
    written, found = grid(in_brief(ledger), lang), brief_lines(ledger)
    roles = ["label", *("events" if is_events(line, "en") else line.role for line in found)]
    kept = _years_that_fit(written.rows, roles)
    note = footnote(ledger, rounded=True)
    if len(kept) < len(written.rows):
        note += Text(" Late years are shown at intervals.", "後半は数年おきに載せています。")
        written = replace(written, rows=kept)
    cells = [[row[index] for row in written.rows] for index in range(len(roles))]
    needs = [
        _EVENTS_LETTERS if role == "events" else max(*map(measure, column), *_heading_words(head), 0) + 1.4
        for role, head, column in zip(roles, written.headings, cells, strict=True)
    ]
    size = min(_BRIEF_TYPE, 2 * _PORTRAIT_WIDTH / sum(needs))
    spare = 2 * _PORTRAIT_WIDTH / size - sum(needs)
    for_events = min(spare, _EVENTS_LETTERS / 2) if "events" in roles else 0
    widths = [
        need + (spare - for_events) / len(needs) + for_events * (role == "events")
        for need, role in zip(needs, roles, strict=True)
    ]
    return {
        "type": "brief_ledger",
        "title": _breakable(written.title),
        "terms": _breakable(shown(ledger.terms, lang)),
        "unit": shown(Text("10,000 yen", "単位：万円"), lang),
        "note": _breakable(shown(note, lang)),
        "size": size,
        "roles": roles,
        "widths": widths,
        "headings": [
            "\n".join(wrap_heading(head, (width - 0.8) / _HEADING_SCALE, measure))
            for head, width in zip(written.headings, widths, strict=True)
        ],
        "rows": [[_breakable(cell, width) for cell, width in zip(row, widths, strict=True)] for row in written.rows],
    }


def _years_that_fit(rows: list[list[str]], roles: Sequence[str]) -> list[list[str]]:
    """As many as one page holds. From the end, it drops quiet years that are not a fifth."""
    events = [column for column, role in enumerate(roles) if role == "events"]
    quiet = [at for at, row in enumerate(rows[:-1]) if at % 5 and not any(row[column] for column in events)]
    dropped = set(quiet[::-1][: max(len(rows) - _BRIEF_ROWS, 0)])
    return [row for at, row in enumerate(rows) if at not in dropped]


def _heading_words(heading: str) -> list[float]:
    """The widths that keep a short heading's words whole."""
    return [min(measure(word) * _HEADING_SCALE, 8.6) - 0.5 for word in re.split(r"\s|(?=（)", heading)]


def _table(table: Item, sizes: Sequence[int]) -> Item:
    """In the largest type that needs the fewest panels."""
    cells = list(zip(table.pop("headings"), *table.pop("rows"), strict=True))
    needs = [columns.need(column, measure, 50) for column in cells]

    def room(size: int) -> int:
        return 2 * _PORTRAIT_WIDTH // size - _GAP

    size = min(sizes, key=lambda size: len(columns.panels(needs, room(size), _GAP)))
    panels = []
    for panel in columns.panels(needs, room(size), _GAP):
        widths = columns.widths([needs[index] for index in panel], room(size), _GAP)
        fitted = (_fitted(cells[index], width) for index, width in zip(panel, widths, strict=True))
        numeric = [table["numeric"][index] for index in panel]
        panels.append({"widths": [w + _GAP for w in widths], "numeric": numeric, "rows": [*zip(*fitted, strict=True)]})
    return {**table, "size": size, "panels": panels}


def _doubled(table: Table) -> Table:
    """A long, narrow table with its second half beside its first."""
    if len(table.rows) <= 12:
        return table
    half = (len(table.rows) + 1) // 2
    rows = [[*left, *right] for left, right in zip_longest(table.rows[:half], table.rows[half:], fillvalue=())]
    doubled = replace(table, columns=[*table.columns] * 2, rows=rows)
    return doubled if len(_table(item(doubled, "en"), (7,))["panels"]) == 1 else table


def _fitted(column: Sequence[str], width: int) -> list[str]:
    head, *body = column
    return ["\n".join(wrap_heading(head, width, measure)), *(_breakable(cell, width) for cell in body)]


def _first_break(items: list[Item]) -> int:
    return next((at for at, found in enumerate(items) if found["type"] in ("break", "ledger")), len(items))


def _runs(items: list[Item], is_letter: bool) -> list[Item]:
    """In a client's document, what stands between two breaks is sized to its page, unless a ledger turns the page."""
    items = list(items)
    for at, (before, found) in enumerate(pairwise(items), 1):
        if is_letter and found["type"] == "break" and before["type"] == "brief_ledger":
            items[at] = {"type": "break_if_full"} if len(before["rows"]) <= _SHARING_ROWS else found
    runs = [list(run) for _, run in groupby(items, lambda found: found["type"] == "break")]
    flowing = {"break", "ledger"}
    return [{"items": run, "fitted": is_letter and not flowing & {each["type"] for each in run}} for run in runs]


def _opening(items: list[Item]) -> int:
    """How many leading items the template tries to fit on the first page: to the first break, or the first chart."""
    kinds = [*(found["type"] for found in items), "break"]
    page = kinds[: _first_break(items)]
    if page.count("figure") <= 1 and len(page) <= 12 and kinds[len(page)] == "break":
        return len(page)
    return page.index("figure") + 1 if "figure" in page[:12] else 0


def _with_leads(items: list[Item]) -> list[Item]:
    """A ledger has landscape pages, and takes along the heading and the few words that introduce it."""
    result: list[Item] = []
    for found in items:
        if found["type"] == "ledger":
            start = len(result)
            while start and result[start - 1]["type"] in ("paragraph", "callout"):
                start -= 1
            if not start or result[start - 1]["type"] not in ("heading", "break") or len(result) - start > 3:
                start = len(result) - (bool(result) and result[-1]["type"] == "paragraph")
            while start and result[start - 1]["type"] == "heading":
                start -= 1
            found, result = {**found, "lead": result[start:]}, result[:start]
        result.append(found)
    return result
