"""The table of benchmarks."""

from tracker.simulation.bearings import Bearings
from tracker.simulation.benchmark import Benchmark
from tracker.simulation.robot import Robot
from tracker.simulation.scalar import GammaCosine, GammaSwitch, Growth, Multiplicative, Steps

BENCHMARKS: dict[str, type[Benchmark]] = {
    "growth": Growth,
    "multiplicative": Multiplicative,
    "gamma-switch": GammaSwitch,
    "gamma-cosine": GammaCosine,
    "steps": Steps,
    "bearings": Bearings,
    "robot": Robot,
}
