"""Gray-Scott and Cahn-Hilliard by fourth-order exponential steps on SciPy's FFT.

The scheme is Krogstad's (2005) form of ETDRK4, which costs what Cox and Matthews' does and is more accurate.
"""
from math import factorial

import numpy as np
from scipy.fft import irfft2, rfft2


def phi(z):
    """The first three phi functions, by their series where the recurrence would cancel."""
    small = np.abs(z) < 0.1
    safe = np.where(small, 1, z)
    first = np.expm1(safe) / safe
    third = ((first - 1) / safe - 0.5) / safe
    third[small] = np.polyval([1 / factorial(n) for n in range(10, 2, -1)], z[small])
    second = np.where(small, 0.5 + z * third, (first - 1) / safe)
    return np.where(small, 1 + z * second, first), second, third


def integrate(rates, factor, nonlinear, fields, end, steps, precision):
    """Solves `y' = rates y + factor nonlinear(y)` for the transform y of `fields`."""
    k = end / steps
    (half1, half2, _), (full1, full2, full3) = phi(k * rates / 2), phi(k * rates)
    weights = [half1 / 2, half2, full1, 2 * full2, 2 * full2 - 4 * full3, 4 * full3 - full2]
    y = rfft2(fields.astype(precision))
    # NumPy multiplies two complex arrays faster than a real and a complex one.
    a21, a32, a41, a43, b2, b4 = ((k * factor * w).astype(y.dtype) for w in weights)
    half, full = (np.exp(share * k * rates).astype(y.dtype) for share in (0.5, 1))
    for _ in range(steps):
        first = nonlinear(y)
        stage = half * y + a21 * first
        second = nonlinear(stage) - first
        stage += a32 * second
        third = nonlinear(stage) - first
        y = full * y + a41 * first
        fourth = nonlinear(y + a43 * third) - first
        y += b2 * (second + third) + b4 * fourth
    return irfft2(y, fields.shape[1:]).astype(float)


def grid(cells, length):
    """The two coordinates, and the square of each mode's wavenumber."""
    x = np.arange(cells) * length / cells
    k = 2 * np.pi * np.fft.fftfreq(cells, length / cells)
    return x[:, None], x, k[:, None] ** 2 + k[: cells // 2 + 1] ** 2


def gray_scott(precision, cells, steps):
    """It solves for 1 - u, so that one transform serves both reactions."""
    feed, kill = 0.04, 0.06
    x, y, k2 = grid(cells, 1)
    bump = np.exp(-150 * ((x - 0.5) ** 2 + 2 * (y - 0.5) ** 2))

    def nonlinear(spectra):
        spent, v = irfft2(spectra, (cells, cells))
        return rfft2((1 - spent) * v * v)

    rates = np.array([-2e-5 * k2 - feed, -1e-5 * k2 - feed - kill])
    spent, v = integrate(rates, 1, nonlinear, np.array([bump / 2, bump / 4]), 200, steps, precision)
    return np.array([1 - spent, v])


def cahn_hilliard(variant, cells, steps):
    """A multiple `split` of c moves from the cubic term to the linear ones, which allows longer steps."""
    precision, split = variant
    x, y, k2 = grid(cells, 2 * np.pi)
    start = 0.1 * np.cos(2 * x) * np.cos(y) + 0.05 * np.sin(x + 2 * y)

    def nonlinear(spectrum):
        c = irfft2(spectrum, (cells, cells))
        return rfft2(c * (c * c - split))

    return integrate(k2 * (1 - split - 0.05 * k2), -k2, nonlinear, start[None], 2, steps, precision)
