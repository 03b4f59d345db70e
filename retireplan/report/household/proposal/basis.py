"""Pages 5 and 6: the cash flow table, then the assumptions in words and what the plan leaves out."""

from __future__ import annotations

from retireplan.household import Outcome
from retireplan.household.planning import results
from retireplan.language import Text, join
from retireplan.report.household.assumptions import assumption_blocks
from retireplan.report.household.ledger import ledgers
from retireplan.report.household.words import about, setting_label
from retireplan.report.model import Block, PageBreak


def pages(own: Outcome) -> list[Block]:
    client = own.client
    cover = [about(client, who, words) for who, words in enumerate(results.health_cover(own.statement)) if words]
    doubted = list(filter(None, dict.fromkeys(setting_label(client, each.key or "") for each in own.plan.warnings)))
    confirm = Text(
        "Please confirm these inputs with your planner: {names}.",
        "次の入力は、作成者と一緒にお確かめください：{names}。",
    )
    limits = [confirm.format(names=join(doubted))] if doubted else []
    words = assumption_blocks(own.plan.facts, with_stand_ins=False, also=cover, limits=limits)
    return [*ledgers(own.statement, brief=True), PageBreak(), *words]
