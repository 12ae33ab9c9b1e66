base: &base
  band: n78
  common_scs: 30kHz
  channel_bandwidth_MHz: 40
cell_cfg:
  <<: *base
  prach:
    prach_config_index: 159
    prach_root_sequence_index: 0x7
    zero_correlation_zone: "13"
    prach_frequency_start: 05 # a comment
    total_nof_ra_preambles: 60
    ports: [4, 5]
  ssb: {ssb_period: 20}
  tdd_ul_dl_cfg:
    dl_ul_tx_period: 5
    nof_dl_slots: 3
    nof_dl_symbols: 6
    nof_ul_slots: 1
    nof_ul_symbols: 4
    pattern2: {dl_ul_tx_period: 5, nof_dl_slots: 2, nof_ul_slots: 2}
ru_ofh:
  compr_method_prach: bfp
  cells:
    - compr_bitwidth_prach: 9
