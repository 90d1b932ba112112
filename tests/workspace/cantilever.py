"""A slender steel cantilever, and its closed forms by Euler and Bernoulli."""

import numpy as np

YOUNG, DENSITY, WIDTH, HEIGHT = 210e9, 7850, 0.02, 0.002
MASS = DENSITY * WIDTH * HEIGHT
"""It is 1 m long."""
ROOTS = np.array([1.87510407, 4.69409113, 7.85475744, *((np.arange(4, 400) - 0.5) * np.pi)])
RATES = ROOTS**2 * np.sqrt(YOUNG * WIDTH * HEIGHT**3 / 12 / MASS)
FREQUENCIES = RATES / (2 * np.pi)
TIP, MIDDLE = {"at": [1, 0], "dof": "uy"}, {"at": [0.5, 0], "dof": "uy"}
TAP = {
    "kind": "harmonic",
    "frequencies": {"from": 0, "to": 35},
    "damping": {"ratio": 0.01},
    "inputs": [TIP],
    "outputs": [TIP, MIDDLE],
}


def cantilever(**studies):
    return {
        "format": 1,
        "space": "plane",
        "geometry": [{"kind": "frame", "name": "beam", "points": [[0, 0], [1, 0]], "members": [[0, 1]]}],
        "regions": {"root": {"points": "x == 0"}},
        "materials": {"steel": {"young": YOUNG, "poisson": 0.3, "density": DENSITY}},
        "sections": [{"kind": "beam", "material": "steel", "shape": "rectangle", "width": WIDTH, "height": HEIGHT}],
        "conditions": [{"kind": "fixed", "on": "root"}],
        "studies": studies,
    }


def receptance(frequencies, x):
    """At x for a force at the tip, with 1 % damping in every mode."""

    def shapes(at):
        # cosh − σ·sinh, written so that it does not cancel in high modes.
        decay = np.exp(-ROOTS)
        whole = 1 + decay**2 + 2 * decay * np.cos(ROOTS)
        ratio = (1 - decay**2 - 2 * decay * np.sin(ROOTS)) / whole
        growing = (decay + np.cos(ROOTS) + np.sin(ROOTS)) / whole * np.exp(ROOTS * (at - 1))
        return growing + (1 + ratio) / 2 * np.exp(-ROOTS * at) - np.cos(ROOTS * at) + ratio * np.sin(ROOTS * at)

    rates = 2 * np.pi * np.asarray(frequencies)[:, None]
    return (shapes(x) * shapes(1) / MASS / (RATES**2 - rates**2 + 0.02j * RATES * rates)).sum(axis=1)
