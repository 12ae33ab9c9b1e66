"""The 5G NR random-access channel (PRACH, 3GPP TS 38.211 clause 6.3.3).

>>> cell = Cell("B4", scs_hz=30_000, root_index=1, zcz=14)
>>> x = sim.Simulator(cell, ports=2).run(sim.Scene([sim.User(17, snr_db=-10)]))
>>> [found.index for found in Detector(cell).detect(x).detections]
[17]

`Cell` lists preambles, `Detector` finds them in subcarriers, and `Receiver` in time samples.
`waveform` goes between the two, `schedule` places occasions, `access` has what follows a
detection, `sim` draws occasions, and `tools` works on cell files and captures.

A name ends in its unit. L is the sequence length, a lag is 1 / (L * scs_hz), and a port is one
receive antenna or beam.
"""

from . import access, schedule, sim, tools, waveform
from ._core import VERSION as __version__
from ._core import (
    Cell,
    Correlator,
    Detector,
    Receiver,
    Report,
    Reports,
    backends,
    dft,
    formats,
    idft,
    zadoff_chu,
    zadoff_chu_spectrum,
)
from ._results import Blanked, Detection, Format, Preamble, Reading

__all__ = [
    "Blanked",
    "Cell",
    "Correlator",
    "Detection",
    "Detector",
    "Format",
    "Preamble",
    "Reading",
    "Receiver",
    "Report",
    "Reports",
    "__version__",
    "access",
    "backends",
    "dft",
    "formats",
    "idft",
    "schedule",
    "sim",
    "tools",
    "waveform",
    "zadoff_chu",
    "zadoff_chu_spectrum",
]
