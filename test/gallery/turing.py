"""The Turing preset by other means: Fourier in space, and fourth-order exponential steps (ETDRK4) in time.

Takes the preset's initial u on a periodic grid, as a .npy file. Prints u and v at the centre at t = 40,
first from every second node with twice the step, then from all of them.
"""

import sys

import numpy as np
from scipy.fft import fftfreq, irfft2, rfft2

A, B, D, SIDE, END = 0.1, 0.9, 20, 50, 40


def reaction(spectra):
    u, v = irfft2(spectra)
    return rfft2([A - u + u * u * v, B - u * u * v])


def centre(u0, steps):
    n, h = len(u0), END / steps
    k = 2 * np.pi * fftfreq(n, SIDE / n)
    z = -h * np.multiply.outer([1, D], k[:, None] ** 2 + k[None, : n // 2 + 1] ** 2)
    # The weights cancel badly near z = 0, so each is taken as its mean on a circle around z.
    w = z[..., None] + np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
    half, first, middle, last = (
        h * weight.mean(-1).real
        for weight in (
            (np.exp(w / 2) - 1) / w,
            (-4 - w + np.exp(w) * (4 - 3 * w + w**2)) / w**3,
            (2 + w + np.exp(w) * (w - 2)) / w**3,
            (-4 - 3 * w - w**2 + np.exp(w) * (4 - w)) / w**3,
        )
    )
    decay = np.exp(z / 2)
    y = rfft2([u0, np.full_like(u0, 0.9)])
    for _ in range(steps):
        f1 = reaction(y)
        a = decay * y + half * f1
        f2 = reaction(a)
        f3 = reaction(decay * y + half * f2)
        f4 = reaction(decay * a + half * (2 * f3 - f1))
        y = decay**2 * y + first * f1 + 2 * middle * (f2 + f3) + last * f4
    return irfft2(y)[:, n // 2, n // 2]


initial = np.load(sys.argv[1])
print(centre(initial[::2, ::2], 400), centre(initial, 800))
