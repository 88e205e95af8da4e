"""Generated clips in which a beep starts just as a white frame does."""

from fractions import Fraction

import av
import numpy as np

FPS = 25
FRAMES = 75
FLASH = 55


def flash_and_beep(
    path, codec="aac", rate=44_100, layout="mono", start_s=0, sound_s=(0, 3), hole_s=None
):
    """The clock starts at `start_s`. The sound covers `sound_s`, but for the packets in `hole_s`."""
    with av.open(path, "w") as output:
        pictures = output.add_stream("libx264", rate=FPS, options={"preset": "veryfast"})
        pictures.codec_context.width, pictures.codec_context.height = 64, 48
        sound = output.add_stream(codec, rate=rate, layout=layout)
        for index in range(FRAMES):
            image = np.full((48, 64, 3), 255 * (index == FLASH), np.uint8)
            frame = av.VideoFrame.from_ndarray(image, format="bgr24")
            frame.pts = start_s * FPS + index
            frame.time_base = Fraction(1, FPS)
            output.mux(pictures.encode(frame))
        output.mux(pictures.encode(None))

        first, end = (round(time_s * rate) for time_s in sound_s)
        since_flash_s = np.arange(first, end) / rate - FLASH / FPS
        beep = (
            0.5 * np.sin(2 * np.pi * 1000 * since_flash_s) * (np.abs(since_flash_s - 0.05) < 0.05)
        )
        channels = np.tile(beep, (av.AudioLayout(layout).nb_channels, 1)).astype(np.float32)
        frame = av.AudioFrame.from_ndarray(channels, "fltp", layout)
        frame.sample_rate = rate
        frame.pts = start_s * rate + first
        frame.time_base = Fraction(1, rate)
        for packet in [*sound.encode(frame), *sound.encode(None)]:
            if not (hole_s and hole_s[0] < packet.pts * packet.time_base < hole_s[1]):
                output.mux(packet)
    return path


def beep_and_end_s(path):
    """When the beep starts and when the sound ends, counted from the first picture."""
    with av.open(path) as file:
        first_picture_s = next(file.decode(video=0)).time
    with av.open(path) as file:
        frames = list(file.decode(audio=0))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    start_s = frames[0].time - first_picture_s
    rate = frames[0].sample_rate
    return start_s + np.argmax(np.abs(samples) > 0.15) / rate, start_s + len(samples) / rate
