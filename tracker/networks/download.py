"""Downloading one model from Hugging Face. Nothing else in this package uses the network.

The file is streamed through the hub's own client, which knows `HF_ENDPOINT`, `HF_HUB_OFFLINE` and
proxies. `hf_hub_download` would report progress only every 10 MB, which is too seldom for Cancel, and
would keep a file before its hash was checked. The headers that hold the user's token and the hub's
telemetry are never built.
"""

import hashlib
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path

from tracker.base.files import replacing
from tracker.networks.catalogue import Model

# Told how many bytes have come so far. It may raise an exception, to cancel the download.
Progress = Callable[[int], None]

_CONNECT_S = 4.0


class DownloadError(Exception):
    """The message is the cause, as a clause."""


def refuse_if_offline() -> None:
    """Call it first, so that no download is announced that cannot start."""
    from huggingface_hub import constants

    if constants.is_offline_mode():
        raise DownloadError("HF_HUB_OFFLINE is set")


def download(model: Model, path: Path, progress: Progress) -> None:
    """`path` is written only when the file is whole and has the model's hash."""
    digest = hashlib.sha256()
    with replacing(path) as draft, draft.open("wb") as file, closing(_chunks(model)) as chunks:
        for chunk in chunks:
            file.write(chunk)
            digest.update(chunk)
            if file.tell() > model.size:
                break
            progress(file.tell())
        if digest.hexdigest() != model.sha256:
            raise DownloadError("the file that came is not the expected one")


def _chunks(model: Model) -> Generator[bytes, None, None]:
    from huggingface_hub import constants, get_session, hf_hub_url
    from huggingface_hub.utils import httpx

    url = hf_hub_url(model.repository, model.file, revision=model.revision)
    timeout = httpx.Timeout(constants.HF_HUB_DOWNLOAD_TIMEOUT, connect=_CONNECT_S)
    try:
        with get_session().stream("GET", url, timeout=timeout, follow_redirects=True) as response:
            if not response.is_success:
                raise DownloadError(f"the server answered {response.status_code}")
            yield from response.iter_bytes()
    except (httpx.ReadError, httpx.ReadTimeout, httpx.RemoteProtocolError) as error:
        raise DownloadError("the download was cut off") from error
    # The last three are what a mistyped or unsupported proxy or certificate setting raises.
    except (httpx.HTTPError, httpx.InvalidURL, ImportError, OSError, ValueError) as error:
        detail = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise DownloadError(f"no connection: {detail}") from error
