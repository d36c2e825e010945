"""What training adjusts."""

import math
from collections.abc import Collection

import torch
from torch import Tensor

from simcore.learn.differentiable import Learnable
from simcore.models.crowd_mpm.networks import ALIGNMENTS, Networks
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.models.crowd_mpm.trained import FIXED, LATENT, PARTS, Trained

_ENCODER = {"1": (PARTS["random"]["embed"][1] + 2, 16), "2": (16, 2 * LATENT)}
_LAST = ("modulus.3", "repulsion.3", "alignment.4")
_WALKING = ("walking_speed", "relaxation_time")
_SCATTER = 0.2  # m/s² to which the random force is reconstructed
_KL_WEIGHT = 0.1


class Weights:
    """The networks start out giving everyone the same material, and hardly any active force."""

    def __init__(self, parts: Collection[str], parameters: MpmParameters, seed: int) -> None:
        self._parameters, self._chance = parameters, torch.Generator().manual_seed(seed)
        shapes = {f"{part}.{name}": shape for part in PARTS if part in parts for name, shape in PARTS[part].items()}
        self.layers = {name: self._drawn(*shape) for name, shape in shapes.items()}
        self.encoder = [self._drawn(*shape) for shape in _ENCODER.values()]
        """Of the variational autoencoder. Only training needs it."""
        for name, layer in self.layers.items():
            layer *= 0 if name in _LAST else 0.1 if name.startswith("random.out") else 1
        if "alignment" in parts:
            self.layers["alignment.4"][-1] = math.log((-0.5 - ALIGNMENTS[0]) / (ALIGNMENTS[1] + 0.5))
        self.walking = torch.tensor([getattr(parameters, name) for name in _WALKING]).clamp(min=0.1).log()
        for tensor in (*self.layers.values(), *self.encoder, self.walking):
            tensor.requires_grad_()

    def learnable(self) -> Learnable:
        speed, time = (each.exp().clamp(*FIXED[name]) for name, each in zip(_WALKING, self.walking, strict=True))
        return Learnable(self.layers, speed, time)

    def trained(self, about: str = "") -> Trained:
        walking = {name: round(each.item(), 4) for name, each in zip(_WALKING, self.learnable()[1:], strict=True)}
        settings = {name: float(getattr(self._parameters, name)) for name in FIXED} | walking
        return Trained(settings, {name: layer.detach().numpy().copy() for name, layer in self.layers.items()}, about)

    def autoencoder_loss(self, networks: Networks, forces: Tensor, known: Tensor) -> Tensor:
        """Return the loss on the random force that would have explained the observation, where that is `known`."""
        condition, truth = networks.condition(), networks.seen(forces)
        hidden = torch.cat([condition, truth / _SCATTER], 1) @ self.encoder[0][:-1] + self.encoder[0][-1]
        mean, log_variance = (hidden.tanh() @ self.encoder[1][:-1] + self.encoder[1][-1]).chunk(2, 1)
        latent = mean + (log_variance / 2).exp() * torch.randn(mean.shape, generator=self._chance)
        missed = ((networks.decoded(condition, latent) - truth) / _SCATTER).square().sum(1) / 2
        divergence = (mean.square() + log_variance.exp() - log_variance - 1).sum(1) / 2
        return ((missed + _KL_WEIGHT * divergence) * known).sum() / known.sum().clamp(min=1)

    def _drawn(self, inputs: int, outputs: int) -> Tensor:
        weights = torch.randn(inputs, outputs, generator=self._chance) / math.sqrt(inputs)
        return torch.cat([weights, torch.zeros(1, outputs)])
