"""The scikit-fem extension."""
