"""Results as people and other programs take them: terminal, JSON, plots, report, VTK and decks."""
