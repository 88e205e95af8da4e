"""Whether a scan joins a face that returns, and never two people: benchmark_people.py FOLDER

FOLDER holds the suites, named as in suites.py. The face videos that are set aside are cut together,
two at a time, in shots of 20 frames. Each goes on while the other is shown, as in an interview. In a
second edit the returning shot has the other's face pasted in, as if a stranger had taken the seat.
A third makes that swap with no cut.
"""

import argparse
import tempfile
from collections import Counter
from itertools import combinations, permutations
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from measuring import exhaust, finish, report
from suites import FACES, FOLDERS, SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.networks.store import model_file
from tracker.project.project import Project
from tracker.redaction.finding import Finder
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box, iou
from tracker.video.writer import write_video

SIZE, LENGTH, SHOTS = (400, 300), 20, 5


class Shot(NamedTuple):
    person: str
    images: list[Image]
    boxes: Array  # (frames, 4)


def shots_of(sequence: Sequence) -> list[Shot]:
    """Consecutive ones, from its first true box."""
    truth = sequence.truth()[: SHOTS * LENGTH]
    with open_video(sequence.video) as video:
        frames = sequence.frames(len(video), len(sequence.truth()))[: len(truth)]
        zoom = min(np.divide(SIZE, (video.width, video.height)))
        place = np.eye(2, 3) * zoom
        images = [cv2.warpAffine(each.image, place, SIZE) for each in video.frames(frames)]
    parts = (slice(start, start + LENGTH) for start in range(0, len(truth), LENGTH))
    return [Shot(sequence.name, images[part], zoom * truth[part]) for part in parts]


def in_the_seat(shot: Shot, stranger: Shot) -> Shot:
    images = [each.copy() for each in shot.images]
    for image, box, source, own in zip(images, shot.boxes, *stranger[1:], strict=True):
        x, y, width, height = Box(*box).within(*SIZE).rounded()
        face = cv2.getRectSubPix(source, Box(*own).rounded()[2:], Box(*own).center)
        seat = image[y : y + height, x : x + width]
        seat[:] = cv2.resize(face, seat.shape[1::-1])
    return Shot(stranger.person, images, shot.boxes)


def targets_in(shots: list[Shot], finder: Finder) -> list[int | None]:
    """The id of the target that is most often on each shot's face."""
    with tempfile.TemporaryDirectory() as folder:
        with write_video(path := Path(folder, "edit.mp4"), SIZE, 25) as write:
            for number, image in enumerate(image for shot in shots for image in shot.images):
                write(image, number / 25, (number + 1) / 25)
        with open_video(path) as video:
            project = Project.of(video)
            scan = FaceScan(video, project, finder)
            exhaust(scan.steps())
            scan.add_to(project)
    found = []
    for number, shot in enumerate(shots):
        boxes = {
            x.target.id: x.trajectory.boxes[number * LENGTH :][:LENGTH] for x in project.tracks()
        }
        counts = Counter({key: (iou(each, shot.boxes) > 0.2).sum() for key, each in boxes.items()})
        found.append(next((key for key, _ in (+counts).most_common()), None))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="the videos that are not set aside")
    options = parser.parse_args()
    names = FACES - SET_ASIDE if options.tuning else FACES & SET_ASIDE
    sequences = find_sequences(options.folder / FOLDERS["everyday"])
    videos = [shots_of(each) for each in sequences if each.name in names]
    finder = Finder(model_file("faces"))
    returns, strangers, swaps = [], [], []
    for one, other in permutations(videos, 2):
        interview = [pair[number % 2] for number, pair in enumerate(zip(one, other, strict=True))]
        stranger = in_the_seat(one[2], other[3])
        for shots in interview, [one[0], other[1], stranger]:
            seen = [each for each in zip(shots, targets_in(shots, finder), strict=True) if each[1]]
            strangers += [
                a == b for (x, a), (y, b) in combinations(seen, 2) if x.person != y.person
            ]
            for place, (shot, target) in enumerate(seen if shots is interview else []):
                if earlier := [each for x, each in seen[:place] if x.person == shot.person]:
                    returns.append(target in earlier)
        if all(targets := targets_in([one[1], stranger], finder)):
            swaps.append(len(set(targets)) == 1)
    print(f"Of {len(returns)} faces that return, {np.mean(returns):.0%} join their earlier target")
    report(f"Of {len(strangers)} pairs of different people, those joined", sum(strangers), most=0)
    print(f"Of {len(swaps)} faces that are swapped with no cut, {sum(swaps)} stay one target")
    finish()


if __name__ == "__main__":
    main()
