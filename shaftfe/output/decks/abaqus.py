"""The Abaqus dialect.

No orientation is written: a shell's default direction 1 is the projection of x, and its direction 2 is the
normal crossed with that, so a layer's angle is `Layer.solver_angle`.
"""

from __future__ import annotations

from shaftfe.output.decks.deck import Hub, Step
from shaftfe.output.decks.keywords import KeywordDeck, Lines, data, listed
from shaftfe.output.decks.words import by_section, comments

_NEGLIGIBLE = 1e-15
"""A mass and an inertia that only give a lone node its six degrees of freedom."""


class AbaqusDeck(KeywordDeck):
    triangle, brick, tie_options = "STRI65", "C3D20R", "ADJUST=NO"
    least_mass = _NEGLIGIBLE

    def sections(self) -> Lines:
        for count, (section, elements) in enumerate(by_section(self.deck.shells).items(), 1):
            yield f"*ELSET, ELSET=WALL_{count}"
            yield from listed(elements)
            offset = f", OFFSET={data(section.offset)}" if section.offset else ""
            yield f"*SHELL SECTION, ELSET=WALL_{count}, COMPOSITE{offset}"
            for layer in section.layers:
                yield data(layer.thickness, 3, self.materials[layer.material], layer.solver_angle)

    def hub(self, hub: Hub) -> Lines:
        name, number = hub.name.upper(), self.numbers[hub.node]
        yield from (f"*NSET, NSET={name}", data(number))
        yield from self.point_element("ROTARYI", f"{name}_INERTIA", number)
        polar, diametral = (max(value, _NEGLIGIBLE) for value in (hub.polar_inertia, hub.diametral_inertia))
        yield from (f"*ROTARY INERTIA, ELSET={name}_INERTIA", data(polar, diametral, diametral))

    def rigid_connections(self) -> Lines:
        for hub in (hub for hub in self.deck.hubs if hub.rigid):
            yield f"*KINEMATIC COUPLING, REF NODE={self.numbers[hub.node]}"
            yield f"{hub.name.upper()}_RING, 1, 6"
        if len(self.deck.links):
            yield from comments("**", "Steps in radius: each node follows its radial neighbour")
            yield "*MPC"
            yield from (data("BEAM", follower, leader) for leader, follower in self.numbers[self.deck.links])

    def step(self, step: Step) -> Lines:
        yield f"*STEP, NAME={step.name.upper()}" + ("" if step.kind == "static" else ", PERTURBATION")
        if step.kind == "static":
            yield "*STATIC"
        elif step.kind == "buckling":
            # The other direction's modes come too, as negative factors.
            yield from ("*BUCKLE, EIGENSOLVER=SUBSPACE", data(2 * step.modes, "", 6 * step.modes, 300))
        else:
            yield from ("*FREQUENCY, EIGENSOLVER=LANCZOS", data(step.modes))
        if step.kind != "modal":
            yield from self.loads(step, replacing=step.kind == "static")
        yield "*OUTPUT, FIELD, VARIABLE=PRESELECT"
        if step.kind == "static":
            yield from (f"*NODE PRINT, NSET={self.deck.loaded.name.upper()}", "U")
