"""Cross-checks: each finite-element result beside its closed forms, with a verdict."""
