"""How many faces Find faces finds, and how often it errs: benchmark_faces.py FOLDER

FOLDER holds the suites, named as in suites.py. Both YuNet and the Haar cascade that stands in for it
are measured. It takes about three minutes.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from suites import FACES, FOLDERS, SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.networks.store import model_file
from tracker.redaction.finding import find_faces
from tracker.tracking.boxes import Box, iou

FACE_FRAMES = 20  # from each sequence, evenly spaced
FACELESS_FRAMES = 5
FOUND_IOU = 0.3  # many true boxes are of the whole head, and a finder boxes only the face
CLOSE_IOU = 0.5
# Vehicles, animals and things. Their sampled frames are model-labelled as showing no human face.
_FACELESS = """
    Car1 DAVIS_blackswan DAVIS_bus DAVIS_car-roundabout DAVIS_car-turn DAVIS_dog
    DAVIS_flamingo DAVIS_mallard-water DAVIS_soccerball DAVIS_train Deer RedTeam SLEAP_three_flies
    UAV_truck4_1 VOT14_car VOT_bag VOT_zebrafish1
"""
FACELESS = frozenset(_FACELESS.split())

Finder = Callable[[Image], list[Box]]


@dataclass
class Counts:
    """One finder's results on one group of sequences."""

    faces: int = 0
    found: int = 0
    close: int = 0
    other_boxes: int = 0  # beside the one annotated face; some are other people's faces
    faceless_frames: int = 0
    false_boxes: int = 0
    seconds: float = 0.0

    def add(self, finder: Finder, image: Image, face: Array | None) -> None:
        started = time.process_time()
        boxes = np.reshape(finder(image), (-1, 4))
        self.seconds += time.process_time() - started
        if face is None:
            self.faceless_frames += 1
            self.false_boxes += len(boxes)
            return
        overlap = iou(boxes, face).max(initial=0)
        self.faces += 1
        self.found += overlap >= FOUND_IOU
        self.close += overlap >= CLOSE_IOU
        self.other_boxes += len(boxes) - (overlap >= FOUND_IOU)

    def __str__(self) -> str:
        return (
            f"found {self.found / self.faces:.0%} of {self.faces}  "
            f"closely {self.close / self.faces:.0%}  other boxes {self.other_boxes}  "
            f"false boxes {self.false_boxes} in {self.faceless_frames} frames  "
            f"{1000 * self.seconds / (self.faces + self.faceless_frames):.0f} ms a frame"
        )


def samples(sequence: Sequence) -> Iterator[tuple[Image, Array | None]]:
    """Pictures, each with its face's true box, or None if it has no face."""
    truth = sequence.truth()
    visible = np.flatnonzero(~np.isnan(truth[:, 0]))
    has_face = sequence.name in FACES
    count = FACE_FRAMES if has_face else FACELESS_FRAMES
    with open_video(sequence.video) as video:
        frames = sequence.frames(len(video), len(truth))
        for row in visible[np.linspace(0, len(visible) - 1, count).astype(int)]:
            yield video[frames[row]].image, truth[row] if has_face else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    cv2.setNumThreads(1)
    suites = (find_sequences(folder / FOLDERS[suite]) for suite in ("everyday", "shape"))
    sequences = [each for suite in suites for each in suite if each.name in FACES | FACELESS]
    finders: dict[str, Finder] = {
        "YuNet": partial(find_faces, yunet=model_file("faces")),
        "Haar cascade": partial(find_faces, yunet=None),
    }
    for group, set_aside in {"set aside": True, "the rest": False}.items():
        counts = {name: Counts() for name in finders}
        for sequence in sequences:
            if (sequence.name in SET_ASIDE) == set_aside:
                for image, face in samples(sequence):
                    for name, finder in finders.items():
                        counts[name].add(finder, image, face)
        for name, count in counts.items():
            print(f"{group:10} {name:13} {count}", flush=True)


if __name__ == "__main__":
    main()
