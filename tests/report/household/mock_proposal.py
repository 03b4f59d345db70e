"""A client's proposal made of every designed block, around a real cash flow. Its prose is invented."""

from dataclasses import replace
from datetime import date

from retireplan import cashflow, load_client
from retireplan.language import Text
from retireplan.report import model as m
from retireplan.report.household import client_blocks
from retireplan.report.household.charts import savings_fan
from retireplan.report.household.ledger import ledgers
from tests.household.clients import COUPLE

NAMES = {"name": "𠮷田 太郎・花子", "planner": "見本FP事務所／見本 一郎（架空）／東京都千代田区見本町1-2-3"}


def mock_proposal(client=None, claims=("70/65", "68")):
    client = client or load_client(COUPLE, NAMES)
    statement, at_65 = cashflow(client, claims), cashflow(client, [])
    advised, usual = Text("Advised", "おすすめ"), Text("All at 65", "65歳から")
    others = [
        m.KeyFigure(
            Text("Take-home a month", "世帯の手取り月額"),
            Text("291,000 yen", "29.1万円"),
            Text("from 2039", "2039年から"),
        ),
        m.KeyFigure(
            Text("Lowest savings", "いちばん少ない貯蓄"), Text("10,250,000 yen", "1,025万円"), Text("in 2038", "2038年")
        ),
    ]
    aspects = [Text("Pension a month", "年金の月額"), Text("What it gives up", "あきらめるもの")]
    courses = [
        m.Course(usual, [Text("250,000 yen", "25万円"), Text("The increase", "繰下げによる増額")]),
        m.Course(
            advised, [Text("290,000 yen", "29万円"), Text("Savings while waiting", "待つ間の貯蓄の取り崩し")], True
        ),
        m.Course(
            Text("All at 70", "70歳から"), [Text("350,000 yen", "35万円"), Text("The supplement", "加給年金 210万円")]
        ),
    ]
    finding = Text(
        "Wait for the basic pension, and take the rest at 65.",
        "基礎年金は待って増やし、厚生年金は65歳から受け取りましょう。",
    )
    blocks = [
        m.Callout(finding),
        client_blocks.timeline(statement),
        m.KeyFigures(others),
        replace(savings_fan(advised, statement, {usual: at_65}), low=True),
        m.PageBreak(),
        m.Heading(Text("Why", "おすすめする理由")),
        m.Courses(Text("Three courses", "3つの受け取り方"), aspects, courses),
        m.PageBreak(),
        m.Heading(Text("What to do, and when", "いつ、何をするか")),
        client_blocks.checklist(statement, dict.fromkeys(range(2027, 2050), 6_000_000)),
        m.PageBreak(),
        *ledgers(statement, brief=True),
    ]
    return m.Report(
        Text("When to claim the pension", "年金の受給開始時期のご提案"),
        blocks,
        Text("For {name}", "{name} 様").format(name=client.name),
        inputs=client.settings(),
        letterhead=client_blocks.letterhead(client, date(2026, 12, 1)),
        attachments=[client_blocks.client_file(client)],
    )
