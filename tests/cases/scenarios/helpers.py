from pathlib import Path

STORED = Path(__file__).parent / "v1"


def cost(outcome):
    return outcome.figures.total if outcome.figures else float("inf")
