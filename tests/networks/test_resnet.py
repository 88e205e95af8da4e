"""The eight-bit graph, against ResNet-18 written out plainly in floating point."""

import sys

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from safetensors.numpy import load_file

import clips
from tracker.networks import features
from tracker.networks.store import model_file


def windows(values, side, stride):
    """A halving pads the far side only."""
    before = (side - stride) // 2
    padding = before, side - stride - before
    padded = np.pad(values, [(0, 0), padding, padding])
    return sliding_window_view(padded, (side, side), axis=(1, 2))[:, ::stride, ::stride]


def plain_resnet(picture):
    weights = load_file(model_file("robust"))

    def layer(values, convolution, norm, stride=1):
        kernel = weights[f"{convolution}.weight"]
        sums = np.tensordot(
            kernel, windows(values, kernel.shape[-1], stride), [(1, 2, 3), (0, 3, 4)]
        )
        gamma, beta, mean, variance = (
            weights[f"{norm}.{part}"][:, None, None]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        return gamma * (sums - mean) / np.sqrt(variance + 1e-5) + beta

    def block(values, name, stride=1):
        inner = layer(values, f"{name}.conv1", f"{name}.bn1", stride).clip(0)
        if stride == 2:
            values = layer(values[:, 1::2, 1::2], f"{name}.downsample.0", f"{name}.downsample.1")
        return (values + layer(inner, f"{name}.conv2", f"{name}.bn2")).clip(0)

    rgb = (picture[..., ::-1] / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)
    stem = layer(rgb.transpose(2, 0, 1), "conv1", "bn1", 2).clip(0)
    fine = block(block(windows(stem, 3, 2).max(axis=(3, 4)), "layer1.0"), "layer1.1")
    medium = block(block(fine, "layer2.0", 2), "layer2.1")
    coarse = block(medium, "layer3.0", 2)
    return fine, medium, coarse, block(coarse, "layer3.1")


def test_the_outputs_are_those_of_the_plain_network_but_for_rounding():
    picture = clips.paste(clips.backdrop(1, 96, 96), (20, 24, 50, 44))
    found = features.extract_features(picture)
    swapped = features.extract_features(np.ascontiguousarray(picture[..., ::-1]))
    for own, wrong, plain in zip(found, swapped, plain_resnet(picture), strict=True):
        assert (own - plain).std() < 0.2 * plain.std() < (wrong - plain).std()


def test_without_onnxruntime_robust_is_refused_and_fast_works(monkeypatch, cli, clip, tmp_path):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    monkeypatch.setattr(features, "_session", features._session.__wrapped__)
    command = "track", clip, "--box", clips.BOX, "--out", tmp_path / "a.csv"
    code, _, error = cli(*command, "--preset", "robust")
    assert code == 2
    assert "choose the preset fast" in " ".join(error.split())
    assert not (tmp_path / "a.csv").exists()
    assert cli(*command, "--preset", "fast")[0] == 0
