"""Compiled loops from Sobol' generators to bridged normals, on arrays of (tile, coordinate, path)."""

import math
from typing import Any

import numpy as np

from stochrates._core.compiling import compiled

_compiled = compiled(error_model="numpy", fastmath={"contract"})
_inlined = compiled(inline="always")

# Wichura's algorithm AS 241, highest power first. A 32-bit uniform never reaches its third, outermost range.
# fmt: off
_CENTRE_TOP = (2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
               13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608)
_CENTRE_BOTTOM = (5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
                  5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0)
_TAIL_TOP = (7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
             1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
             1.42343711074968357734)
_TAIL_BOTTOM = (1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
                0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
                1.0)
# fmt: on
_TAIL_WORDS = round(0.075 * 2**32)  # how many lie in each tail
_CHUNK = 1024  # words converted at a time, which stay in the cache
_ATANH = tuple(2 / n for n in range(17, 2, -2))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@_inlined
def _polynomial(c: Any, x: float) -> float:
    return ((((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]) * x + c[7]


@_inlined
def _log(x: float) -> float:
    """The logarithm in plain arithmetic, which the compiler can vectorise and a call to libm would stop."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    return np.int32(exponent) * math.log(2) + s * (2 + s * s * _polynomial(_ATANH, s * s))


@_inlined
def _from_half(word: int) -> float:
    """How far the middle of the word's cell lies from one half, so never at a probability of 0 or 1."""
    return (word + 0.5) * 2.0**-32 - 0.5


@_compiled
def _quantiles(words: Any, z: Any, places: Any, tails: Any) -> None:
    """Fill `z` with the normal quantile of each word. The last two arrays are scratch space.

    The formula for the tails is the costly one, and only 15% of the words need it. Gathering those first
    keeps every loop free of branches.
    """
    for i in range(len(words)):
        q = _from_half(words[i])
        r = 0.180625 - q * q
        z[i] = q * _polynomial(_CENTRE_TOP, r) / _polynomial(_CENTRE_BOTTOM, r)
    count = np.uint64(0)
    for i in range(len(words)):
        places[count] = i  # kept only if the word is in a tail; the subtraction wraps both tails to the top
        count += np.uint64(np.uint32(np.int64(words[i]) - _TAIL_WORDS) >= 2**32 - 2 * _TAIL_WORDS)
    for k in range(count):
        tails[k] = _from_half(words[places[k]])
    for k in range(count):
        tails[k] = math.copysign(_log(0.5 - abs(tails[k])), tails[k])
    for k in range(count):
        t = math.sqrt(abs(tails[k])) - 1.6
        tails[k] = math.copysign(_polynomial(_TAIL_TOP, t) / _polynomial(_TAIL_BOTTOM, t), tails[k])
    for k in range(count):
        z[places[k]] = tails[k]


@_compiled
def scramble(generators: Any, noise: Any) -> Any:
    """Matoušek's linear scrambling: each binary digit flips a random choice of the digits after it."""
    result = np.zeros_like(generators)
    for k in range(len(generators)):
        for bit in range(31 - k, 32):
            for i in range(generators.shape[1]):
                column = (1 << bit) | (noise[bit, i] & ((1 << bit) - 1))
                result[k, i] ^= column * ((generators[k, i] >> bit) & 1)
    return result


@_compiled
def sobol(generators: Any, first_tile: Any, start: int, words: Any) -> None:
    """Fill `words` with points from `start` on. Point n is the XOR of the generators at n's binary ones."""
    tiles, dimension, lanes = words.shape
    offset = np.empty(dimension, np.uint32)
    for tile in range(tiles):
        offset[:] = 0
        for k in range(len(generators)):
            if ((start + tile * lanes) >> k) & 1:
                for i in range(dimension):
                    offset[i] ^= generators[k, i]
        for i in range(dimension):
            word = offset[i]
            for lane in range(lanes):
                words[tile, i, lane] = first_tile[i, lane] ^ word


@_compiled
def normals(words: Any, pairs: Any, weights: Any, out: Any) -> None:
    """Fill `out` with the normals of `words`, passed through a `Bridge`."""
    places, tails = np.empty(_CHUNK, np.uint32), np.empty(_CHUNK)
    for tile in range(len(words)):
        source, z = words[tile].ravel(), out[tile].ravel()
        for i in range(0, len(z), _CHUNK):
            _quantiles(source[i : i + _CHUNK], z[i : i + _CHUNK], places, tails)
        for k in range(len(pairs)):
            whole, fresh = out[tile, pairs[k, 0]], out[tile, pairs[k, 1]]
            cosine, sine = weights[k, 0], weights[k, 1]
            for lane in range(len(whole)):
                a, b = whole[lane], fresh[lane]
                whole[lane], fresh[lane] = cosine * a + sine * b, sine * a - cosine * b
