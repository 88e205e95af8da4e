"""Missed cuts and false alarms, on the annotated videos under FOLDER and on edits of them.

Each video is played whole, and at every third frame. At a few moments in each, every one of the
EDITS is then made, with another video from the same side of the split in suites.py.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from edited_clips import NEARER, Clip, dimmed
from measuring import demo_at, finish, report, seconds
from suites import SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Image
from tracker.evaluation.sequences import find_sequences
from tracker.video.cuts import CutDetector

Shot = list[Image]

# The videos' own cuts, labelled by a model that looked at the frames where the detector fired.
OWN_CUTS = {"DragonBaby": (45, 61, 76, 79), "Ironman": (114,)}
WIDTH, HEIGHT = 256, 192  # by dropping pixels, which keeps a large frame's aliasing
MOMENTS, LENGTH, AT = 4, 8, 5  # in each video; frames in each; the frame of the edit
DISSOLVES, OPENING = (8, 16, 32), 42  # frames: their lengths, and what the longest needs


def nearer(shot: Shot, across: float) -> Shot:
    """A closer framing, from 0 at the left to 1 at the right."""
    left, top = (NEARER - 1) * WIDTH * across, (NEARER - 1) * HEIGHT / 2
    view = np.array([[NEARER, 0, -left], [0, NEARER, -top]])
    return [cv2.warpAffine(image, view, (WIDTH, HEIGHT)) for image in shot]


def between_bars(shot: Shot) -> Shot:
    bar = HEIGHT // 8
    return [
        cv2.copyMakeBorder(image[bar:-bar], bar, bar, 0, 0, cv2.BORDER_CONSTANT) for image in shot
    ]


def lit(shot: Shot, gain: float, lift: float = 0) -> Shot:
    return [cv2.convertScaleAbs(image, alpha=gain, beta=lift) for image in shot]


def smeared(shot: Shot) -> Shot:
    return [cv2.blur(image, (WIDTH // 16, 1)) for image in shot]


def passed_by(shot: Shot, other: Shot) -> Shot:
    """Something blurred slides over the picture, by a quarter of its width in a frame."""
    shot = [image.copy() for image in shot]
    for quarters, image in enumerate(shot[AT:], 1):
        width = quarters * WIDTH // 4
        image[:, :width] = smeared(other[:1])[0][:, -width:]
    return shot


def spliced(first: Shot, second: Shot) -> Shot:
    return first[:AT] + second[AT:]


def flashed(shot: Shot) -> Shot:
    return shot[:AT] + lit(shot[AT : AT + 1], 2, 60) + shot[AT + 1 :]


# By name: whether it is a cut, and how it is made from a shot, a later one and another video's.
EDITS: dict[str, tuple[bool, Callable[[Shot, Shot, Shot], Shot]]] = {
    "Another video": (True, lambda shot, _, other: spliced(shot, other)),
    "Both dim": (True, lambda shot, _, other: dimmed(Clip(spliced(shot, other), None)).images),
    "Both between bars": (True, lambda shot, _, other: between_bars(spliced(shot, other))),
    "Later and nearer": (True, lambda shot, later, _: spliced(shot, nearer(later, 0.3))),
    "At once nearer": (True, lambda shot, *_: spliced(shot, nearer(shot, 0.5))),
    "A flash": (False, lambda shot, *_: flashed(shot)),
    "Lights down": (False, lambda shot, *_: spliced(shot, lit(shot, 0.3))),
    "Blur": (False, lambda shot, *_: spliced(shot, smeared(shot))),
    "A jerk": (False, lambda shot, *_: spliced(nearer(shot, 0.2), smeared(nearer(shot, 0.7)))),
    "Something passes": (False, lambda shot, _, other: passed_by(shot, other)),
}


def dissolved(first: Shot, second: Shot, length: int) -> Shot:
    weights = np.clip((np.arange(length + 2 * AT) - AT) / length, 0, 1)
    return [
        cv2.addWeighted(a, 1 - w, b, w, 0) for a, b, w in zip(first, second, weights, strict=False)
    ]


def cuts_in(shot: Shot) -> set[int]:
    detector = CutDetector(shot[0])
    return {index for index, image in enumerate(shot[1:], 1) if detector.change_to(image).is_cut}


def small_frames(path: Path) -> Shot:
    with open_video(path) as video:
        size = WIDTH, HEIGHT
        return [cv2.resize(frame.image, size, interpolation=cv2.INTER_NEAREST) for frame in video]


def count_errors(videos: dict[str, Path]) -> dict[str, list[bool]]:
    """For each kind of trial, whether each went wrong."""
    errors = defaultdict(list)
    moments, openings = [], []
    for name, path in videos.items():
        images = small_frames(path)
        own = OWN_CUTS.get(name, ())
        for step in 1, 3:
            found, true = cuts_in(images[::step]), {-(-cut // step) for cut in own}
            others = set(range(1, len(images[::step]))) - true
            errors[f"False alarms, step {step}"] += [index in found for index in others]
            if found != true:
                print(f"{name}, step {step}: cuts at", sorted(step * index for index in found))
        starts = np.linspace(0, len(images) - LENGTH, MOMENTS).astype(int)
        uncut = [start for start in starts if not any(0 < cut - start < LENGTH for cut in own)]
        moments.append([images[start : start + LENGTH] for start in uncut])
        if len(images) >= OPENING:
            openings.append(images[:OPENING])
    for number, shot in enumerate(openings):
        for length in DISSOLVES:
            found = cuts_in(dissolved(shot, openings[number - len(openings) // 2], length))
            errors["Missed: A dissolve"].append(not found)
    for number, shots in enumerate(moments):
        others = moments[number - len(moments) // 2]  # neighbours by name may share a scene
        for place, shot in enumerate(shots):
            for name, (is_cut, edit) in EDITS.items():
                found = cuts_in(edit(shot, shots[place - 2], others[place % len(others)]))
                if is_cut:
                    errors[f"Missed: {name}"].append(AT not in found)
                else:
                    errors[f"False alarms: {name}"].append(bool(found))
    return errors


def cost_at(height: int) -> float:
    """The seconds that an ordinary frame takes."""
    images = [image for image, _ in zip(demo_at(height)[0], range(20), strict=False)]
    return seconds(lambda: cuts_in(images), repeats=10) / len(images)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="use the videos not set aside")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    sequences = find_sequences(options.folder)
    chosen = [each for each in sequences if (each.name in SET_ASIDE) != options.tuning]
    for name, wrong in count_errors({each.name: each.video for each in chosen}).items():
        most = 0.001 if "step" in name else 0.05
        report(f"{name} ({sum(wrong)} of {len(wrong)})", float(np.mean(wrong)), most=most)
    small, large = cost_at(360), cost_at(2160)
    print(f"A frame takes {1000 * small:.2f} ms at 360p, and {1000 * large:.2f} ms at 2160p")
    report("The cost at 2160p over that at 360p", large / small, most=3)
    finish()


if __name__ == "__main__":
    main()
