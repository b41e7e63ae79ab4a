"""Error, coverage and interval width of each method, on simulated studies with known truth."""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from analysis.design.planning import fit_simulation
from analysis.design.simulation import Scenario, simulate
from analysis.errors import InputError
from analysis.estimation.anchoring import anchor_scale
from analysis.estimation.settings import Settings

CADMIUM = Scenario(states=15, anchors=12, respondents=444, pairs=15, anchor_noise=0.7)
NOISE = Scenario(states=82, anchors=70, respondents=4056, pairs=13, anchor_noise=0.45)
SCENARIOS = {
    "15 / 12 / 444 × 15 / 0.7": (CADMIUM, 1000),
    "18 / 8 / 105 × 10 / 0.5": (
        Scenario(states=18, anchors=8, respondents=105, pairs=10, anchor_noise=0.5),
        1000,
    ),
    "82 / 70 / 4,056 × 13 / 0.45": (NOISE, 200),
    "210 / 147 / 3,994 × 18 / 0.45": (Scenario(210, 147, 3994, 18, anchor_noise=0.45), 100),
    "15 states, strongly curved": (replace(CADMIUM, curvature=0.8), 400),
    "82 states, strongly curved": (replace(NOISE, curvature=0.8), 100),
    "15 states, 2 mismatched anchors": (replace(CADMIUM, mismatched=2), 400),
    "82 states, 5 mismatched anchors": (replace(NOISE, mismatched=5), 100),
}
METHODS = {
    "published, span 0.75": Settings(intervals="published", span=0.75),
    "loess, robust": Settings(),
    "monotone": Settings(method="monotone"),
    "linear": Settings(method="linear"),
}


def one_study(scenario: Scenario, seed: int) -> np.ndarray | None:
    """Methods × (mean squared error, coverage, median width); None if any method refuses the data."""
    with threadpool_limits(1, "blas"):
        simulation = simulate(scenario, seed)
        truth = simulation.truth
        try:
            scale, anchors = fit_simulation(simulation)
            results = [
                anchor_scale(scale, anchors, replace(settings, seed=seed + 1))
                for settings in METHODS.values()
            ]
        except InputError:
            return None
    return np.array(
        [
            (
                np.mean((r.weight - truth) ** 2),
                np.mean((r.lower <= truth) & (truth <= r.upper)),
                np.median(r.upper - r.lower),
            )
            for r in results
        ]
    )


def main(share_of_runs: float) -> None:
    print("| Scenario | Runs | Method | RMSE | Coverage (± SE) | Median width |\n|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for name, (scenario, runs) in SCENARIOS.items():
            studies = pool.map(partial(one_study, scenario), range(round(runs * share_of_runs)), chunksize=5)
            figures = np.array([study for study in studies if study is not None])
            for at, method in enumerate(METHODS):
                error, coverage, width = figures[:, at].T
                lead = f"{name} | {len(figures):,}" if at == 0 else "|"
                covered = f"{coverage.mean():.1%} ± {100 * coverage.std() / np.sqrt(len(coverage)):.1f}"
                print(
                    f"| {lead} | {method} | {np.sqrt(error.mean()):.4f} | {covered} | {np.median(width):.3f} "
                    "|",
                    flush=True,
                )


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
