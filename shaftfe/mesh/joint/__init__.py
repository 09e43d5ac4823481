"""A bonded joint: its shape, which every model shares, and its solid mesh."""
