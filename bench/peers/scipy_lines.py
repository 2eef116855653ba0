"""The Burgers front and the Brusselator by the method of lines: central differences and banded LSODA."""
import numpy as np
from scipy.integrate import odeint

VISCOSITY, DIFFUSIVITY = 0.001, 0.02
FIRST = {2: np.array([-1, 0, 1]) / 2, 4: np.array([1, -8, 0, 8, -1]) / 12}
SECOND = {2: np.array([1.0, -2, 1]), 4: np.array([-1, 16, -30, 16, -1]) / 12}


def front(x, t):
    return 0.5 - 0.5 * np.tanh((x - 0.25 - t / 2) / (4 * VISCOSITY))


def integrate(slope, jacobian, start, end, band, tolerance):
    options = dict(ml=band, mu=band, rtol=tolerance, atol=tolerance, mxstep=10**6)
    return odeint(slope, start, [0, end], Dfun=jacobian, **options)[1]


def burgers_front(order, cells, tolerance):
    """The solution is flat at both faces, so a wide stencil can take the faces' values beyond them."""
    reach = order // 2
    diffusion, advection = VISCOSITY * cells**2 * SECOND[order], -cells * FIRST[order]
    halved = advection / 2
    padded = front(np.arange(1 - reach, cells + reach) / cells, 0)
    inside = padded[reach:-reach]

    def slope(u, _t):
        inside[:] = u
        out = np.correlate(padded, diffusion)
        out += np.correlate(padded * padded, halved)
        return out

    def jacobian(u, _t):
        return diffusion[::-1, None] + advection[::-1, None] * u

    u = integrate(slope, jacobian, inside.copy(), 1, reach, tolerance)
    return np.concatenate([[1], u, [0]])[None]


def brusselator(order, cells, tolerance):
    """Unknowns alternate node by node. Beside a face the narrow stencil stands in, which keeps the order."""
    scale = DIFFUSIVITY * cells**2
    weights = scale * SECOND[order]
    padded = np.array([1 + np.sin(2 * np.pi * np.arange(cells + 1) / cells), np.full(cells + 1, 3.0)])
    u, v = padded[:, 1:-1]
    out = np.empty((cells - 1, 2))
    bands = np.zeros((2 * order + 1, out.size))
    bands[::2] = weights[:, None]
    for row in (0, 1, out.size - 2, out.size - 1):
        for offset, weight in zip(range(-order, order + 1, 2), np.pad(SECOND[2], order // 2 - 1)):
            if 0 <= row + offset < out.size:
                bands[order - offset, row + offset] = scale * weight

    def diffuse(w):
        if order == 2:
            return np.correlate(w, weights)
        result = np.correlate(w, weights, "same")[1:-1]
        result[0], result[-1] = scale * (w[0] - 2 * w[1] + w[2]), scale * (w[-1] - 2 * w[-2] + w[-3])
        return result

    def slope(y, _t):
        u[:], v[:] = y[::2], y[1::2]
        exchange = u * (u * v - 3)
        np.add(diffuse(padded[0]), exchange - u + 1, out=out[:, 0])
        np.subtract(diffuse(padded[1]), exchange, out=out[:, 1])
        return out.ravel()

    def jacobian(y, _t):
        by_u, by_v = 2 * y[::2] * y[1::2] - 3, y[::2] ** 2
        matrix = bands.copy()
        matrix[order, ::2] += by_u - 1
        matrix[order, 1::2] -= by_v
        matrix[order - 1, 1::2] = by_v
        matrix[order + 1, ::2] = -by_u
        return matrix

    y = integrate(slope, jacobian, padded[:, 1:-1].T.ravel(), 10, order, tolerance)
    u[:], v[:] = y[::2], y[1::2]
    return padded
