"""Runs in ROSS's own environment: solves or times one rotor. Usage: ross_rotor.py QUESTION ANSWER."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import ross


def node_at(question, position):
    node = position / question["length"] * question["elements"]
    assert abs(node - round(node)) < 1e-6, f"{position} is not on a node"
    return round(node)


def rotor_of(question):
    """Timoshenko elements of equal length, with Cowper's shear factor."""
    step, elements = question["length"] / question["elements"], []
    for index, part in enumerate(question["segments"]):
        material = ross.Material(name=f"metal{index}", rho=part["density"], E=part["E"], G_s=part["G"])
        for _ in range(node_at(question, part["length"])):
            elements.append(ross.ShaftElement(step, idl=part["inner"], odl=part["outer"], material=material))
    discs = [
        ross.DiskElement(
            node_at(question, disc["position"]), disc["mass"], Id=disc["diametral"], Ip=disc["polar"]
        )
        for disc in question["discs"]
    ]
    bearings = [
        ross.BearingElement(node_at(question, position), kxx=k[0], kyy=k[1], cxx=c[0], cyy=c[1])
        for position, k, c in question["bearings"]
    ]
    return ross.Rotor(elements, discs, bearings)


def solved(question):
    rotor = rotor_of(question)
    modal = rotor.run_modal(question["speed"], num_modes=32)
    modes = [
        {"frequency": float(frequency), "log_decrement": float(decrement), "whirl": str(whirl)}
        for frequency, decrement, whirl in zip(modal.wd, modal.log_dec, modal.whirl_direction(), strict=False)
    ]
    positions, magnitudes, phases = zip(*question["unbalances"], strict=True)
    nodes = [node_at(question, position) for position in positions]
    speeds = np.array(question["response_speeds"])
    response = rotor.run_unbalance_response(nodes, list(magnitudes), list(phases), speeds).forced_resp
    probes = [rotor.number_dof * node_at(question, position) for position in question["probes"]]
    amplitudes = np.array([response[[probe, probe + 1]] for probe in probes]).transpose(2, 0, 1)
    return {"modes": modes, "real": amplitudes.real.tolist(), "imaginary": amplitudes.imag.tolist()}


def timed(question):
    """The seconds of each Campbell diagram after a first one, on a new rotor so that nothing is cached."""
    speeds, seconds = np.linspace(0, question["top_speed"], question["speeds"]), []
    for _ in range(question["repeats"] + 1):
        rotor, start = rotor_of(question), time.perf_counter()
        rotor.run_campbell(speeds)
        seconds.append(time.perf_counter() - start)
    return seconds[1:]


if __name__ == "__main__":
    questions = json.loads(Path(sys.argv[1]).read_text())
    answers = [timed(question) if "repeats" in question else solved(question) for question in questions]
    Path(sys.argv[2]).write_text(json.dumps(answers))
