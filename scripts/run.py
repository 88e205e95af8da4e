"""Install Swarmtrack into .venv and open it on the demo. Any arguments go to `swarmtrack`."""

import signal
import sys


def main() -> int:
    import subprocess  # here, so that Ctrl-C is handled while they load

    from environment import ROOT, fetch_default_model, prepare, program

    if prepare():  # later, a run that needs a missing model asks for it
        fetch_default_model()
    arguments = ["-m", "tracker", *sys.argv[1:]]
    if not sys.argv[1:]:
        arguments = [str(ROOT / "scripts" / "show_demo.py"), str(ROOT / "demo-output")]
    with subprocess.Popen([program("python"), *arguments]) as swarmtrack:
        # It gets Ctrl-C too, and may need time to save what it has tracked.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        code = swarmtrack.wait()
    return code if code >= 0 else 128 - code  # as a shell reports a signal


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("Interrupted; run it again to go on.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)
