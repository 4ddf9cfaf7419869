"""The `slackwatt` command."""

import signal
import sys

from slackwatt import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # The command handles Ctrl-C itself, unless the process was started with it ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["slackwatt", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
