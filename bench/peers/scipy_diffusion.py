#!/usr/bin/env python3
"""bench/specs/diffusion.json on SciPy: the same grid, flux form and BDF2 steps, on one thread.

Usage: scipy_diffusion.py STRATEGY TOLERANCE STEPS [OUT]
Prints JSON: seconds and iterations. OUT gets u(T) as raw float64, x the slow index.
STRATEGY is one of the names in STRATEGIES. TOLERANCE is relative to the norm of the solution.
"""
import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.fft import dstn
from scipy.linalg.blas import daxpy
from scipy.sparse.linalg import splu

from allocator import keep_freed_memory

CELLS, EXPONENT, END = 256, 2, 0.1
INNER = CELLS - 1
NODES = np.arange(1, CELLS) / CELLS
MIDPOINTS = (np.arange(CELLS) + 0.5) / CELLS
# How many earlier solutions the first guess is extrapolated from.
HISTORY = 5


def conductivity(x, y):
    return 1 + 0.8 * np.outer(np.sin(2 * np.pi * x), np.cos(3 * np.pi * y))


def initial():
    x, y = NODES[:, None], NODES
    return (16 * x * (1 - x) * y * (1 - y) * np.exp(-20 * ((x - 0.4) ** 2 + (y - 0.6) ** 2))).ravel()


def stiffness():
    """-div(k grad), with k at the midpoints of the edges."""
    kx, ky = conductivity(MIDPOINTS, NODES) * CELLS**2, conductivity(NODES, MIDPOINTS) * CELLS**2
    centre = (kx[:-1] + kx[1:] + ky[:, :-1] + ky[:, 1:]).ravel()
    ky[:, -1] = 0
    across, along = -kx[1:-1].ravel(), -ky[:, 1:].ravel()[:-1]
    return sparse.diags([centre, along, along, across, across], [0, 1, -1, INNER, -INNER], format="dia")


def factor(matrix):
    options = dict(SymmetricMode=True)
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve


def fresh_lu():
    """Factors every step's matrix. The first iteration is exact, so any large tolerance serves."""
    return lambda matrix, _shift: factor(matrix)


def reused_lu(drift=6):
    """Keeps a factorisation until the shift has moved by a factor of `drift`."""
    kept_shift, kept = np.inf, None

    def prepare(matrix, shift):
        nonlocal kept_shift, kept
        if not 1 / drift < shift / kept_shift < drift:
            kept_shift, kept = shift, factor(matrix)
        return kept

    return prepare


def transform(a):
    return dstn(a, type=1, norm="ortho", overwrite_x=True)


def scaled_poisson():
    """Scaling by the root of k leaves nearly a Helmholtz problem, which the sine transform solves.

    It is only a preconditioner, so single precision does.
    """
    k = conductivity(NODES, NODES)
    scale = (k**-0.5).astype(np.float32)
    line = (2 * CELLS * np.sin(np.pi * NODES / 2)) ** 2
    eigenvalues = (line[:, None] + line).astype(np.float32)
    typical = float(np.exp(np.log(k).mean()))

    def prepare(_matrix, shift):
        inverse = 1 / (eigenvalues + np.float32(shift / typical))

        def apply(residual):
            modes = transform(residual.reshape(INNER, INNER).astype(np.float32) * scale)
            modes *= inverse
            return (transform(modes) * scale).astype(np.float64).ravel()

        return apply

    return prepare


STRATEGIES = {"fresh-lu": fresh_lu, "reused-lu": reused_lu, "sine": scaled_poisson}


def conjugate_gradients(matrix, precondition, rhs, u, tolerance):
    """Improves `u` in place until an update is small. Quicker than scipy's cg, which tests the residual."""
    small = tolerance**2 * (u @ u)
    residual = rhs - matrix @ u
    direction, previous = None, None
    for iteration in range(1, 200):
        z = precondition(residual)
        product = residual @ z
        direction = z if direction is None else daxpy(direction, z, a=product / previous)
        image = matrix @ direction
        length = product / (direction @ image)
        daxpy(direction, u, a=length)
        if length**2 * (direction @ direction) < small:
            return iteration
        daxpy(image, residual, a=-length)
        previous = product
    raise RuntimeError("no convergence")


def extrapolate(times, history, t):
    guess = np.zeros_like(history[0])
    for node, u in zip(times, history):
        daxpy(u, guess, a=np.prod([(t - other) / (node - other) for other in times if other != node]))
    return guess


def run(prepare, tolerance, steps):
    t = END * (np.arange(steps + 1) / steps) ** EXPONENT
    k = np.diff(t)
    matrix = stiffness()
    centre = matrix.data[0].copy()
    history, iterations = [initial()], 0
    for n in range(1, steps + 1):
        kn, old = k[n - 1], history[-1]
        if n == 1:
            shift = 2 / kn
            rhs = shift * old - matrix @ old
        else:
            r = kn / k[n - 2]
            s = r / (1 + r)
            shift = (1 + s) / kn
            rhs = daxpy(history[-2], (1 + r) / kn * old, a=-r * s / kn)
        np.add(centre, shift, out=matrix.data[0])
        u = extrapolate(t[n - len(history):n], history, t[n])
        iterations += conjugate_gradients(matrix, prepare(matrix, shift), rhs, u, tolerance)
        history = [*history, u][-HISTORY:]
    return history[-1], iterations


def main():
    keep_freed_memory()
    began = time.perf_counter()
    u, iterations = run(STRATEGIES[sys.argv[1]](), float(sys.argv[2]), int(sys.argv[3]))
    print(json.dumps(dict(seconds=time.perf_counter() - began, iterations=iterations)))
    if len(sys.argv) > 4:
        np.pad(u.reshape(INNER, INNER), 1).tofile(sys.argv[4])


if __name__ == "__main__":
    main()
