"""Chooses the PRACH of three cells along a railway. Give a file to save the plot."""

import sys

import matplotlib.pyplot as plt
import pandas as pd

from nrprach import tools

BAND, RANGE_KM, SPEED_KMH = "n78", 5, 300

choice = tools.choose(BAND, RANGE_KM, SPEED_KMH, cells=3)
table = pd.DataFrame(choice.candidates)
print(table[["format", "scs_hz", "restricted_set", "zcz", "reason"]].to_string(na_rep="serves"))
best = choice.candidates[0]
print("Take", best, "with root indexes", [share.root_index for share in best.cells])

names = [f"{c.format}, {c.scs_hz / 1e3:g} kHz, {c.restricted_set}" for c in choice.candidates]
colours = ["tab:green" if serves else "lightgray" for serves in table.serves]
figure, panels = plt.subplots(1, 3, sharey=True, figsize=(10, 8), layout="constrained")
columns = [
    (table.range_km, RANGE_KM, "Range, km"),
    (table.max_speed_kmh, SPEED_KMH, "Top speed, km/h"),
    (table.max_cells, len(best.cells), "Cells with roots of their own"),
]
for axes, (values, needed, label) in zip(panels, columns, strict=True):
    axes.barh(names, values, color=colours)
    axes.axvline(needed, color="black", linestyle="--")
    axes.set(xlabel=label, ylim=(len(names) - 0.4, -0.6))
panels[-1].set(xscale="log", xlim=(1, None))
figure.suptitle(f"Band {BAND}, {RANGE_KM} km, {SPEED_KMH} km/h: green serves, dashes are the need")
figure.savefig(sys.argv[1]) if sys.argv[1:] else plt.show()
