"""The analyses, their cross-checks and the requirements."""
