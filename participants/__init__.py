"""Who takes part: organisations, their registration, collateral and ledger."""
