"""Finds a preamble in a capture whose cell is misconfigured. Give a file to save the plot."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import nrprach
from nrprach import tools

# With a gNB's file, this is just {"config": "gnb.yml"}.
cell: dict[str, Any] = dict(band="n3", config_index=16, bandwidth=5, root_index=22, zcz=8)

with tempfile.TemporaryDirectory() as folder:
    # This stands in for a recording. Its PRACH lies ten blocks higher than the cell says.
    file = tools.generate(
        **cell, freq_start=10, sample_rate=7.68e6, duration_ms=3, preamble=17, delay_us=12, snr_db=8
    ).save(Path(folder) / "capture")

    print("As configured:", tools.detect(file, **cell).detections)
    scan = tools.scan(file, **cell)
    print(*(finding.message for finding in scan.findings), sep="\n")
    (hit,) = tools.detect(file, **cell, **scan.advice, keep_subcarriers=True).detections
    print(f"With {scan.advice}: preamble {hit.index}, from {hit.distance_m:.0f} m")
    capture = tools.read(file)

assert hit.subcarriers is not None
detector = nrprach.Detector(hit.cell)
report = detector.detect(hit.subcarriers)
delays_s, step_s = np.linspace(report.min_delay_s, report.max_delay_s, 500, retstep=True)
profile = detector.profile(hit.index, delays_s[0], float(step_s), len(delays_s))

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.specgram(capture.samples[0], Fs=capture.sample_rate_hz / 1e3, vmin=-62, vmax=-44)
left.set(title="The capture", xlabel="Time, ms", ylabel="Frequency, kHz")
right.plot(delays_s * 1e6, 10 * np.log10(profile))
right.axhline(0, color="gray", linestyle="--", label="Threshold")
right.set(title=f"Preamble {hit.index} at {hit.delay_s * 1e6:.1f} µs", ylim=(-25, None))
right.set(xlabel="Delay, µs", ylabel="Over the threshold, dB")
right.legend()
figure.savefig(sys.argv[1]) if sys.argv[1:] else plt.show()
