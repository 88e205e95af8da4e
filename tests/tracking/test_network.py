import io
import pickle
import sys

import numpy as np
import pytest

import clips
from tracker import InputError, create_tracker
from tracker.tracking.network import features, weights

# Of each block: three values and the standard deviation, from PyTorch 2.13 running the package
# efficientnet_lite_pytorch on the same weights and the same picture.
FROM_PYTORCH = [
    [2.9594, -0.9652, 5.3244, 12.8603],
    [15.6562, 9.0568, -13.2671, 9.7468],
    [-3.8661, 6.5748, -1.9579, 7.9608],
    [2.7972, 3.4654, 1.8444, 5.5964],
]


@pytest.fixture
def unloaded():
    features._session.cache_clear()
    yield
    features._session.cache_clear()


def test_the_outputs_are_those_of_an_independent_implementation():
    y, x, channel = np.indices((96, 96, 3))
    picture = ((x * (channel + 2) + y * y // (channel + 3)) % 256).astype(np.uint8)
    found = [
        [block[0, 0, 0], block[7, 2, 3], block[-1, -1, -1], block.std()]
        for block in features.extract_features(picture)
    ]
    np.testing.assert_allclose(found, FROM_PYTORCH, atol=2e-3)


def test_a_pickle_that_names_another_function_is_refused(capsys):
    class Talker:
        def __reduce__(self):
            return print, ("called",)

    stream = io.BytesIO()
    for item in (0, 0, 0, Talker()):
        pickle.dump(item, stream)
    with pytest.raises(pickle.UnpicklingError, match=r"builtins\.print"):
        weights.parse_weights(stream.getvalue())
    assert not capsys.readouterr().out


def test_other_weights_are_refused(unloaded, monkeypatch):
    monkeypatch.setattr(weights, "_FILE", "__init__.py")
    with pytest.raises(InputError, match=r"damaged.*preset fast"):
        create_tracker()


@pytest.mark.parametrize("package", ["onnxruntime", weights.PACKAGE])
def test_without_the_network_robust_is_refused_and_fast_works(
    package, unloaded, monkeypatch, cli, clip, tmp_path
):
    monkeypatch.setitem(sys.modules, package, None)
    command = "track", clip, "--box", clips.BOX, "--out", tmp_path / "a.csv"
    code, _, error = cli(*command)
    assert code == 2
    assert "choose the preset fast" in " ".join(error.split())
    assert not (tmp_path / "a.csv").exists()
    assert cli(*command, "--preset", "fast")[0] == 0
