"""The solid model of a bonded joint, and the stresses read from it."""
