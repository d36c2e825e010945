"""The colours of dyes, and of their mixtures."""

import numpy as np

from app.render.theme import rgba
from simcore.arrays import Floats
from simcore.dyes import DYE_FIELDS, DYES
from simcore.fields import FluidFrame
from simcore.space.lattice import blurred

DYE_COLOURS = {"red": "#e8302e", "yellow": "#ffd21c", "green": "#27b04b", "blue": "#1a6df0", "violet": "#a13fe0"}
_SMOOTHING = 0.28  # so that single particles do not show, and a thin edge of smoke has a colour too


def mix_dyes(fluid: FluidFrame) -> Floats | None:
    """Return red, green and blue from 0 to 1, and the share that is dyed, as (4, z, y, x); or None with no dye.

    The colours are premultiplied by that share.
    Dyes absorb light, so their colours mix by the geometric mean: yellow and blue give green.
    """
    whole = fluid.substance
    amounts = {DYES[dye]: fluid.fields[name].values for dye, name in DYE_FIELDS.items() if name in fluid.fields}
    if whole is None or not amounts:
        return None
    parts = np.clip(np.nan_to_num([blurred(each, _SMOOTHING) for each in amounts.values()]), 0, 10)
    total = parts.sum(axis=0)
    absorption = np.log(rgba(*(DYE_COLOURS[name] for name in amounts)).reshape(-1, 4)[:, :3] / 255).astype(np.float32)
    colours = np.exp(np.einsum("dc,dzyx->czyx", absorption, parts / (total + 1e-6)))
    shares = np.clip(1.15 * total / (np.nan_to_num(blurred(whole.values, _SMOOTHING)).clip(min=0) + 1e-4), 0, 1)
    return np.concatenate([colours * shares, shares[None]], dtype=np.float32)
