"""The lateral dynamics of a spinning shaft, on a few coordinates: the parts of `rotor` and `runup`."""
