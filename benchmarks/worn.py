"""The simulated worn benches, and the experiment's 12 points, that the other benchmarks share."""

from dataclasses import replace

import labctl

THICK = labctl.Geometry("monopole", 0.080, 3.04e-3)
GEOMETRIES = {
    "thin": replace(THICK, diameter=1e-3),
    "thick": THICK,
    "parasitic": replace(THICK, kind="parasitic", spacing=0.015),
    "folded": replace(THICK, kind="folded", spacing=0.015),
}
PLAN = [
    *(("thin", f * 1e6) for f in (741.7, 812.5, 883.2, 953.9, 1024.6)),
    *(("thick", f * 1e6) for f in (682.6, 772.7, 862.9, 953.1, 1043.2)),
    ("parasitic", 936.9e6),
    ("folded", 936.9e6),
]
EXACT = {"hand_frequency_ppm": 0.0, "drift_ppm": 0.0}


def bench_of(seed: int, wear: float, errors: dict[str, float]) -> labctl.SimulatedBench:
    """The antennas are exactly the theory's, so that any cause found is false."""
    scale = "toward-load" if seed % 2 else "toward-generator"
    setup = {"plane_offset": 0.0, "base_capacitance": 0.0, "scale": scale}
    return labctl.SimulatedBench(seed=seed, layout="hand", wear=wear, errors=errors, setup=setup)
