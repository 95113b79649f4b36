"""The wake models. Each is one file and one line below; `base.py` says what it must provide.

Kernels import from here, so that their cache notices an edit to any model.
"""

# ruff: noqa: F401, I001
from windlib.model.wake.base import WAKES, Wake, WakeConstants, speed_fraction
from windlib.model.wake.discs import overlap_fraction

# Importing a model enters it in WAKES, in this order.
from windlib.model.wake.jensen import Jensen
from windlib.model.wake.gaussian import Gaussian
from windlib.model.wake.niayifar import Niayifar
