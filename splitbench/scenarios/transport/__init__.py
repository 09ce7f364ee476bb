"""1-D transport with emission and removal. Like every family, it offers `SUITES` and `build`."""

from splitbench.scenarios.transport.settings import build
from splitbench.scenarios.transport.suites import SUITES

__all__ = ["SUITES", "build"]
