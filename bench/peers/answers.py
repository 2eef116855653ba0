#!/usr/bin/env python3
"""The peers of the cases that ask for an accuracy, and the judge of both sides' errors.

Usage: answers.py time PROBLEM PEER     Prints JSON: seconds, error and settings, at those of settings.json.
       answers.py judge PROBLEM FILE    Prints the error of FILE's answer: JSON with axes, fields and probes.
       answers.py search PROBLEM PEER   Finds the quickest settings within the accuracy, for settings.json.

An error is what `accuracy` bounds: the largest, over the unknowns, of the error at a probe and the field's
root mean square error, over the unknown's spread. References are kept in the current folder, where the CVODE
peers also look for ./cvode_band.
"""
import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import make_interp_spline

import scipy_exponential
import scipy_lines
from allocator import keep_freed_memory

SETTINGS = Path(__file__).with_name("settings.json")
# `period` is None between faces. A reference's own error is under a twentieth of the accuracy.
PROBLEMS = {
    "burgers-front": dict(
        accuracy=1e-4,
        period=None,
        probes=[[0.744], [0.748], [0.75], [0.752], [0.756]],
        solve=scipy_lines.burgers_front,
        reference=lambda: scipy_lines.front(np.linspace(0, 1, 20001), 1)[None],
    ),
    "brusselator": dict(
        accuracy=1e-6,
        period=None,
        probes=[[0.25], [0.5]],
        solve=scipy_lines.brusselator,
        reference=lambda: scipy_lines.brusselator(4, 1200, 1e-12),
    ),
    "gray-scott": dict(
        accuracy=1e-4,
        period=1,
        probes=[[0.5, 0.5], [0.56, 0.5]],
        solve=scipy_exponential.gray_scott,
        reference=lambda: scipy_exponential.gray_scott("float64", 192, 200),
        variants=["float32", "float64"],
    ),
    "cahn-hilliard": dict(
        accuracy=1e-4,
        period=2 * np.pi,
        probes=[[0, 0], [1, 2]],
        solve=scipy_exponential.cahn_hilliard,
        reference=lambda: scipy_exponential.cahn_hilliard(("float64", 1), 96, 2000),
        variants=[[precision, split] for precision in ("float32", "float64") for split in (0, 1, 2)],
    ),
}


def nodes(fields, period):
    return [np.linspace(0, period or 1, count, endpoint=not period) for count in fields.shape[1:]]


def resample(fields, period, axes):
    """The fields on other nodes, by quintic splines or by their Fourier series."""
    for axis, (given, wanted) in enumerate(zip(nodes(fields, period), axes), 1):
        if period:
            k = 2 * np.pi * np.fft.fftfreq(len(given), given[1])
            matrix = (np.exp(1j * np.outer(wanted, k)) @ np.exp(-1j * np.outer(k, given))).real / len(given)
            fields = np.moveaxis(np.tensordot(matrix, fields, (1, axis)), 0, axis)
        else:
            fields = make_interp_spline(given, fields, 5, axis=axis)(wanted)
    return fields


def at_probes(problem, fields):
    """By probe, then by unknown."""
    return np.array([resample(fields, problem["period"], np.c_[at]).ravel() for at in problem["probes"]])


def error_of(name, fields, axes=None, probes=None):
    problem, kept = PROBLEMS[name], Path(f"{name}.npy")
    if not np.isfinite(fields).all():
        return np.inf
    if not kept.exists():
        np.save(kept, problem["reference"]())
    truth, period = np.load(kept), problem["period"]
    axes = axes or nodes(fields, period)
    squares = (fields - resample(truth, period, axes)).reshape(len(truth), -1) ** 2
    mean = squares.mean(axis=1) if period else trapezoid(squares, axes[0])
    misses = np.abs((at_probes(problem, fields) if probes is None else probes) - at_probes(problem, truth))
    return float((np.maximum(np.sqrt(mean), misses.max(axis=0)) / [np.ptp(u) for u in truth]).max())


def run(name, peer, *settings):
    """The seconds of computing alone, and the fields."""
    if peer.startswith("cvode"):
        command = ["./cvode_band", name, *map(str, settings), "band.f64"]
        seconds = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["seconds"]
        return seconds, np.fromfile("band.f64").reshape(settings[1] + 1, -1).T
    began = time.perf_counter()
    fields = PROBLEMS[name]["solve"](*settings)
    return time.perf_counter() - began, fields


def ladder(first, last, rungs):
    return np.geomspace(first, last, rungs).tolist()


def search(name, peer):
    """On each of the first few grids that can reach the accuracy, finds the loosest steps that do."""
    problem = PROBLEMS[name]
    if peer == "etdrk4":
        variants = problem["variants"]
        grids = [20, 24, 27, 30, 32, 36, 40, 48, 54, 60, 64, 72, 80, 90, 96, 100, 108, 120, 128]
        efforts = [round(steps) for steps in ladder(16, 1024, 49)]
    else:
        variants, grids = [int(peer[-1])], [round(cells) for cells in ladder(64, 16384, 49)]
        efforts = [float(f"{tolerance:.2g}") for tolerance in ladder(1e-3, 1e-10, 43)]

    def is_good(*settings):
        return error_of(name, run(name, peer, *settings)[1]) <= problem["accuracy"]

    def loosest(variant, cells):
        return [variant, cells, next(filter(partial(is_good, variant, cells), efforts))]

    finalists = []
    for variant in variants:
        enough = (cells for cells in grids if is_good(variant, cells, efforts[-1]))
        finalists += [loosest(variant, cells) for _, cells in zip(range(4), enough)]
    times = np.min([[run(name, peer, *settings)[0] for settings in finalists] for _ in range(5)], axis=0)
    return finalists[times.argmin()]


def main(command, name, argument):
    keep_freed_memory()
    if command == "search":
        return search(name, argument)
    if command == "judge":
        answer = json.loads(Path(argument).read_text())
        fields = np.reshape(answer["fields"], [-1, *map(len, answer["axes"])])
        probes = np.reshape(answer["probes"], [-1, len(fields)])
        return dict(error=error_of(name, fields, answer["axes"], probes))
    settings = json.loads(SETTINGS.read_text())[name][argument]
    # The first run makes the transforms' plans and fills the caches.
    run(name, argument, *settings)
    seconds, fields = run(name, argument, *settings)
    return dict(seconds=seconds, error=error_of(name, fields), settings=settings)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        print(json.dumps(main(*sys.argv[1:])))
