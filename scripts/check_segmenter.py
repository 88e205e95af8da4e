"""Check our graphs of SAM 2.1 against those of `transformers`, on frames of the demo.

It needs `pip install torch transformers`, which the project does not, so it is not part of CI.
"""

import sys

import cv2
import numpy as np
import torch
from safetensors.numpy import load_file
from transformers import Sam2VideoConfig, Sam2VideoInferenceSession, Sam2VideoModel

from tracker.base.arrays import Array, Image
from tracker.base.assets import DEMO_VIDEO
from tracker.networks.sam.encoder import MEAN, SPREAD
from tracker.networks.sam.segmenter import Mark, Prompt, Segmenter
from tracker.networks.store import model_file

SIDE, FRAMES, STEP = 448, 4, 5
CORNERS = 51.0, 170.0, 97.0, 266.0  # about the face, in the first picture
LEAST_IOU = {False: 0.999, True: 0.97}  # by whether ours is in eight bits
MOST_DIFFERENCE = 0.1  # between logits; `transformers` keeps its memories in sixteen bits


def pictures() -> list[Image]:
    video = cv2.VideoCapture(str(DEMO_VIDEO))
    return [cv2.resize(video.read()[1], (SIDE, SIDE)) for _ in range(FRAMES * STEP)][::STEP]


def theirs(weights: dict[str, Array], shown: list[Image]) -> list[Array]:
    config = Sam2VideoConfig(image_size=SIDE, memory_attention_rope_feat_sizes=[SIDE // 16] * 2)
    config.prompt_encoder_config.image_size = SIDE
    config.vision_config.backbone_feature_sizes = [[SIDE // stride] * 2 for stride in (4, 8, 16)]
    model = Sam2VideoModel(config).eval()
    model.load_state_dict({name: torch.tensor(each) for name, each in weights.items()})
    model.mask_decoder.dynamic_multimask_via_stability = False
    session = Sam2VideoInferenceSession(video_height=SIDE, video_width=SIDE, dtype=torch.float32)
    points = torch.tensor(CORNERS).reshape(1, 1, 2, 2) - 0.5  # it counts from a pixel's centre
    prompt = {"point_coords": points, "point_labels": torch.tensor([[[2, 3]]])}
    session.add_point_inputs(session.obj_id_to_idx(1), 0, prompt)
    session.obj_with_new_inputs = [1]
    masks = []
    for frame, picture in enumerate(shown):
        values = torch.tensor((picture[..., ::-1] - MEAN) / SPREAD).permute(2, 0, 1).float()
        masks.append(model(session, frame, values).pred_masks.squeeze().numpy())
    return masks


def ours(segmenter: Segmenter, shown: list[Image]) -> list[Array]:
    first, *later = map(segmenter.embed, shown)
    box = [Prompt(*CORNERS[:2], Mark.TOP_LEFT), Prompt(*CORNERS[2:], Mark.BOTTOM_RIGHT)]
    found = segmenter.segment(first, box)
    masks = [found.logits[0]]
    drawn, recent = [segmenter.memorise(first, 1e6 * masks[0], found.pointers[0])], []
    for embedding in later:
        found = segmenter.segment(embedding, drawn=drawn, recent=recent)
        best = 1 + found.qualities[1:].argmax()
        masks.append(found.logits[best])
        recent.insert(0, segmenter.memorise(embedding, masks[-1], found.pointers[best]))
    return masks


def main() -> None:
    weights, shown = load_file(model_file("precise")), pictures()
    expected = np.array(theirs(weights, shown))
    agrees = True
    for eight_bits, least in LEAST_IOU.items():
        found = np.array(ours(Segmenter(weights, SIDE, 1, eight_bits), shown))
        both, either = (found > 0) & (expected > 0), (found > 0) | (expected > 0)
        overlap = (both.sum(axis=(1, 2)) / either.sum(axis=(1, 2))).min()
        difference = np.abs(found - expected).max()
        print(f"Eight bits: {eight_bits}. Least IoU {overlap:.4f}, logits within {difference:.4f}")
        agrees &= overlap >= least and (eight_bits or difference <= MOST_DIFFERENCE)
    sys.exit(not agrees)


if __name__ == "__main__":
    main()
