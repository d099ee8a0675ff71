"""Our side of the ledger, one module per topic.

A module has `estimates() -> dict[str, Estimate]` for the paper's claims filed under its name,
or `findings() -> list[Finding]` for results beyond the paper, or both.
"""
