/* nrprach: the 5G NR random-access channel (3GPP TS 38.211).
 * SPDX-License-Identifier: MIT OR Apache-2.0
 * Generated from src/ffi by cbindgen; `make header` refreshes it.
 *
 * Conventions
 * - A call that can fail returns an nrprach_status. The sentence that explains
 *   a failure goes to the `error` argument, which may be NULL, or, for calls on
 *   a handle, to that handle's nrprach_*_error().
 * - Fill each input struct with its nrprach_*_init(&x, sizeof x), then set fields.
 * - Every _new has a _free, which accepts NULL. No other call allocates, locks
 *   or makes a system call.
 * - One thread at a time may use a handle. Handles are independent, and may move
 *   between threads.
 * - Lengths count elements, unless they are called `bytes` or `size`. A pointer
 *   needs only the alignment of its type, and must be valid for the length given.
 */

#ifndef NRPRACH_H
#define NRPRACH_H

#include <stddef.h>
#include <stdint.h>

/**
 * This header's version, as 10000 * major + 100 * minor + patch.
 */
#define NRPRACH_VERSION 100

/**
 * Stands for the SSB of a preamble that none owns.
 */
#define NRPRACH_NO_SSB 4294967295

/**
 * Stands for the number of an occasion that has none.
 */
#define NRPRACH_NO_NUMBER 4294967295

/**
 * `UINT32_MAX`: lets the library choose the value of an integer field.
 */
#define NRPRACH_AUTO 4294967295

/**
 * Lets the library choose the value of a real field that cannot be negative.
 */
#define NRPRACH_AUTO_REAL -1.0

/**
 * The default of `prefix_samples`: the format's N_CP, without the 16 kappa that some
 * occasions of short formats add.
 */
#define NRPRACH_NOMINAL_PREFIX -1.0

/**
 * Correlates with every cyclic shift of one or many roots.
 */
typedef struct nrprach_correlator nrprach_correlator;

/**
 * Takes the L subcarriers of each repetition from one port's time samples.
 */
typedef struct nrprach_demodulator nrprach_demodulator;

/**
 * Finds the preambles of one cell in one occasion at a time.
 */
typedef struct nrprach_detector nrprach_detector;

/**
 * Unscaled DFTs of a prime length, with a relative RMS error below 4e-7.
 */
typedef struct nrprach_dft nrprach_dft;

/**
 * Writes an occasion's cyclic prefix and repetitions as time samples.
 */
typedef struct nrprach_modulator nrprach_modulator;

/**
 * Finds the preambles in the time samples of all antennas: a demodulator and a detector,
 * with the buffers between them.
 */
typedef struct nrprach_receiver nrprach_receiver;

/**
 * All of a cell's occasions.
 *
 * Frames are system frame numbers, from 0 to 1023, and slots are the carrier's. Occasions come in
 * order of time, and those that start together from the lowest frequency up.
 */
typedef struct nrprach_schedule nrprach_schedule;

/**
 * Generates the sequences of TS 38.211 clause 6.3.3.1, within 1e-6 of their magnitude.
 */
typedef struct nrprach_zc nrprach_zc;

/**
 * `NRPRACH_OK`, or the class of a failure. Later versions may add classes.
 */
typedef int32_t nrprach_status;

/**
 * Receives the sentence that explains a failure.
 */
typedef struct nrprach_error {
  /**
   * Names the field and its allowed values. NUL-terminated, and empty after success.
   */
  char message[256];
} nrprach_error;

/**
 * One of the `NRPRACH_FORMAT_` values. These are not FAPI's numbers.
 */
typedef uint32_t nrprach_format;

/**
 * One of the `NRPRACH_BACKEND_` values.
 */
typedef uint32_t nrprach_backend;

/**
 * restrictedSetConfig: `NRPRACH_UNRESTRICTED`, `NRPRACH_TYPE_A` or `NRPRACH_TYPE_B`.
 */
typedef uint32_t nrprach_restricted_set;

/**
 * The parameters that fix a cell's 64 preambles (TS 38.211 clause 6.3.3.1).
 */
typedef struct nrprach_cell {
  /**
   * Set by `nrprach_cell_init`.
   */
  uint32_t size;
  /**
   * The default is `NRPRACH_FORMAT_0`.
   */
  nrprach_format format;
  /**
   * L_RA: 839, 139, 571 or 1151. The default, `NRPRACH_AUTO`, is 839 or 139 by format.
   */
  uint32_t length;
  /**
   * The PRACH subcarrier spacing. Only long formats may keep the default, `NRPRACH_AUTO`.
   */
  uint32_t scs_hz;
  /**
   * prach-RootSequenceIndex, from 0 (the default) to L_RA - 2.
   */
  uint32_t root_index;
  /**
   * The default is `NRPRACH_UNRESTRICTED`.
   */
  nrprach_restricted_set restricted_set;
  /**
   * zeroCorrelationZoneConfig, from 0 (the default) to 15.
   */
  uint32_t zcz;
  /**
   * N_CS itself, which wins over `zcz`. The default is `NRPRACH_AUTO`.
   */
  uint32_t n_cs;
} nrprach_cell;

/**
 * Settings of a detector.
 */
typedef struct nrprach_options {
  /**
   * Set by `nrprach_options_init`.
   */
  uint32_t size;
  /**
   * Fixed when the detector is made. The default is `NRPRACH_BACKEND_AUTO`.
   */
  nrprach_backend backend;
  /**
   * The most ports of any call, from 1 to 64. It can never exceed the value that the
   * detector was made with. Default 4.
   */
  uint32_t max_ports;
  /**
   * The greatest L of any cell that it will serve. It can never exceed the value that the
   * detector was made with. The default, `NRPRACH_AUTO`, is the first cell's.
   */
  uint32_t max_length;
  /**
   * The first preamble index to search. Default 0.
   */
  uint32_t first_preamble;
  /**
   * How many preambles to search. The default, `NRPRACH_AUTO`, is all from the first on.
   */
  uint32_t preamble_count;
  /**
   * The share of noise-only occasions that may report anything, from 1e-9 to 0.1.
   * Default 0.001.
   */
  double false_alarm_rate;
  /**
   * How early a preamble may arrive and keep its index. The default, `NRPRACH_AUTO_REAL`,
   * is 1.5 us at 1.25 kHz spacing, and half a lag otherwise. Short formats raise that to
   * 0.4 us up to 60 kHz and to 0.12 us above, but to no more than a quarter of N_CS.
   */
  double early_margin_s;
  /**
   * The largest delay to report. The default, `NRPRACH_AUTO_REAL`, is the prefix. It is cut
   * to N_CS less the early margin, and the report gives the range in force.
   */
  double max_delay_s;
  /**
   * The receiver's own delay, which is subtracted from every arrival. Default 0.
   */
  double calibration_delay_s;
  /**
   * The largest frequency offset to expect. The default, `NRPRACH_AUTO_REAL`, is 400 Hz up
   * to 30 kHz spacing, 4 kHz above, 1340 Hz for type A and 2334 Hz for type B. It buys
   * sensitivity: with repetitions, a preamble at 0 dB is found out to a quarter of a
   * subcarrier in any case.
   */
  double max_freq_offset_hz;
  /**
   * Scales the bound on the work that follows the first search, from 0 to 1000.
   * The default, 1, serves 8 to 16 fading phones at once. Above 0, every clear user of
   * the first search is reported whatever the bound; 0 takes only the strongest.
   */
  double work_limit;
} nrprach_options;

/**
 * How a subcarrier's I and Q are stored: one of the `NRPRACH_SAMPLES_` values.
 */
typedef uint32_t nrprach_sample_format;

/**
 * One occasion in the frequency domain, read in place at any alignment: for each port and
 * repetition, a symbol that holds the L subcarriers. The defaults describe packed cf32,
 * as `[port][repetition][L]`. Set either `data` or `symbols`. Spare bytes are no error, so set
 * `ports` and `repetitions` too: they are not inferred from `bytes` or from the cell.
 */
typedef struct nrprach_samples {
  /**
   * Set by `nrprach_samples_init`.
   */
  uint32_t size;
  /**
   * The default is `NRPRACH_SAMPLES_CF32`.
   */
  nrprach_sample_format format;
  /**
   * The bits in a mantissa of `NRPRACH_SAMPLES_BFP`, from 8 to 16. Default 9.
   */
  uint32_t bfp_width;
  /**
   * From 1 (the default) to the detector's `max_ports`.
   */
  uint32_t ports;
  /**
   * The symbols per port, from 1 (the default) to the repetitions of the format.
   */
  uint32_t repetitions;
  /**
   * If each port's one symbol is already a sum, as in OAI: of how many repetitions. Default 1.
   */
  uint32_t summed_repetitions;
  /**
   * The guard subcarriers that precede the sequence in each symbol. Default 0.
   */
  size_t first_subcarrier;
  /**
   * The first symbol of one buffer that holds them all.
   */
  const void *data;
  /**
   * A table of `ports * repetitions` pointers, as `[port][repetition]`. NULL marks a
   * symbol that is missing.
   */
  const void *const *symbols;
  /**
   * The bytes that may be read at `data`, or at each pointer of `symbols`.
   */
  size_t bytes;
  /**
   * From one port's first symbol in `data` to the next port's. The default, 0, is packed.
   */
  size_t port_stride_bytes;
  /**
   * From one repetition's symbol in `data` to the next one's. The default, 0, is packed:
   * the guard, the sequence and, in block floating point, the rest of its last PRB.
   */
  size_t repetition_stride_bytes;
} nrprach_samples;

/**
 * One preamble. Powers are 10 log10 of the mean |x|^2 per subcarrier, repetition and port,
 * in the input's own units. Ports that are all zero do not count.
 */
typedef struct nrprach_detection {
  /**
   * The size of this struct, which a later library may make greater.
   */
  uint32_t size;
  /**
   * The preamble index, from 0 to 63.
   */
  uint32_t index;
  /**
   * The delay of its strongest path, less the calibration delay. Negative if it came early.
   */
  double delay_s;
  /**
   * The power of all its paths.
   */
  float power_db;
  /**
   * That power over the occasion's noise.
   */
  float snr_db;
  /**
   * Its energy over the rest of the occasion's, divided by the threshold on that ratio.
   * At least 1 for a detection.
   */
  float metric;
  /**
   * Its frequency offset, or NaN: one repetition of a root with d_u = 1 cannot show it.
   */
  float freq_offset_hz;
  /**
   * The delay of its earliest path that has a tenth of the strongest one's power.
   */
  double first_path_s;
  /**
   * The RMS spread of its paths' delays.
   */
  double delay_spread_s;
  /**
   * 1 if two phones seem to have chosen this preamble: it has two arrivals within 7 dB of
   * each other that are more than 3 us apart. Else 0.
   */
  uint16_t collision;
  /**
   * 1 if the same peak has a less likely reading: an early arrival may be the neighbouring
   * preamble at the end of its range, and one far off frequency may be an
   * alias, even of the same preamble. No detector can tell, but a MAC can answer both.
   * Else 0, as are the next two fields.
   */
  uint16_t has_alternative;
  /**
   * The preamble index in that reading.
   */
  uint32_t alternative_index;
  /**
   * The delay of the strongest path in that reading. A preamble whose zone no other follows is
   * found up to the early margin beyond `max_delay_s`. Then `delay_s` is exactly `max_delay_s`,
   * and this reading has the same index and the true delay, unless it is needed for an alias.
   */
  double alternative_delay_s;
} nrprach_detection;

/**
 * Why a preamble may be missing from a report. Later versions may add reasons.
 */
typedef uint32_t nrprach_truncation;

/**
 * The outcome of one occasion. Powers are as in `nrprach_detection`, and -infinity for
 * all-zero input.
 */
typedef struct nrprach_report {
  /**
   * The size of this struct, which a later library may make greater.
   */
  uint32_t size;
  /**
   * 1 if the search was cut short, so that preambles may be missing; else 0.
   */
  uint32_t truncated;
  /**
   * The preambles that were found, at most 64. `nrprach_report_get` gives them.
   */
  size_t count;
  /**
   * The strongest detection or, if there is none, the peak in a window that came closest.
   * NULL if no peak stands out at all, as when the input is all zero.
   */
  const struct nrprach_detection *best;
  /**
   * The power of the input.
   */
  float rssi_db;
  /**
   * The power that remains without what was blanked and the paths that were found.
   */
  float noise_db;
  /**
   * The earliest delay that is searched.
   */
  double min_delay_s;
  /**
   * The latest delay that is searched.
   */
  double max_delay_s;
  /**
   * One lag, 1 / (L * spacing): paths closer than this merge. Delays are far more precise.
   */
  double resolution_s;
  /**
   * For the library's use.
   */
  const void *internal;
  /**
   * The time within each repetition that was blanked because it held pulses.
   */
  double blanked_duration_s;
  /**
   * The subcarriers that were blanked because they held tones.
   */
  uint32_t blanked_subcarriers;
  /**
   * The repetitions that counted for less, because their energy stood out.
   */
  uint32_t blanked_repetitions;
  /**
   * Why the search was cut short, if it was.
   */
  nrprach_truncation truncation;
  /**
   * The entries of `foreign_roots` that are in use. The rest are 0.
   */
  uint32_t foreign_root_count;
  /**
   * The sequence numbers u of the roots that were cancelled although they are not searched,
   * strongest first. They are usually a neighbouring cell's.
   */
  uint32_t foreign_roots[8];
} nrprach_report;

/**
 * The settings of a demodulator.
 */
typedef struct nrprach_demodulator_options {
  /**
   * Set by `nrprach_demodulator_options_init`.
   */
  uint32_t size;
  /**
   * The default is `NRPRACH_BACKEND_AUTO`.
   */
  nrprach_backend backend;
  /**
   * How many adjacent frequency occasions share one pass over the samples: msg1-FDM,
   * from 1 (the default) to 8. A call may bring more, which then take further passes.
   */
  uint32_t frequency_occasions;
  /**
   * The subcarriers from one of those to the next, from L to 2 L. The default,
   * `NRPRACH_AUTO`, is the usual 864, 144, 576 or 1152.
   */
  uint32_t occasion_step_subcarriers;
  /**
   * How far, at least, signals outside the occasions are suppressed: from 80 (the
   * default, and the quickest) to 120.
   */
  uint32_t alias_rejection_db;
  /**
   * Starts the transforms this many samples early, inside the prefix, with phase and
   * delay compensated. The default is 0.
   */
  uint32_t window_advance_samples;
  /**
   * Multiplies the result. The default is 1, and sqrt(N) makes the transform unitary.
   */
  float gain;
} nrprach_demodulator_options;

/**
 * The place of an occasion in time and frequency. Times need not be whole samples.
 */
typedef struct nrprach_placement {
  /**
   * Set by `nrprach_placement_init`.
   */
  uint32_t size;
  /**
   * The entries of `first_subcarrier` in use, from 1 (the default) to 8. The modulator takes 1.
   */
  uint32_t frequency_occasions;
  /**
   * The sample of the buffer at which the cyclic prefix begins. The default is 0.
   */
  double start_samples;
  /**
   * The length of the prefix, or 0 for a buffer that begins after it. The default is
   * `NRPRACH_NOMINAL_PREFIX`.
   */
  double prefix_samples;
  /**
   * Moves every subcarrier up, such as by LTE's 7500. The default is 0.
   */
  double frequency_shift_hz;
  /**
   * The place of each occasion's first value, in PRACH subcarriers from 0 Hz, as
   * `nrprach_cell_first_subcarrier` gives it. The default is 0.
   */
  double first_subcarrier[8];
} nrprach_placement;

/**
 * A complex sample, laid out like C's `float _Complex` and C++'s `std::complex<float>`.
 */
typedef struct nrprach_cf32 {
  /**
   * The real part, I.
   */
  float re;
  /**
   * The imaginary part, Q.
   */
  float im;
} nrprach_cf32;

/**
 * A complex sample as two integers, in the CPU's byte order.
 */
typedef struct nrprach_ci16 {
  /**
   * The real part, I.
   */
  int16_t re;
  /**
   * The imaginary part, Q.
   */
  int16_t im;
} nrprach_ci16;

/**
 * The kind of uplink carrier, which selects the configuration table.
 */
typedef uint32_t nrprach_spectrum;

/**
 * One TDD-UL-DL-Pattern. All zeros, the default, means that there is none.
 */
typedef struct nrprach_tdd_pattern {
  /**
   * dl-UL-TransmissionPeriodicity.
   */
  uint32_t period_us;
  /**
   * nrofDownlinkSlots.
   */
  uint32_t downlink_slots;
  /**
   * nrofDownlinkSymbols.
   */
  uint32_t downlink_symbols;
  /**
   * nrofUplinkSlots.
   */
  uint32_t uplink_slots;
  /**
   * nrofUplinkSymbols.
   */
  uint32_t uplink_symbols;
} nrprach_tdd_pattern;

/**
 * The pattern of SSBs in a half frame (TS 38.213 clause 4.1).
 */
typedef uint32_t nrprach_ssb_case;

/**
 * The parameters that fix a cell's occasions. A field is 0 by default unless it says otherwise.
 */
typedef struct nrprach_schedule_config {
  /**
   * Set by `nrprach_schedule_config_init`.
   */
  uint32_t size;
  /**
   * Selects the configuration table. The default is `NRPRACH_FR1_PAIRED`.
   */
  nrprach_spectrum spectrum;
  /**
   * prach-ConfigurationIndex.
   */
  uint32_t config_index;
  /**
   * L_RA. The default, `NRPRACH_AUTO`, is 839 or 139 by format.
   */
  uint32_t length;
  /**
   * msg1-SubcarrierSpacing. The default, `NRPRACH_AUTO`, serves if format and length imply it.
   */
  uint32_t scs_hz;
  /**
   * prach-RootSequenceIndex.
   */
  uint32_t root_index;
  /**
   * restrictedSetConfig.
   */
  nrprach_restricted_set restricted_set;
  /**
   * zeroCorrelationZoneConfig.
   */
  uint32_t zcz;
  /**
   * msg1-FrequencyStart, from the start of the bandwidth part.
   */
  uint32_t frequency_start_rb;
  /**
   * msg1-FDM: 1 (the default), 2, 4 or 8.
   */
  uint32_t fdm;
  /**
   * The spacing of the uplink bandwidth part. It must be set.
   */
  uint32_t carrier_scs_hz;
  /**
   * carrierBandwidth at that spacing. It must be set.
   */
  uint32_t carrier_size_rb;
  /**
   * offsetToCarrier. It matters only beside the `widest_` fields.
   */
  uint32_t carrier_offset_rb;
  /**
   * The first RB of the bandwidth part, from the carrier's first.
   */
  uint32_t bwp_start_rb;
  /**
   * Its size. The default, `NRPRACH_AUTO`, is the rest of the carrier.
   */
  uint32_t bwp_size_rb;
  /**
   * RRC's form of the two fields above, over which it wins. The default is `NRPRACH_AUTO`.
   */
  uint32_t location_and_bandwidth;
  /**
   * The widest spacing in scs-SpecificCarrierList, if that is not `carrier_scs_hz`.
   * The middle of that grid is the carrier's 0 Hz.
   */
  uint32_t widest_scs_hz;
  /**
   * That grid's offsetToCarrier.
   */
  uint32_t widest_offset_rb;
  /**
   * That grid's carrierBandwidth.
   */
  uint32_t widest_size_rb;
  /**
   * The entries of `rb_set_starts` in use. With none, the RB sets are the nominal ones.
   */
  uint32_t rb_set_count;
  /**
   * The first RB of each RB set, from the carrier's first. For lengths 571 and 1151 in FR1.
   */
  uint32_t rb_set_starts[8];
  /**
   * prach-ConfigurationPeriodScaling-IAB: 1, 2, 4 and so on, for a period of up to 640 ms.
   * The `iab_` fields are `NRPRACH_AUTO` by default, and setting any makes this an
   * IAB-MT's schedule.
   */
  uint32_t iab_scaling;
  /**
   * prach-ConfigurationFrameOffset-IAB.
   */
  uint32_t iab_frame_offset;
  /**
   * prach-ConfigurationSOffset-IAB.
   */
  uint32_t iab_slot_offset;
  /**
   * The patterns' referenceSubcarrierSpacing. The default, `NRPRACH_AUTO`, is the carrier's.
   */
  uint32_t tdd_reference_scs_hz;
  /**
   * pattern1 of tdd-UL-DL-ConfigurationCommon.
   */
  struct nrprach_tdd_pattern tdd_pattern1;
  /**
   * pattern2, which follows it.
   */
  struct nrprach_tdd_pattern tdd_pattern2;
  /**
   * ssb-PositionsInBurst: `ssb_l_max` bits, of which the highest is SSB 0. Zero leaves SSBs out.
   */
  uint64_t ssb_bitmap;
  /**
   * The bits of `ssb_bitmap`: 4, 8 or 64.
   */
  uint32_t ssb_l_max;
  /**
   * The SSBs' pattern. The default, `NRPRACH_AUTO`, serves only while `ssb_bitmap` is 0.
   */
  nrprach_ssb_case ssb_case;
  /**
   * ssb-PeriodicityServingCell. The default is 20.
   */
  uint32_t ssb_period_ms;
  /**
   * Which half frame of the period holds the SSBs, as a multiple of 5.
   */
  uint32_t ssb_offset_ms;
  /**
   * The contention-based preambles per SSB and occasion. Setting it maps SSBs to occasions.
   */
  uint32_t contention_preambles;
  /**
   * The SSBs that share an occasion: 1 (the default), 2, 4, 8 or 16.
   */
  uint32_t ssbs_per_occasion;
  /**
   * Each SSB's occasions in a row: 1 (the default), or 2, 4 or 8 for RRC's oneHalf,
   * oneFourth or oneEighth.
   */
  uint32_t occasions_per_ssb;
  /**
   * totalNumberOfRA-Preambles. The default is 64.
   */
  uint32_t total_preambles;
  /**
   * numberOfRA-PreamblesGroupA. The default, `NRPRACH_AUTO`, leaves no group B.
   */
  uint32_t group_a_preambles;
  /**
   * msgA-CB-PreamblesPerSSB-PerSharedRO.
   */
  uint32_t two_step_preambles;
  /**
   * msgA-SSB-SharedRO-MaskIndex: which of each SSB's occasions in a row 2-step access shares.
   * The default, 0, shares all.
   */
  uint32_t two_step_mask_index;
  /**
   * Must be 0.
   */
  uint32_t reserved;
} nrprach_schedule_config;

/**
 * Whether an occasion may be used, or else why not (TS 38.213 clause 8.1).
 */
typedef uint32_t nrprach_validity;

/**
 * One time and frequency at which preambles may be sent. A schedule fills it in.
 *
 * Times are in T_c, which `nrprach_tc_to_samples` converts, and count from the uplink frame.
 */
typedef struct nrprach_occasion {
  /**
   * Set by `nrprach_occasion_init`.
   */
  uint32_t size;
  /**
   * In a mixed pair, each PRACH slot's last occasion has the B format.
   */
  nrprach_format format;
  /**
   * The system frame number in which it starts.
   */
  uint32_t frame;
  /**
   * The subframe in which it starts.
   */
  uint32_t subframe;
  /**
   * The carrier's slot in which it starts.
   */
  uint32_t slot;
  /**
   * How many of the carrier's slots the preamble touches.
   */
  uint32_t slots_spanned;
  /**
   * The slot in which it starts at the PRACH's own spacing: the subframe, for long formats.
   */
  uint32_t prach_slot;
  /**
   * The first symbol in `prach_slot`.
   */
  uint32_t first_symbol;
  /**
   * The index n_t among the occasions in time of its PRACH slot.
   */
  uint32_t time_index;
  /**
   * The index n_RA among the occasions side by side.
   */
  uint32_t frequency_index;
  /**
   * When the prefix starts, from the start of the frame.
   */
  uint32_t start_in_frame_tc;
  /**
   * The same from the start of the subframe.
   */
  uint32_t start_in_subframe_tc;
  /**
   * The same from the start of `slot`.
   */
  uint32_t start_in_slot_tc;
  /**
   * The cyclic prefix, with the 16 kappa that some occasions add.
   */
  uint32_t prefix_tc;
  /**
   * All repetitions of the sequence.
   */
  uint32_t sequence_tc;
  /**
   * The first resource block that it takes, from the carrier's first.
   */
  uint32_t first_rb;
  /**
   * The carrier's resource blocks that it takes.
   */
  uint32_t size_rb;
  /**
   * The RNTI of responses to its preambles.
   */
  uint32_t ra_rnti;
  /**
   * The RNTI of responses in 2-step access.
   */
  uint32_t msgb_rnti;
  /**
   * `NRPRACH_VALID`, unless it came from `nrprach_schedule_candidate`.
   */
  nrprach_validity validity;
  /**
   * The place of the sequence's first value, in PRACH subcarriers from the carrier's 0 Hz.
   * It is exact, and can end in a half or a quarter at 480 and 960 kHz.
   */
  double first_subcarrier;
} nrprach_occasion;

/**
 * What a preamble is set aside for.
 */
typedef uint32_t nrprach_purpose;

/**
 * The response window's length, and the Type1-PDCCH search space in which it opens.
 */
typedef struct nrprach_response_config {
  /**
   * Set by `nrprach_response_config_init`.
   */
  uint32_t size;
  /**
   * ra-ResponseWindow or msgB-ResponseWindow. It must be set.
   */
  uint32_t window_slots;
  /**
   * The PDCCH's spacing, at which all slots and symbols here count.
   * The default, `NRPRACH_AUTO`, is the uplink carrier's.
   */
  uint32_t scs_hz;
  /**
   * The period of monitoringSlotPeriodicityAndOffset. The default is 1.
   */
  uint32_t period_slots;
  /**
   * Its offset. The default is 0.
   */
  uint32_t offset_slots;
  /**
   * The search space's duration. The default is 1.
   */
  uint32_t duration_slots;
  /**
   * monitoringSymbolsWithinSlot: 14 bits, of which the highest is symbol 0, the default.
   */
  uint32_t symbols;
  /**
   * The control resource set's duration: 1 (the default) to 3.
   */
  uint32_t coreset_symbols;
} nrprach_response_config;

/**
 * The time in which a UE looks for its response. Slots and symbols are the PDCCH's.
 */
typedef struct nrprach_response_window {
  /**
   * Set by `nrprach_response_window_init`.
   */
  uint32_t size;
  /**
   * The system frame number in which it opens.
   */
  uint32_t frame;
  /**
   * The slot of that frame.
   */
  uint32_t slot;
  /**
   * The symbol of that slot.
   */
  uint32_t symbol;
  /**
   * The system frame number in which it closes.
   */
  uint32_t end_frame;
  /**
   * The slot at whose `symbol` it closes. A PDCCH that starts there is too late.
   */
  uint32_t end_slot;
} nrprach_response_window;

/**
 * One row of a configuration table.
 */
typedef struct nrprach_table_row {
  /**
   * Set by `nrprach_table_row_init`.
   */
  uint32_t size;
  /**
   * The format, or the first of a mixed pair.
   */
  nrprach_format format;
  /**
   * The format of each PRACH slot's last occasion.
   */
  nrprach_format last_format;
  /**
   * The configuration period x.
   */
  uint32_t period_frames;
  /**
   * Has the bit `1 << y` for each frame y of the period that holds occasions.
   */
  uint64_t frames;
  /**
   * Has the bit `1 << s` for each subframe (FR1) or 60 kHz slot (FR2) that holds occasions.
   */
  uint64_t slots;
  /**
   * The first symbol l_0.
   */
  uint32_t start_symbol;
  /**
   * The PRACH slots in each of `slots`, if the spacing has room: 1 or 2.
   */
  uint32_t prach_slots;
  /**
   * The occasions N_t in time per PRACH slot: 1 for long formats.
   */
  uint32_t occasions_per_slot;
  /**
   * The symbols N_dur from one occasion to the next: 0 for long formats.
   */
  uint32_t duration_symbols;
} nrprach_table_row;

/**
 * The fastest back end that this CPU has.
 */
#define NRPRACH_BACKEND_AUTO 0

/**
 * One lane, on any CPU.
 */
#define NRPRACH_BACKEND_SCALAR 1

/**
 * x86-64 with AVX2 and FMA.
 */
#define NRPRACH_BACKEND_AVX2 2

/**
 * x86-64 with AVX-512 F, BW, CD, DQ and VL.
 */
#define NRPRACH_BACKEND_AVX512 3

/**
 * AArch64.
 */
#define NRPRACH_BACKEND_NEON 4

/**
 * Format 0.
 */
#define NRPRACH_FORMAT_0 0

/**
 * Format 1.
 */
#define NRPRACH_FORMAT_1 1

/**
 * Format 2.
 */
#define NRPRACH_FORMAT_2 2

/**
 * Format 3.
 */
#define NRPRACH_FORMAT_3 3

/**
 * Format A1.
 */
#define NRPRACH_FORMAT_A1 4

/**
 * Format A2.
 */
#define NRPRACH_FORMAT_A2 5

/**
 * Format A3.
 */
#define NRPRACH_FORMAT_A3 6

/**
 * Format B1.
 */
#define NRPRACH_FORMAT_B1 7

/**
 * Format B2.
 */
#define NRPRACH_FORMAT_B2 8

/**
 * Format B3.
 */
#define NRPRACH_FORMAT_B3 9

/**
 * Format B4.
 */
#define NRPRACH_FORMAT_B4 10

/**
 * Format C0.
 */
#define NRPRACH_FORMAT_C0 11

/**
 * Format C2.
 */
#define NRPRACH_FORMAT_C2 12

/**
 * Every multiple of N_CS is a shift.
 */
#define NRPRACH_UNRESTRICTED 0

/**
 * For offsets of about one subcarrier. Long formats only.
 */
#define NRPRACH_TYPE_A 1

/**
 * For offsets of about two subcarriers. Long formats only.
 */
#define NRPRACH_TYPE_B 2

/**
 * The search was not cut short.
 */
#define NRPRACH_TRUNCATION_NONE 0

/**
 * The work limit ended the search while a weaker preamble could lie under those found.
 */
#define NRPRACH_TRUNCATION_WORK_LIMIT 1

/**
 * There were more arrivals than the detector or the sequence's length has room for.
 */
#define NRPRACH_TRUNCATION_CAPACITY 2

/**
 * Much more than noise remains, and no peak in it holds.
 */
#define NRPRACH_TRUNCATION_UNRESOLVED 3

/**
 * Two floats.
 */
#define NRPRACH_SAMPLES_CF32 0

/**
 * Two bfloat16, as in OCUDU.
 */
#define NRPRACH_SAMPLES_CBF16 1

/**
 * Two little-endian int16.
 */
#define NRPRACH_SAMPLES_CI16_LE 2

/**
 * Two big-endian int16, as on an uncompressed O-RAN fronthaul.
 */
#define NRPRACH_SAMPLES_CI16_BE 3

/**
 * O-RAN block floating point. A symbol is a run of PRBs of `1 + 3 * bfp_width` bytes: one
 * whose low four bits are an exponent, then the mantissas of 12 subcarriers.
 */
#define NRPRACH_SAMPLES_BFP 4

/**
 * 15 kHz.
 */
#define NRPRACH_SSB_CASE_A 0

/**
 * 30 kHz, in pairs.
 */
#define NRPRACH_SSB_CASE_B 1

/**
 * 30 kHz, as in most TDD bands.
 */
#define NRPRACH_SSB_CASE_C 2

/**
 * 120 kHz.
 */
#define NRPRACH_SSB_CASE_D 3

/**
 * 240 kHz.
 */
#define NRPRACH_SSB_CASE_E 4

/**
 * 480 kHz.
 */
#define NRPRACH_SSB_CASE_F 5

/**
 * 960 kHz.
 */
#define NRPRACH_SSB_CASE_G 6

/**
 * Contention-based access, group A.
 */
#define NRPRACH_PURPOSE_GROUP_A 0

/**
 * Contention-based access, group B.
 */
#define NRPRACH_PURPOSE_GROUP_B 1

/**
 * Contention-based 2-step access, in shared occasions.
 */
#define NRPRACH_PURPOSE_TWO_STEP 2

/**
 * Left for the network to assign.
 */
#define NRPRACH_PURPOSE_CONTENTION_FREE 3

/**
 * Beyond totalNumberOfRA-Preambles, such as for system-information requests.
 */
#define NRPRACH_PURPOSE_OTHER 4

/**
 * It may be used.
 */
#define NRPRACH_VALID 0

/**
 * It overlaps a downlink symbol, or starts too soon after one.
 */
#define NRPRACH_NEAR_DOWNLINK 1

/**
 * It overlaps an SSB, starts too soon after one, or precedes one in its slot.
 */
#define NRPRACH_NEAR_SSB 2

/**
 * FDD in FR1: TS 38.211 table 6.3.3.2-2.
 */
#define NRPRACH_FR1_PAIRED 0

/**
 * TDD in FR1: table 6.3.3.2-3.
 */
#define NRPRACH_FR1_UNPAIRED 1

/**
 * TDD in FR2: table 6.3.3.2-4.
 */
#define NRPRACH_FR2_UNPAIRED 2

/**
 * A supplementary uplink: table 6.3.3.2-2, with RNTIs of its own.
 */
#define NRPRACH_FR1_SUPPLEMENTARY 3

/**
 * FDD in FR2-NTN: table 6.3.3.2-4.
 */
#define NRPRACH_FR2_PAIRED 4

/**
 * Success.
 */
#define NRPRACH_OK 0

/**
 * A required pointer is NULL.
 */
#define NRPRACH_NULL_POINTER 1

/**
 * A value, or a combination of values, is not allowed.
 */
#define NRPRACH_INVALID_ARGUMENT 2

/**
 * A buffer is too short, or its length does not fit the call.
 */
#define NRPRACH_BUFFER_SIZE 3

/**
 * This CPU lacks the requested back end.
 */
#define NRPRACH_UNSUPPORTED_BACKEND 4

/**
 * The samples hold NaN or infinity, or the result would.
 */
#define NRPRACH_NON_FINITE 5

/**
 * The request exceeds what the handle was created for.
 */
#define NRPRACH_CAPACITY 6

/**
 * The library has a bug. Outputs are unspecified.
 */
#define NRPRACH_INTERNAL 7

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Gives the RA-RNTI (TS 38.321 clause 5.1.3). An `nrprach_occasion` holds its own.
 *
 * The terms are the first symbol, the first slot at the PRACH's spacing (the subframe for long
 * formats, and the 120 kHz slot above that), the frequency index, and 1 for a supplementary uplink.
 */
nrprach_status nrprach_ra_rnti(uint32_t s_id,
                               uint32_t t_id,
                               uint32_t f_id,
                               uint32_t ul_carrier_id,
                               uint16_t *rnti,
                               struct nrprach_error *error);

/**
 * Gives the MSGB-RNTI of 2-step access, from the terms of `nrprach_ra_rnti`.
 */
nrprach_status nrprach_msgb_rnti(uint32_t s_id,
                                 uint32_t t_id,
                                 uint32_t f_id,
                                 uint32_t ul_carrier_id,
                                 uint16_t *rnti,
                                 struct nrprach_error *error);

/**
 * Gives the timing advance command for a delay: rounded to nearest, and clamped to 0 and 3846.
 *
 * `mu` is the numerology of the uplink carrier, not that of the PRACH.
 */
nrprach_status nrprach_timing_advance(double delay_s,
                                      uint32_t mu,
                                      uint16_t *steps,
                                      struct nrprach_error *error);

/**
 * Gives the round trip that a timing advance command stands for.
 */
nrprach_status nrprach_timing_advance_s(uint16_t steps,
                                        uint32_t mu,
                                        double *delay_s,
                                        struct nrprach_error *error);

/**
 * Gives the format of occasion `time_index`, among the `time_count` (1 to 7) of a PRACH slot,
 * for FAPI's `prach_format` (0 to 13). In a mixed pair, the last occasion has the B format.
 */
nrprach_status nrprach_fapi_format(uint32_t prach_format,
                                   uint32_t time_index,
                                   uint32_t time_count,
                                   nrprach_format *format,
                                   struct nrprach_error *error);

/**
 * Gives FAPI's `prach_format` for a format and that of a PRACH slot's last occasion,
 * which differ only in a mixed pair.
 */
nrprach_status nrprach_fapi_format_number(nrprach_format format,
                                          nrprach_format last_format,
                                          uint32_t *prach_format,
                                          struct nrprach_error *error);

/**
 * FAPI's `avg_snr`, `preamble_snr` and 8-bit `avg_rssi`: -64 to 63 dB in steps of 0.5.
 *
 * It rounds to nearest and clamps. NaN gives 255, which means "not measured".
 */
uint8_t nrprach_fapi_snr_code(double db);

/**
 * FAPI's `preamble_pwr` and 32-bit `avg_rssi`: -140 to 30 dB in steps of 0.001.
 *
 * It rounds to nearest and clamps. NaN sets all bits, which means "not measured".
 */
uint32_t nrprach_fapi_power_code(double db);

/**
 * The back end that `NRPRACH_BACKEND_AUTO` chooses on this CPU.
 */
nrprach_backend nrprach_backend_best(void);

/**
 * 1 if this CPU can run the back end, and 0 if not or if the value is unknown.
 */
int32_t nrprach_backend_available(nrprach_backend backend);

/**
 * A static name: "auto", "scalar", "avx2", "avx512", "neon" or "unknown".
 */
const char *nrprach_backend_name(nrprach_backend backend);

/**
 * The loaded library's version, in the form of `NRPRACH_VERSION`.
 */
uint32_t nrprach_version(void);

/**
 * The loaded library's version as static text, such as "0.1.0".
 */
const char *nrprach_version_string(void);

/**
 * Fills in the defaults. `size` is `sizeof *cell`.
 */
nrprach_status nrprach_cell_init(struct nrprach_cell *cell, size_t size);

/**
 * Checks a cell against the standard.
 */
nrprach_status nrprach_cell_check(const struct nrprach_cell *cell, struct nrprach_error *error);

/**
 * Checks a cell, and gives L_RA and the repetitions of its format.
 */
nrprach_status nrprach_cell_shape(const struct nrprach_cell *cell,
                                  uint32_t *length,
                                  uint32_t *repetitions,
                                  struct nrprach_error *error);

/**
 * Checks a cell, and gives its N_CS.
 */
nrprach_status nrprach_cell_n_cs(const struct nrprach_cell *cell,
                                 uint32_t *n_cs,
                                 struct nrprach_error *error);

/**
 * Gives the root `u` and the cyclic shift C_v of preamble `index`, from 0 to 63.
 */
nrprach_status nrprach_preamble(const struct nrprach_cell *cell,
                                uint32_t index,
                                uint32_t *u,
                                uint32_t *shift,
                                struct nrprach_error *error);

/**
 * Fills in the defaults. `size` is `sizeof *options`.
 */
nrprach_status nrprach_options_init(struct nrprach_options *options, size_t size);

/**
 * Says whether `nrprach_detector_new` would succeed, without making a detector.
 */
nrprach_status nrprach_detector_check(const struct nrprach_cell *cell,
                                      const struct nrprach_options *options,
                                      struct nrprach_error *error);

/**
 * Makes a detector with room for any cell up to `options->max_length`. NULL options are the defaults.
 */
nrprach_status nrprach_detector_new(const struct nrprach_cell *cell,
                                    const struct nrprach_options *options,
                                    struct nrprach_detector **detector,
                                    struct nrprach_error *error);

/**
 * Releases the detector and its report.
 */
void nrprach_detector_free(struct nrprach_detector *detector);

/**
 * The sentence that explains the latest call's failure. Never NULL.
 */
const char *nrprach_detector_error(const struct nrprach_detector *detector);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_detector_backend(const struct nrprach_detector *detector);

/**
 * Changes the cell, and keeps the options. See `nrprach_detector_configure`.
 */
nrprach_status nrprach_detector_set_cell(struct nrprach_detector *detector,
                                         const struct nrprach_cell *cell);

/**
 * Changes the cell and the options, within the back end, ports and length that the detector
 * was made with. NULL options keep those three, and are otherwise the defaults. Giving the same
 * again costs a comparison. After a failure, nothing has changed.
 */
nrprach_status nrprach_detector_configure(struct nrprach_detector *detector,
                                          const struct nrprach_cell *cell,
                                          const struct nrprach_options *options);

/**
 * Searches one occasion. `*report` belongs to the detector, and lasts until the next
 * call on it. After a failure it is NULL, so a failure never reads as "no preamble".
 */
nrprach_status nrprach_detect(struct nrprach_detector *detector,
                              const struct nrprach_samples *samples,
                              const struct nrprach_report **report);

/**
 * Writes the profile of preamble `index` as the latest `nrprach_detect` judged it: whitened, with
 * interference blanked and all other arrivals cancelled. `out[i]` is for the delay
 * `first_delay_s + i * step_s`, which must lie within two sequence periods of 0. It is in the
 * units of `metric`, so the threshold is 1, and is the greatest over the frequency hypotheses
 * and aliases.
 *
 * It needs a successful detection since the last change of cell or options, and unlike other
 * calls it leaves the report valid. It is for plots and diagnosis: each point costs a pass
 * over the occasion.
 */
nrprach_status nrprach_detector_profile(struct nrprach_detector *detector,
                                        uint32_t index,
                                        double first_delay_s,
                                        double step_s,
                                        float *out,
                                        size_t len);

/**
 * Makes room for `demodulation->frequency_occasions` occasions side by side, and for
 * `detection->max_ports` antennas. Either may be NULL, which means its defaults.
 */
nrprach_status nrprach_receiver_new(const struct nrprach_cell *cell,
                                    uint32_t sample_rate_hz,
                                    const struct nrprach_demodulator_options *demodulation,
                                    const struct nrprach_options *detection,
                                    struct nrprach_receiver **receiver,
                                    struct nrprach_error *error);

/**
 * Releases the receiver and its reports.
 */
void nrprach_receiver_free(struct nrprach_receiver *receiver);

/**
 * The message of the receiver's latest call, valid until its next. Never NULL.
 */
const char *nrprach_receiver_error(const struct nrprach_receiver *receiver);

/**
 * Changes the cell to one of the same length, spacing and repetitions, such as the other format
 * of a mixed pair. After a failure, nothing has changed.
 */
nrprach_status nrprach_receiver_set_cell(struct nrprach_receiver *receiver,
                                         const struct nrprach_cell *cell);

/**
 * The receiver's detector, as the last frequency occasion of the latest call left it, or NULL
 * for NULL. It is lent until the receiver's next call, and must not be freed. While it has a
 * cell that `nrprach_receiver_set_cell` would refuse, receiving fails.
 */
struct nrprach_detector *nrprach_receiver_detector(struct nrprach_receiver *receiver);

/**
 * Checks a placement, and gives the least `samples_len` of `nrprach_receive` for it.
 */
nrprach_status nrprach_receiver_buffer_len(struct nrprach_receiver *receiver,
                                           const struct nrprach_placement *placement,
                                           size_t *samples_len);

/**
 * Searches the placement's occasions. `samples` holds `ports` pointers, each to the
 * `samples_len` samples of one antenna. `nrprach_receiver_report` gives the results.
 */
nrprach_status nrprach_receive(struct nrprach_receiver *receiver,
                               const struct nrprach_placement *placement,
                               const struct nrprach_cf32 *const *samples,
                               size_t ports,
                               size_t samples_len);

/**
 * Like `nrprach_receive`, from integers, which are not rescaled.
 */
nrprach_status nrprach_receive_i16(struct nrprach_receiver *receiver,
                                   const struct nrprach_placement *placement,
                                   const struct nrprach_ci16 *const *samples,
                                   size_t ports,
                                   size_t samples_len);

/**
 * The report on one frequency occasion of the latest `nrprach_receive`, which lasts until the
 * next. It is NULL if that call had no such occasion, or failed, so a failure never reads as
 * "no preamble".
 */
const struct nrprach_report *nrprach_receiver_report(const struct nrprach_receiver *receiver,
                                                     size_t frequency_occasion);

/**
 * Detection `i`, strongest first, or NULL if `i` is not below `report->count`.
 */
const struct nrprach_detection *nrprach_report_get(const struct nrprach_report *report, size_t i);

/**
 * Copies all `report->count` detections to the caller's array of `capacity` elements, so that
 * they outlive the detector's next call. `size` is `sizeof *out`, and 64 elements always suffice.
 */
nrprach_status nrprach_report_copy(const struct nrprach_report *report,
                                   struct nrprach_detection *out,
                                   size_t capacity,
                                   size_t size,
                                   struct nrprach_error *error);

/**
 * Fills in the defaults. `size` is `sizeof *samples`.
 */
nrprach_status nrprach_samples_init(struct nrprach_samples *samples, size_t size);

/**
 * Fills in the defaults. `size` is `sizeof *config`.
 */
nrprach_status nrprach_schedule_config_init(struct nrprach_schedule_config *config, size_t size);

/**
 * Gives `ssb_bitmap` from the two fields that SIB1 has for ssb-PositionsInBurst.
 */
nrprach_status nrprach_ssb_bitmap(uint32_t l_max,
                                  uint8_t in_one_group,
                                  uint8_t group_presence,
                                  uint64_t *bitmap,
                                  struct nrprach_error *error);

/**
 * Gives the longest round trip: the shorter of the zero-correlation zone and the cyclic prefix.
 */
nrprach_status nrprach_cell_max_delay_s(const struct nrprach_cell *cell,
                                        double *delay_s,
                                        struct nrprach_error *error);

/**
 * Gives the cell's radius, with `margin_s` of the round trip kept for delay spread and timing errors.
 */
nrprach_status nrprach_cell_range_m(const struct nrprach_cell *cell,
                                    double margin_s,
                                    double *range_m,
                                    struct nrprach_error *error);

/**
 * Gives the roots u of the 64 preambles in order of use, and their number. A `len` of 64 suffices.
 */
nrprach_status nrprach_cell_roots(const struct nrprach_cell *cell,
                                  uint32_t *roots,
                                  size_t len,
                                  size_t *count,
                                  struct nrprach_error *error);

/**
 * Gives the logical index after the cell's last root, where a neighbour can start.
 */
nrprach_status nrprach_cell_next_root_index(const struct nrprach_cell *cell,
                                            uint32_t *root_index,
                                            struct nrprach_error *error);

/**
 * Gives the SSB, or `NRPRACH_NO_SSB`, and the purpose of a preamble detected in an occasion.
 */
nrprach_status nrprach_schedule_origin(struct nrprach_schedule *schedule,
                                       const struct nrprach_occasion *occasion,
                                       uint32_t preamble,
                                       uint32_t *ssb,
                                       nrprach_purpose *purpose);

/**
 * Gives an SSB's preambles for one purpose in an occasion, with the bit `1 << i` for preamble i.
 * No bit is set if the occasion is not that SSB's.
 */
nrprach_status nrprach_schedule_preambles(struct nrprach_schedule *schedule,
                                          const struct nrprach_occasion *occasion,
                                          uint32_t ssb,
                                          nrprach_purpose purpose,
                                          uint64_t *preambles);

/**
 * Gives an SSB's first occasion in or after a slot that a PRACH mask index allows (0 allows all).
 */
nrprach_status nrprach_schedule_first_for_ssb(struct nrprach_schedule *schedule,
                                              uint32_t ssb,
                                              uint32_t mask_index,
                                              uint32_t frame,
                                              uint32_t slot,
                                              struct nrprach_occasion *occasion);

/**
 * Replaces an occasion by the SSB's next that a PRACH mask index allows.
 */
nrprach_status nrprach_schedule_next_for_ssb(struct nrprach_schedule *schedule,
                                             uint32_t ssb,
                                             uint32_t mask_index,
                                             struct nrprach_occasion *occasion);

/**
 * Gives an occasion's number as ra-OccasionList counts: from 0, over the valid occasions of each
 * 16 frames, or 64 for an IAB-MT. After the last association period it is `NRPRACH_NO_NUMBER`.
 */
nrprach_status nrprach_schedule_number(struct nrprach_schedule *schedule,
                                       const struct nrprach_occasion *occasion,
                                       uint32_t *number);

/**
 * Gives the first occasion in or after a slot that a CSI-RS's ra-OccasionList names.
 * The list has 1 to 64 numbers, as `nrprach_schedule_number` gives them.
 */
nrprach_status nrprach_schedule_first_for_csi_rs(struct nrprach_schedule *schedule,
                                                 const uint32_t *occasion_list,
                                                 size_t len,
                                                 uint32_t frame,
                                                 uint32_t slot,
                                                 struct nrprach_occasion *occasion);

/**
 * Replaces an occasion by the next that a CSI-RS's ra-OccasionList names.
 */
nrprach_status nrprach_schedule_next_for_csi_rs(struct nrprach_schedule *schedule,
                                                const uint32_t *occasion_list,
                                                size_t len,
                                                struct nrprach_occasion *occasion);

/**
 * Gives the frames of association period `index`. Past the last period, `frames` is 0.
 *
 * The periods repeat every 16 frames, or every 64 for an IAB-MT.
 */
nrprach_status nrprach_schedule_association_period(struct nrprach_schedule *schedule,
                                                   size_t index,
                                                   uint32_t *first_frame,
                                                   uint32_t *frames);

/**
 * Prepares an occasion for a schedule to fill in. `size` is `sizeof *occasion`.
 */
nrprach_status nrprach_occasion_init(struct nrprach_occasion *occasion, size_t size);

/**
 * Gives `first_subcarrier` without a schedule: K * k1 + k_bar of TS 38.211 clause 5.3.2, for an
 * occasion at `first_rb` (FAPI's k1) of a carrier whose middle is at 0 Hz.
 */
nrprach_status nrprach_cell_first_subcarrier(const struct nrprach_cell *cell,
                                             uint32_t carrier_scs_hz,
                                             uint32_t carrier_size_rb,
                                             uint32_t first_rb,
                                             double *first_subcarrier,
                                             struct nrprach_error *error);

/**
 * Like `nrprach_fapi_format`, for a sender that knows only its occasion's first symbol, 0 to 13.
 */
nrprach_status nrprach_fapi_format_at_symbol(uint32_t prach_format,
                                             uint32_t first_symbol,
                                             nrprach_format *format,
                                             struct nrprach_error *error);

/**
 * Gives a time in samples. Unless that is a whole number, the error says which rates give one.
 */
nrprach_status nrprach_tc_to_samples(uint32_t tc,
                                     uint32_t sample_rate_hz,
                                     size_t *samples,
                                     struct nrprach_error *error);

/**
 * A time in samples, with its fraction.
 */
double nrprach_tc_to_fractional_samples(uint32_t tc, uint32_t sample_rate_hz);

/**
 * Checks the parameters against the standard, and lays out the occasions.
 */
nrprach_status nrprach_schedule_new(const struct nrprach_schedule_config *config,
                                    struct nrprach_schedule **schedule,
                                    struct nrprach_error *error);

/**
 * Frees a schedule.
 */
void nrprach_schedule_free(struct nrprach_schedule *schedule);

/**
 * The message of the schedule's latest call, valid until its next. Never NULL.
 */
const char *nrprach_schedule_error(const struct nrprach_schedule *schedule);

/**
 * Counts the valid occasions that start in a slot. Zero means that it is no PRACH slot.
 */
nrprach_status nrprach_schedule_count(struct nrprach_schedule *schedule,
                                      uint32_t frame,
                                      uint32_t slot,
                                      size_t *count);

/**
 * Gives one of the occasions that `nrprach_schedule_count` counts.
 */
nrprach_status nrprach_schedule_occasion(struct nrprach_schedule *schedule,
                                         uint32_t frame,
                                         uint32_t slot,
                                         size_t index,
                                         struct nrprach_occasion *occasion);

/**
 * Counts the occasions that the table gives a slot, whether valid or not.
 */
nrprach_status nrprach_schedule_candidate_count(struct nrprach_schedule *schedule,
                                                uint32_t frame,
                                                uint32_t slot,
                                                size_t *count);

/**
 * Gives one of the occasions that `nrprach_schedule_candidate_count` counts.
 */
nrprach_status nrprach_schedule_candidate(struct nrprach_schedule *schedule,
                                          uint32_t frame,
                                          uint32_t slot,
                                          size_t index,
                                          struct nrprach_occasion *occasion);

/**
 * Gives the first valid occasion in or after a slot. Frame 0 follows frame 1023.
 */
nrprach_status nrprach_schedule_first(struct nrprach_schedule *schedule,
                                      uint32_t frame,
                                      uint32_t slot,
                                      struct nrprach_occasion *occasion);

/**
 * Replaces an occasion by the next valid one.
 */
nrprach_status nrprach_schedule_next(struct nrprach_schedule *schedule,
                                     struct nrprach_occasion *occasion);

/**
 * Gives the cell as a detector or a modulator needs it, with an occasion's format.
 * `cell` comes from `nrprach_cell_init`, and gets `n_cs` in place of `zcz`.
 */
nrprach_status nrprach_schedule_cell(struct nrprach_schedule *schedule,
                                     const struct nrprach_occasion *occasion,
                                     struct nrprach_cell *cell);

/**
 * Fills in the defaults. `size` is `sizeof *config`.
 */
nrprach_status nrprach_response_config_init(struct nrprach_response_config *config, size_t size);

/**
 * Prepares a window for a schedule to fill in. `size` is `sizeof *window`.
 */
nrprach_status nrprach_response_window_init(struct nrprach_response_window *window, size_t size);

/**
 * Gives the window for responses to an occasion's preambles (TS 38.213 clause 8.2).
 *
 * It opens with the first control resource set that starts a symbol or more after the occasion
 * ends, and that touches no uplink symbol of the TDD pattern.
 */
nrprach_status nrprach_schedule_response_window(struct nrprach_schedule *schedule,
                                                const struct nrprach_occasion *occasion,
                                                const struct nrprach_response_config *config,
                                                struct nrprach_response_window *window);

/**
 * Gives the kind of uplink carrier that an operating band has: `band` is 78 for n78.
 */
nrprach_status nrprach_band_spectrum(uint32_t band,
                                     nrprach_spectrum *spectrum,
                                     struct nrprach_error *error);

/**
 * Prepares a row for `nrprach_table_row_get`. `size` is `sizeof *row`.
 */
nrprach_status nrprach_table_row_init(struct nrprach_table_row *row, size_t size);

/**
 * Looks up prach-ConfigurationIndex.
 */
nrprach_status nrprach_table_row_get(nrprach_spectrum spectrum,
                                     uint32_t config_index,
                                     struct nrprach_table_row *row,
                                     struct nrprach_error *error);

/**
 * A static description of a status. Never NULL.
 */
const char *nrprach_status_string(nrprach_status status);

/**
 * Plans sequences of a length L of 139, 571, 839 or 1151.
 */
nrprach_status nrprach_zc_new(uint32_t length,
                              nrprach_backend backend,
                              struct nrprach_zc **zc,
                              struct nrprach_error *error);

/**
 * Releases the plan.
 */
void nrprach_zc_free(struct nrprach_zc *zc);

/**
 * The sentence that explains the latest call's failure. Never NULL.
 */
const char *nrprach_zc_error(const struct nrprach_zc *zc);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_zc_backend(const struct nrprach_zc *zc);

/**
 * Writes x_u,v, of magnitude 1, to the first L values of `out`. `shift` is C_v.
 */
nrprach_status nrprach_zc_time(struct nrprach_zc *zc,
                               uint32_t u,
                               uint32_t shift,
                               struct nrprach_cf32 *out,
                               size_t out_len);

/**
 * Writes y_u,v, of magnitude sqrt(L), to the first L values of `out`. `shift` is C_v.
 */
nrprach_status nrprach_zc_spectrum(struct nrprach_zc *zc,
                                   uint32_t u,
                                   uint32_t shift,
                                   struct nrprach_cf32 *out,
                                   size_t out_len);

/**
 * Plans DFTs of a length L of 139, 571, 839 or 1151.
 */
nrprach_status nrprach_dft_new(uint32_t length,
                               nrprach_backend backend,
                               struct nrprach_dft **dft,
                               struct nrprach_error *error);

/**
 * Releases the plan.
 */
void nrprach_dft_free(struct nrprach_dft *dft);

/**
 * The sentence that explains the latest call's failure. Never NULL.
 */
const char *nrprach_dft_error(const struct nrprach_dft *dft);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_dft_backend(const struct nrprach_dft *dft);

/**
 * X(k) = sum of x(n) exp(-j 2 pi n k / L), for each of the `len / L` sequences.
 *
 * `input` and `output` are the same buffer or do not overlap. At a sequence that is
 * not finite, the call stops, and writes nothing from that sequence on.
 */
nrprach_status nrprach_dft_forward(struct nrprach_dft *dft,
                                   const struct nrprach_cf32 *input,
                                   struct nrprach_cf32 *output,
                                   size_t len);

/**
 * As `nrprach_dft_forward`, with exp(+j 2 pi n k / L). It does not divide by L.
 */
nrprach_status nrprach_dft_inverse(struct nrprach_dft *dft,
                                   const struct nrprach_cf32 *input,
                                   struct nrprach_cf32 *output,
                                   size_t len);

/**
 * Plans correlations of a length L with 1 to L - 1 roots, given as values of u.
 */
nrprach_status nrprach_correlator_new(uint32_t length,
                                      const uint32_t *roots,
                                      size_t root_count,
                                      nrprach_backend backend,
                                      struct nrprach_correlator **correlator,
                                      struct nrprach_error *error);

/**
 * Releases the plan.
 */
void nrprach_correlator_free(struct nrprach_correlator *correlator);

/**
 * The sentence that explains the latest call's failure. Never NULL.
 */
const char *nrprach_correlator_error(const struct nrprach_correlator *correlator);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_correlator_backend(const struct nrprach_correlator *correlator);

/**
 * The points N of one root's power profile: 256, 768, 1024 or 1536, by rising L. 0 for NULL.
 */
size_t nrprach_correlator_profile_len(const struct nrprach_correlator *correlator);

/**
 * From one spectrum Y of L values, writes L lags for each root in turn:
 * c(m) = (1 / L) times the sum of Y(k) conj(y_u(k)) exp(+j 2 pi k m / L).
 *
 * A preamble with shift C_v that is t lags late gives a peak of L at (t - C_v) mod L.
 */
nrprach_status nrprach_correlate(struct nrprach_correlator *correlator,
                                 const struct nrprach_cf32 *input,
                                 size_t input_len,
                                 struct nrprach_cf32 *lags,
                                 size_t lags_len);

/**
 * As `nrprach_correlate`, from L time samples.
 */
nrprach_status nrprach_correlate_time(struct nrprach_correlator *correlator,
                                      const struct nrprach_cf32 *input,
                                      size_t input_len,
                                      struct nrprach_cf32 *lags,
                                      size_t lags_len);

/**
 * From one spectrum of L values per port, writes for each root in turn the N values
 * |c(i L / N)|^2, summed over the ports.
 */
nrprach_status nrprach_power_profile(struct nrprach_correlator *correlator,
                                     const struct nrprach_cf32 *input,
                                     size_t input_len,
                                     float *power,
                                     size_t power_len);

/**
 * As `nrprach_power_profile`, from L time samples per port.
 */
nrprach_status nrprach_power_profile_time(struct nrprach_correlator *correlator,
                                          const struct nrprach_cf32 *input,
                                          size_t input_len,
                                          float *power,
                                          size_t power_len);

/**
 * Fills in the defaults. `size` is `sizeof *options`.
 */
nrprach_status nrprach_demodulator_options_init(struct nrprach_demodulator_options *options,
                                                size_t size);

/**
 * Plans for a cell's length, spacing and repetitions. The rate is any multiple of the
 * spacing that holds L subcarriers. NULL `options` means the defaults.
 */
nrprach_status nrprach_demodulator_new(const struct nrprach_cell *cell,
                                       uint32_t sample_rate_hz,
                                       const struct nrprach_demodulator_options *options,
                                       struct nrprach_demodulator **demodulator,
                                       struct nrprach_error *error);

/**
 * Frees a demodulator.
 */
void nrprach_demodulator_free(struct nrprach_demodulator *demodulator);

/**
 * The message of the demodulator's latest call, valid until its next. Never NULL.
 */
const char *nrprach_demodulator_error(const struct nrprach_demodulator *demodulator);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_demodulator_backend(const struct nrprach_demodulator *demodulator);

/**
 * Checks a placement, and gives the least lengths of the buffers of `nrprach_demodulate`.
 */
nrprach_status nrprach_demodulator_buffer_lens(struct nrprach_demodulator *demodulator,
                                               const struct nrprach_placement *placement,
                                               size_t *samples_len,
                                               size_t *subcarriers_len);

/**
 * Writes `[frequency occasion][repetition][L]` to the start of `subcarriers`. A frequency
 * occasion's part is what the detector takes for one port.
 *
 * The transform is divided by N = rate / spacing, so it returns what `nrprach_modulate`
 * was given. After `NRPRACH_NON_FINITE`, `subcarriers` is unspecified.
 */
nrprach_status nrprach_demodulate(struct nrprach_demodulator *demodulator,
                                  const struct nrprach_placement *placement,
                                  const struct nrprach_cf32 *samples,
                                  size_t samples_len,
                                  struct nrprach_cf32 *subcarriers,
                                  size_t subcarriers_len);

/**
 * Like `nrprach_demodulate`, from integers, which are not rescaled.
 */
nrprach_status nrprach_demodulate_i16(struct nrprach_demodulator *demodulator,
                                      const struct nrprach_placement *placement,
                                      const struct nrprach_ci16 *samples,
                                      size_t samples_len,
                                      struct nrprach_cf32 *subcarriers,
                                      size_t subcarriers_len);

/**
 * Plans for a cell. The rate is any multiple of the spacing that holds L subcarriers.
 */
nrprach_status nrprach_modulator_new(const struct nrprach_cell *cell,
                                     uint32_t sample_rate_hz,
                                     nrprach_backend backend,
                                     struct nrprach_modulator **modulator,
                                     struct nrprach_error *error);

/**
 * Frees a modulator.
 */
void nrprach_modulator_free(struct nrprach_modulator *modulator);

/**
 * The message of the modulator's latest call, valid until its next. Never NULL.
 */
const char *nrprach_modulator_error(const struct nrprach_modulator *modulator);

/**
 * The back end in use, or `NRPRACH_BACKEND_AUTO` for NULL.
 */
nrprach_backend nrprach_modulator_backend(const struct nrprach_modulator *modulator);

/**
 * Changes to another cell of the same length and spacing, without allocating. If that fails,
 * the old one stays.
 */
nrprach_status nrprach_modulator_set_cell(struct nrprach_modulator *modulator,
                                          const struct nrprach_cell *cell);

/**
 * Checks a placement, and gives the least `samples_len` for it, which is where the preamble ends.
 */
nrprach_status nrprach_modulator_buffer_len(struct nrprach_modulator *modulator,
                                            const struct nrprach_placement *placement,
                                            size_t *samples_len);

/**
 * Sends any L values as `gain` times the signal of TS 38.211 clause 5.3.2.
 *
 * Samples outside the occasion stay as they are, and all do if the call fails.
 */
nrprach_status nrprach_modulate(struct nrprach_modulator *modulator,
                                const struct nrprach_placement *placement,
                                const struct nrprach_cf32 *subcarriers,
                                size_t subcarriers_len,
                                float gain,
                                struct nrprach_cf32 *samples,
                                size_t samples_len);

/**
 * Like `nrprach_modulate`, to integers that are rounded to nearest and saturate.
 */
nrprach_status nrprach_modulate_i16(struct nrprach_modulator *modulator,
                                    const struct nrprach_placement *placement,
                                    const struct nrprach_cf32 *subcarriers,
                                    size_t subcarriers_len,
                                    float gain,
                                    struct nrprach_ci16 *samples,
                                    size_t samples_len);

/**
 * Like `nrprach_modulate`, for one of the cell's preambles, from 0 to 63. `gain` is the
 * standard's beta, which makes the samples' RMS `gain` * L.
 */
nrprach_status nrprach_modulate_preamble(struct nrprach_modulator *modulator,
                                         const struct nrprach_placement *placement,
                                         uint32_t preamble,
                                         float gain,
                                         struct nrprach_cf32 *samples,
                                         size_t samples_len);

/**
 * Like `nrprach_modulate_preamble`, to integers that are rounded to nearest and saturate.
 */
nrprach_status nrprach_modulate_preamble_i16(struct nrprach_modulator *modulator,
                                             const struct nrprach_placement *placement,
                                             uint32_t preamble,
                                             float gain,
                                             struct nrprach_ci16 *samples,
                                             size_t samples_len);

/**
 * Fills in the defaults. `size` is `sizeof *placement`.
 */
nrprach_status nrprach_placement_init(struct nrprach_placement *placement, size_t size);

/**
 * Sets the times of an initialized placement to a symbol of a PRACH slot, with the 16 kappa
 * rule, for a buffer that begins with that slot. Both count at the PRACH's spacing, or at
 * 15 kHz for long formats.
 */
nrprach_status nrprach_placement_set_symbol(struct nrprach_placement *placement,
                                            const struct nrprach_cell *cell,
                                            uint32_t prach_slot,
                                            uint32_t first_symbol,
                                            uint32_t sample_rate_hz,
                                            struct nrprach_error *error);

/**
 * Sets the times and subcarriers of an initialized placement from an array of 1 to 8
 * occasions side by side, for a buffer that begins with their `slot`.
 */
nrprach_status nrprach_placement_set_occasions(struct nrprach_placement *placement,
                                               const struct nrprach_occasion *occasions,
                                               size_t count,
                                               uint32_t sample_rate_hz,
                                               struct nrprach_error *error);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NRPRACH_H */
