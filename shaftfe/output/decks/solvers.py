"""A deck's text in each solver's dialect."""

from __future__ import annotations

from shaftfe.output.decks.abaqus import AbaqusDeck
from shaftfe.output.decks.calculix import CalculixDeck
from shaftfe.output.decks.deck import Deck
from shaftfe.output.decks.nastran import NastranDeck

_DIALECTS: dict[str, type[AbaqusDeck | CalculixDeck | NastranDeck]] = {
    "calculix": CalculixDeck,
    "abaqus": AbaqusDeck,
    "nastran": NastranDeck,
}


def deck_text(deck: Deck, solver: str) -> str:
    """ASCII, for "calculix", "abaqus" or "nastran"."""
    return _DIALECTS[solver](deck).text()
