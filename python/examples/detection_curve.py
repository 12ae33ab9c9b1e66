"""Detection against SNR through TDLC300, for 1, 2 and 4 antennas. Give a file to save the plot."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nrprach
from nrprach import sim

TRIALS, PREAMBLE, DELAY_S, CHANNEL = 500, 17, 2e-6, "TDLC300-100"
# What TS 38.104 allows in this channel at 30 kHz, around the strongest path.
TOLERANCE_S = 1.77e-6

cell = nrprach.Cell("B4", scs_hz=30_000, root_index=1, zcz=14)
detector = nrprach.Detector(cell)
snrs_db = np.arange(-32, -7, 1)

figure, axes = plt.subplots(layout="constrained")
for ports in (1, 2, 4):
    # One draw of the fading and of the noise serves every SNR.
    simulator = sim.Simulator(cell, ports)
    user = sim.User(PREAMBLE, 0, delay_s=DELAY_S, freq_offset_hz=400, channel=CHANNEL)
    signal = simulator.run(sim.Scene([user], noiseless=True), TRIALS)
    noise = simulator.run(sim.Scene(), TRIALS)
    shares = []
    for snr_db in snrs_db.tolist():
        found = pd.DataFrame(detector.detect(signal * 10 ** (snr_db / 20) + noise).table())
        error_s = abs(found.delay_s - DELAY_S - sim.strongest_path_s(CHANNEL))
        shares.append(((found["index"] == PREAMBLE) & (error_s <= TOLERANCE_S)).sum() / TRIALS)
    axes.plot(snrs_db, shares, "o-", markersize=3, label=f"{ports} × Rx")
    print(f"{ports} × Rx: half are found at {np.interp(0.5, shares, snrs_db):.1f} dB")

axes.set_title(f"Format B4 at 30 kHz through {CHANNEL}, {TRIALS} trials")
axes.set(xlabel="SNR per subcarrier and antenna, dB", ylabel="Share detected")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(sys.argv[1]) if sys.argv[1:] else plt.show()
