"""The table of models: where each is published, and which bytes it must be."""

from pathlib import Path
from typing import NamedTuple


class Model(NamedTuple):
    """One file of trained weights, in its publisher's repository on Hugging Face."""

    title: str
    purpose: str
    repository: str
    revision: str
    file: str
    size: int  # bytes
    sha256: str
    licence: str

    @property
    def relative_path(self) -> Path:
        """Its place in a folder of models."""
        return Path(self.repository, self.file)

    @property
    def readable_size(self) -> str:
        return f"{self.size / 1e6:.0f} MB" if self.size >= 1e6 else f"{self.size / 1e3:.0f} kB"

    @property
    def source(self) -> str:
        return f"huggingface.co/{self.repository}"

    @property
    def notice(self) -> str:
        """What the user is told as it is downloaded."""
        return f"Downloading {self.title} ({self.readable_size}) from {self.source}, once."


COLUMNS = ("Name", "Model", "For", "Size", "Source", "Licence", "Here")
MODELS = {
    "robust": Model(
        "ResNet-18",
        "The robust preset",
        "timm/resnet18.a1_in1k",
        "491b427b45c94c7fb0e78b5474cc919aff584bbf",
        "model.safetensors",
        46_807_446,
        "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612",
        "Apache 2.0",
    ),
    "precise": Model(
        "SAM 2.1 tiny",
        "The precise preset, and Select",
        "facebook/sam2.1-hiera-tiny",
        "de431c4043854a71d8101e17995dfe596bf101a5",
        "model.safetensors",
        155_908_064,
        "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
        "Apache 2.0",
    ),
    "faces": Model(
        "YuNet",
        "Find faces",
        "opencv/face_detection_yunet",
        "3cc26e7f1014a5ee5d74a42acee58bafc9d0a310",
        "face_detection_yunet_2023mar.onnx",
        232_589,
        "8f2383e4dd3cfbb4553ea8718107fc0423210dc964f9f4280604804ed2552fa4",
        "MIT",
    ),
}


def model_named(name: str) -> Model:
    from tracker.base.settings import require_known  # pydantic would slow the window's start

    require_known(name, MODELS, "model")
    return MODELS[name]
