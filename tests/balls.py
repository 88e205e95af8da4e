"""Generated clips of a small, fast ball."""

import cv2
import numpy as np

import clips

WIDTH, HEIGHT = 480, 300
WHITE = (245, 245, 245)
COURT = clips.texture(2, WIDTH + 80, HEIGHT + 80, (40, 70, 20), (130, 170, 110), 9)


def bouncing(frames=24):
    """Centres (frames, 2) of a ball that crosses the picture and bounces on the way."""
    time = np.arange(frames)
    since_bounce = (time + 4) % 14
    return np.column_stack([30 + 17.3 * time, 270 - 49 * since_bounce + 3.5 * since_bounce**2])


def picture(center, camera=(0, 0), scenery=COURT, colour=WHITE, radius=4):
    """The ball is at `center` of the scene, which a `camera` that has moved sees shifted."""
    scene = scenery.copy()
    for each in np.reshape(center, (-1, 2)):
        place = np.round((each + 40 - 0.5) * 16).astype(int)
        cv2.circle(scene, place.tolist(), radius * 16, colour, -1, cv2.LINE_AA, shift=4)
    middle = (40 + (WIDTH - 1) / 2 + camera[0], 40 + (HEIGHT - 1) / 2 + camera[1])
    return cv2.getRectSubPix(scene, (WIDTH, HEIGHT), middle)
