"""The plots: `style` and `canvas` give them one look, and each other module draws one subject."""
