"""Files that are cut, unfinished or not videos at all."""

import av
import numpy as np
import pytest

from clips import encode, number_in, numbered, texture
from tracker import InputError, open_video

FRAMES = 60
PICTURES = [np.vstack([numbered(number), texture(number, 96, 16)]) for number in range(FRAMES)]
RECORDINGS = {
    "a.mp4": {"movflags": "faststart"},
    "fragments.mp4": {"movflags": "frag_keyframe+empty_moov"},
    "a.mkv": None,
    "live.mkv": {"live": "1"},
    "a.avi": None,
    "a.flv": None,
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return encode(tmp_path_factory.mktemp("original") / "a.mp4", PICTURES, options={"bf": "0"})


def remux(original, path, muxer=None, sound_s=0):
    """Copy the pictures into another container, with some seconds of silence if asked."""
    if path.suffix == ".avi":  # which wants H.264 framed in another way than MP4 does
        original = encode(path.with_stem("original"), PICTURES, options={"bf": "0"})
    with av.open(str(original)) as source, av.open(str(path), "w", options=muxer) as output:
        stream = output.add_stream_from_template(source.streams.video[0])
        sound = output.add_stream("aac", 8000, layout="mono") if sound_s else None
        for packet in source.demux():
            if packet.size:
                packet.stream = stream
                output.mux(packet)
        if sound:
            silence = np.zeros((1, 8000 * sound_s), np.float32)
            samples = av.AudioFrame.from_ndarray(silence, format="fltp", layout="mono")
            samples.sample_rate = 8000
            samples.pts = 0
            output.mux([*sound.encode(samples), *sound.encode(None)])
    return path


def cut_into_frame(path, frame):
    """Drop everything from the middle of this frame's packet."""
    with av.open(str(path)) as container:
        packet = list(container.demux(video=0))[frame]
        end = packet.pos + packet.size // 2
    path.write_bytes(path.read_bytes()[:end])


@pytest.mark.parametrize("kept", [FRAMES // 2, FRAMES - 1])
@pytest.mark.parametrize("name", RECORDINGS)
def test_a_cut_is_reported_however_little_is_missing(tmp_path, original, name, kept):
    path = remux(original, tmp_path / name, RECORDINGS[name])
    cut_into_frame(path, kept)
    video = open_video(path)
    assert [number_in(frame.image) for frame in video] == list(range(kept))
    assert video.warnings == [f"{name} is cut short: it ends after frame {kept - 1}."]


@pytest.mark.parametrize("name", ["a.ts", "a.m2ts", "a.mpg", "a.wmv"])
def test_a_cut_in_a_stream_of_small_packets_is_reported(tmp_path, name):
    path = encode(tmp_path / name, PICTURES, codec="wmv2" if name == "a.wmv" else "mpeg2video")
    with open_video(path) as whole:
        assert whole.warnings == []
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 101])
    video = open_video(path)
    assert video.warnings == [f"{name} is cut short: it ends after frame {len(video) - 1}."]


def test_the_last_good_frame_stands_in_for_a_damaged_one(tmp_path):
    path = encode(tmp_path / "a.mkv", PICTURES[:20], codec="mjpeg")
    with av.open(str(path)) as container:
        damaged = bytes(list(container.demux())[12])
    path.write_bytes(path.read_bytes().replace(damaged, bytes(len(damaged))))
    expected = [11 if number == 12 else number for number in range(20)]
    video = open_video(path)
    assert [number_in(frame.image) for frame in video] == expected
    assert [number_in(frame.image) for frame in video.frames([12, 3, 13])] == [11, 3, 13]
    assert "damaged after frame 11" in video.warnings[0]


def test_a_cut_between_packets_is_told_by_the_headers_length(tmp_path, original):
    path = remux(original, tmp_path / "a.flv")
    with av.open(str(path)) as container:
        end = list(container.demux())[40].pos
    path.write_bytes(path.read_bytes()[:end])
    assert open_video(path).warnings == ["a.flv is cut short: it ends after frame 39."]


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_whole_file_is_not_called_cut(tmp_path, original, name):
    path = remux(original, tmp_path / name, RECORDINGS[name], sound_s=5)
    assert open_video(path).warnings == []


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi"])
def test_data_after_the_end_is_not_a_cut(tmp_path, original, name):
    path = remux(original, tmp_path / name)
    path.write_bytes(path.read_bytes() + b"A phone's own notes on this recording.")
    assert open_video(path).warnings == []


def test_a_long_last_frame_is_not_a_cut(tmp_path):
    path = tmp_path / "a.mp4"
    with av.open(str(path), "w") as output:
        stream = output.add_stream("mpeg4", 25, width=96, height=80)
        for index, image in enumerate(PICTURES[:5]):
            (packet,) = stream.encode(av.VideoFrame.from_ndarray(image, format="bgr24"))
            packet.duration = 100 if index == 4 else 1
            output.mux(packet)
    assert open_video(path).warnings == []


@pytest.mark.parametrize("fault", ["no index", "half an index", "no length"])
def test_an_unfinished_recording_is_called_so(tmp_path, original, fault):
    data = bytearray(original.read_bytes())
    index_start = data.rindex(b"moov") - 4
    if fault == "no length":  # as a recorder leaves it while it runs
        pictures_start = data.index(b"mdat") - 4
        data[pictures_start : pictures_start + 4] = bytes(4)
    path = tmp_path / "a.mp4"
    path.write_bytes(data[: index_start + (60 if fault == "half an index" else 0)])
    with pytest.raises(InputError, match="never finished, so it has no index"):
        open_video(path)


LIVE_PLAYLIST = b"#EXTM3U\n#EXT-X-TARGETDURATION:999999\n#EXTINF:1,\npart.ts\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("live.m3u8", LIVE_PLAYLIST),
        ("disguised.mp4", LIVE_PLAYLIST),
        ("marked.m3u8", b"\xef\xbb\xbf" + LIVE_PLAYLIST),
        ("list.ffconcat", b"ffconcat version 1.0\nfile part.ts\n"),
        ("live.mpd", b'<?xml version="1.0"?>\n<MPD type="dynamic"></MPD>\n'),
    ],
)
def test_a_playlist_never_reaches_ffmpeg(tmp_path, monkeypatch, name, text):
    monkeypatch.setattr(av, "open", lambda *_, **__: pytest.fail("FFmpeg was given it"))
    (tmp_path / name).write_bytes(text)
    with pytest.raises(InputError, match="is a playlist"):
        open_video(tmp_path / name)


def test_ffmpeg_itself_refuses_a_playlist_behind_a_tag(tmp_path):
    empty_tag = b"ID3\x03\0\0\0\0\0\x0a" + bytes(10)
    (tmp_path / "a.m3u8").write_bytes(empty_tag + LIVE_PLAYLIST + b"#EXT-X-ENDLIST\n")
    with pytest.raises(InputError, match="not a video") as refusal:
        open_video(tmp_path / "a.m3u8")
    # A format that is not allowed is an invalid argument; one that fails to read is invalid data.
    assert isinstance(refusal.value.__cause__, av.ArgumentError)
