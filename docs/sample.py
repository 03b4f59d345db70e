"""Write docs/sample-proposal.pdf, for an invented couple: python -m docs.sample"""

from datetime import date
from pathlib import Path

from retireplan import load_client, plan, plan_report, write_report

ROOT = Path(__file__).parent.parent

if __name__ == "__main__":
    client = load_client(ROOT / "tests/report/household/proposal/clients/mortgage.toml")
    write_report(plan_report(plan(client), today=date(2026, 12, 1)), ROOT / "docs/sample-proposal.pdf", "ja")
