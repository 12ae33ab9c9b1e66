ru_sdr: {srate: 23.04}
cell_cfg: {band: auto, dl_arfcn: 368500}
---
cells:
  - &one {prach: {prach_config_index: 1, ports: [0, 1, 2, 3, 4, 5, 6, 7]}}
  - *one
