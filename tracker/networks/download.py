"""Downloading one model from Hugging Face. Nothing else in this package uses the network."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from tracker.networks.catalogue import Model

# Told how many bytes have come so far. It may raise an exception, to cancel the download.
Progress = Callable[[int], None]

_CONNECT_S = 4.0
_ANONYMOUS = {"user-agent": "swarmtrack"}


class DownloadError(Exception):
    """The message is the cause, as a clause."""


def refuse_if_offline(model: Model) -> None:
    """Call it first: with no network at all, the hub would try for minutes, at every start."""
    from huggingface_hub import constants, get_session, hf_hub_url
    from huggingface_hub.utils import httpx

    if constants.is_offline_mode():
        raise DownloadError("HF_HUB_OFFLINE is set")
    url = hf_hub_url(model.repository, model.file, revision=model.revision)
    try:
        # A server that is slow or hangs up is there, and worth the retries.
        with suppress(httpx.ReadTimeout, httpx.ReadError, httpx.RemoteProtocolError):
            get_session().head(url, headers=_ANONYMOUS, timeout=_CONNECT_S, follow_redirects=False)
    # The last four are what a mistyped or unsupported proxy or certificate setting raises.
    except (httpx.HTTPError, httpx.InvalidURL, ImportError, OSError, ValueError) as error:
        detail = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise DownloadError(f"no connection: {detail}") from error


def download(model: Model, folder: Path, progress: Progress | None) -> None:
    """The hub retries, resumes, and takes turns with other processes. It checks no hash.

    Without `progress`, it shows its own bar on a terminal.
    """
    from huggingface_hub import constants, hf_hub_download
    from huggingface_hub.utils import httpx

    # The hub takes these only for the whole process.
    constants.HF_HUB_DISABLE_TELEMETRY = True
    constants.HF_HUB_DISABLE_XET = True  # whose threads `progress` could not cancel
    constants.DOWNLOAD_CHUNK_SIZE = 2**16  # the step of progress and of resuming; its own is 10 MB
    bar: Any = progress and partial(_Bar, progress)
    try:
        hf_hub_download(
            model.repository,
            model.file,
            revision=model.revision,
            local_dir=folder,
            cache_dir=folder,  # or else a damaged copy in the user's cache would be taken for ever
            token=False,
            headers=_ANONYMOUS,
            tqdm_class=bar,
        )
    except (httpx.HTTPError, OSError) as error:
        if getattr(error, "errno", None):
            raise  # the disk's
        raise DownloadError(_cause(error)) from error
    for abandoned in folder.glob(".cache/**/*.incomplete"):  # by a process that was killed
        abandoned.unlink(missing_ok=True)


def _cause(error: BaseException) -> str:
    from huggingface_hub.utils import httpx

    for each in (error, error.__cause__):
        if (response := getattr(each, "response", None)) is not None:
            return f"the server answered {response.status_code}"
        if isinstance(each, httpx.TransportError):
            return "the download was cut off"
    return "the file that came is not the expected one"


class _Bar(AbstractContextManager):
    """As much of a tqdm bar as the hub uses."""

    def __init__(self, progress: Progress, initial: int, **_: object) -> None:
        self._progress = progress
        self._received = initial

    def update(self, count: int) -> None:
        self._received += count
        self._progress(self._received)

    def __exit__(self, *_: object) -> None:
        pass
