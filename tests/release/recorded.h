/* The interface of the first release, against which run.sh builds frozen.c. Do not update it. */
#ifndef NRPRACH_H
#define NRPRACH_H 
#include <stddef.h>
#include <stdint.h>
#define NRPRACH_VERSION 100
#define NRPRACH_NO_SSB 4294967295
#define NRPRACH_AUTO 4294967295
#define NRPRACH_AUTO_REAL -1.0
#define NRPRACH_NOMINAL_PREFIX -1.0
typedef struct nrprach_correlator nrprach_correlator;
typedef struct nrprach_demodulator nrprach_demodulator;
typedef struct nrprach_detector nrprach_detector;
typedef struct nrprach_dft nrprach_dft;
typedef struct nrprach_modulator nrprach_modulator;
typedef struct nrprach_schedule nrprach_schedule;
typedef struct nrprach_zc nrprach_zc;
typedef int32_t nrprach_status;
typedef struct nrprach_error {
  char message[256];
} nrprach_error;
typedef uint32_t nrprach_format;
typedef uint32_t nrprach_backend;
typedef uint32_t nrprach_restricted_set;
typedef struct nrprach_cell {
  uint32_t size;
  nrprach_format format;
  uint32_t length;
  uint32_t scs_hz;
  uint32_t root_index;
  nrprach_restricted_set restricted_set;
  uint32_t zcz;
  uint32_t n_cs;
} nrprach_cell;
typedef struct nrprach_options {
  uint32_t size;
  nrprach_backend backend;
  uint32_t max_ports;
  uint32_t max_length;
  uint32_t first_preamble;
  uint32_t preamble_count;
  double false_alarm_rate;
  double early_margin_s;
  double max_delay_s;
  double calibration_delay_s;
  double max_freq_offset_hz;
  double work_limit;
} nrprach_options;
typedef uint32_t nrprach_sample_format;
typedef struct nrprach_samples {
  uint32_t size;
  nrprach_sample_format format;
  uint32_t bfp_width;
  uint32_t ports;
  uint32_t repetitions;
  uint32_t summed_repetitions;
  size_t first_subcarrier;
  const void *data;
  const void *const *symbols;
  size_t bytes;
  size_t port_stride_bytes;
  size_t repetition_stride_bytes;
} nrprach_samples;
typedef struct nrprach_detection {
  uint32_t size;
  uint32_t index;
  double delay_s;
  float power_db;
  float snr_db;
  float metric;
  float freq_offset_hz;
} nrprach_detection;
typedef struct nrprach_report {
  uint32_t size;
  uint32_t truncated;
  size_t count;
  const struct nrprach_detection *best;
  float rssi_db;
  float noise_db;
  double min_delay_s;
  double max_delay_s;
  double resolution_s;
  const void *internal;
} nrprach_report;
typedef uint32_t nrprach_spectrum;
typedef struct nrprach_tdd_pattern {
  uint32_t period_us;
  uint32_t downlink_slots;
  uint32_t downlink_symbols;
  uint32_t uplink_slots;
  uint32_t uplink_symbols;
} nrprach_tdd_pattern;
typedef uint32_t nrprach_ssb_case;
typedef struct nrprach_schedule_config {
  uint32_t size;
  nrprach_spectrum spectrum;
  uint32_t config_index;
  uint32_t length;
  uint32_t scs_hz;
  uint32_t root_index;
  nrprach_restricted_set restricted_set;
  uint32_t zcz;
  uint32_t frequency_start_rb;
  uint32_t fdm;
  uint32_t carrier_scs_hz;
  uint32_t carrier_size_rb;
  uint32_t carrier_offset_rb;
  uint32_t bwp_start_rb;
  uint32_t bwp_size_rb;
  uint32_t location_and_bandwidth;
  uint32_t widest_scs_hz;
  uint32_t widest_offset_rb;
  uint32_t widest_size_rb;
  uint32_t rb_set_count;
  uint32_t rb_set_starts[8];
  uint32_t iab_scaling;
  uint32_t iab_frame_offset;
  uint32_t iab_slot_offset;
  uint32_t tdd_reference_scs_hz;
  struct nrprach_tdd_pattern tdd_pattern1;
  struct nrprach_tdd_pattern tdd_pattern2;
  uint64_t ssb_bitmap;
  uint32_t ssb_l_max;
  nrprach_ssb_case ssb_case;
  uint32_t ssb_period_ms;
  uint32_t ssb_offset_ms;
  uint32_t contention_preambles;
  uint32_t ssbs_per_occasion;
  uint32_t occasions_per_ssb;
  uint32_t total_preambles;
  uint32_t group_a_preambles;
  uint32_t two_step_preambles;
} nrprach_schedule_config;
typedef uint32_t nrprach_validity;
typedef struct nrprach_occasion {
  uint32_t size;
  nrprach_format format;
  uint32_t frame;
  uint32_t subframe;
  uint32_t slot;
  uint32_t slots_spanned;
  uint32_t prach_slot;
  uint32_t first_symbol;
  uint32_t time_index;
  uint32_t frequency_index;
  uint32_t start_in_frame_tc;
  uint32_t start_in_subframe_tc;
  uint32_t start_in_slot_tc;
  uint32_t prefix_tc;
  uint32_t sequence_tc;
  uint32_t first_rb;
  uint32_t size_rb;
  uint32_t ra_rnti;
  uint32_t msgb_rnti;
  nrprach_validity validity;
  double first_subcarrier;
} nrprach_occasion;
typedef uint32_t nrprach_purpose;
typedef struct nrprach_table_row {
  uint32_t size;
  nrprach_format format;
  nrprach_format last_format;
  uint32_t period_frames;
  uint64_t frames;
  uint64_t slots;
  uint32_t start_symbol;
  uint32_t prach_slots;
  uint32_t occasions_per_slot;
  uint32_t duration_symbols;
} nrprach_table_row;
typedef struct nrprach_cf32 {
  float re;
  float im;
} nrprach_cf32;
typedef struct nrprach_demodulator_options {
  uint32_t size;
  nrprach_backend backend;
  uint32_t frequency_occasions;
  uint32_t occasion_step_subcarriers;
  uint32_t alias_rejection_db;
  uint32_t window_advance_samples;
  float gain;
} nrprach_demodulator_options;
typedef struct nrprach_placement {
  uint32_t size;
  uint32_t frequency_occasions;
  double start_samples;
  double prefix_samples;
  double frequency_shift_hz;
  double first_subcarrier[8];
} nrprach_placement;
typedef struct nrprach_ci16 {
  int16_t re;
  int16_t im;
} nrprach_ci16;
#define NRPRACH_BACKEND_AUTO 0
#define NRPRACH_BACKEND_SCALAR 1
#define NRPRACH_BACKEND_AVX2 2
#define NRPRACH_BACKEND_AVX512 3
#define NRPRACH_BACKEND_NEON 4
#define NRPRACH_FORMAT_0 0
#define NRPRACH_FORMAT_1 1
#define NRPRACH_FORMAT_2 2
#define NRPRACH_FORMAT_3 3
#define NRPRACH_FORMAT_A1 4
#define NRPRACH_FORMAT_A2 5
#define NRPRACH_FORMAT_A3 6
#define NRPRACH_FORMAT_B1 7
#define NRPRACH_FORMAT_B2 8
#define NRPRACH_FORMAT_B3 9
#define NRPRACH_FORMAT_B4 10
#define NRPRACH_FORMAT_C0 11
#define NRPRACH_FORMAT_C2 12
#define NRPRACH_UNRESTRICTED 0
#define NRPRACH_TYPE_A 1
#define NRPRACH_TYPE_B 2
#define NRPRACH_SAMPLES_CF32 0
#define NRPRACH_SAMPLES_CBF16 1
#define NRPRACH_SAMPLES_CI16_LE 2
#define NRPRACH_SAMPLES_CI16_BE 3
#define NRPRACH_SAMPLES_BFP 4
#define NRPRACH_SSB_CASE_A 0
#define NRPRACH_SSB_CASE_B 1
#define NRPRACH_SSB_CASE_C 2
#define NRPRACH_SSB_CASE_D 3
#define NRPRACH_SSB_CASE_E 4
#define NRPRACH_SSB_CASE_F 5
#define NRPRACH_SSB_CASE_G 6
#define NRPRACH_PURPOSE_GROUP_A 0
#define NRPRACH_PURPOSE_GROUP_B 1
#define NRPRACH_PURPOSE_TWO_STEP 2
#define NRPRACH_PURPOSE_CONTENTION_FREE 3
#define NRPRACH_PURPOSE_OTHER 4
#define NRPRACH_VALID 0
#define NRPRACH_NEAR_DOWNLINK 1
#define NRPRACH_NEAR_SSB 2
#define NRPRACH_FR1_PAIRED 0
#define NRPRACH_FR1_UNPAIRED 1
#define NRPRACH_FR2_UNPAIRED 2
#define NRPRACH_FR1_SUPPLEMENTARY 3
#define NRPRACH_FR2_PAIRED 4
#define NRPRACH_OK 0
#define NRPRACH_NULL_POINTER 1
#define NRPRACH_INVALID_ARGUMENT 2
#define NRPRACH_BUFFER_SIZE 3
#define NRPRACH_UNSUPPORTED_BACKEND 4
#define NRPRACH_NON_FINITE 5
#define NRPRACH_CAPACITY 6
#define NRPRACH_INTERNAL 7
#ifdef __cplusplus
extern "C" {
#endif
nrprach_status nrprach_ra_rnti(uint32_t s_id,
                               uint32_t t_id,
                               uint32_t f_id,
                               uint32_t ul_carrier_id,
                               uint16_t *rnti,
                               struct nrprach_error *error);
nrprach_status nrprach_msgb_rnti(uint32_t s_id,
                                 uint32_t t_id,
                                 uint32_t f_id,
                                 uint32_t ul_carrier_id,
                                 uint16_t *rnti,
                                 struct nrprach_error *error);
nrprach_status nrprach_timing_advance(double delay_s,
                                      uint32_t mu,
                                      uint16_t *steps,
                                      struct nrprach_error *error);
nrprach_status nrprach_timing_advance_s(uint16_t steps,
                                        uint32_t mu,
                                        double *delay_s,
                                        struct nrprach_error *error);
nrprach_status nrprach_fapi_format(uint32_t prach_format,
                                   uint32_t time_index,
                                   uint32_t time_count,
                                   nrprach_format *format,
                                   struct nrprach_error *error);
nrprach_status nrprach_fapi_format_number(nrprach_format format,
                                          nrprach_format last_format,
                                          uint32_t *prach_format,
                                          struct nrprach_error *error);
uint8_t nrprach_fapi_snr_code(double db);
uint32_t nrprach_fapi_power_code(double db);
nrprach_backend nrprach_backend_best(void);
int32_t nrprach_backend_available(nrprach_backend backend);
const char *nrprach_backend_name(nrprach_backend backend);
uint32_t nrprach_version(void);
const char *nrprach_version_string(void);
nrprach_status nrprach_cell_init(struct nrprach_cell *cell, size_t size);
nrprach_status nrprach_cell_check(const struct nrprach_cell *cell, struct nrprach_error *error);
nrprach_status nrprach_cell_shape(const struct nrprach_cell *cell,
                                  uint32_t *length,
                                  uint32_t *repetitions,
                                  struct nrprach_error *error);
nrprach_status nrprach_cell_n_cs(const struct nrprach_cell *cell,
                                 uint32_t *n_cs,
                                 struct nrprach_error *error);
nrprach_status nrprach_preamble(const struct nrprach_cell *cell,
                                uint32_t index,
                                uint32_t *u,
                                uint32_t *shift,
                                struct nrprach_error *error);
nrprach_status nrprach_options_init(struct nrprach_options *options, size_t size);
nrprach_status nrprach_detector_check(const struct nrprach_cell *cell,
                                      const struct nrprach_options *options,
                                      struct nrprach_error *error);
nrprach_status nrprach_detector_new(const struct nrprach_cell *cell,
                                    const struct nrprach_options *options,
                                    struct nrprach_detector **detector,
                                    struct nrprach_error *error);
void nrprach_detector_free(struct nrprach_detector *detector);
const char *nrprach_detector_error(const struct nrprach_detector *detector);
nrprach_backend nrprach_detector_backend(const struct nrprach_detector *detector);
nrprach_status nrprach_detector_set_cell(struct nrprach_detector *detector,
                                         const struct nrprach_cell *cell);
nrprach_status nrprach_detector_configure(struct nrprach_detector *detector,
                                          const struct nrprach_cell *cell,
                                          const struct nrprach_options *options);
nrprach_status nrprach_detect(struct nrprach_detector *detector,
                              const struct nrprach_samples *samples,
                              const struct nrprach_report **report);
const struct nrprach_detection *nrprach_report_get(const struct nrprach_report *report, size_t i);
nrprach_status nrprach_report_copy(const struct nrprach_report *report,
                                   struct nrprach_detection *out,
                                   size_t capacity,
                                   size_t size,
                                   struct nrprach_error *error);
nrprach_status nrprach_samples_init(struct nrprach_samples *samples, size_t size);
nrprach_status nrprach_schedule_config_init(struct nrprach_schedule_config *config, size_t size);
nrprach_status nrprach_ssb_bitmap(uint32_t l_max,
                                  uint8_t in_one_group,
                                  uint8_t group_presence,
                                  uint64_t *bitmap,
                                  struct nrprach_error *error);
nrprach_status nrprach_cell_max_delay_s(const struct nrprach_cell *cell,
                                        double *delay_s,
                                        struct nrprach_error *error);
nrprach_status nrprach_cell_range_m(const struct nrprach_cell *cell,
                                    double margin_s,
                                    double *range_m,
                                    struct nrprach_error *error);
nrprach_status nrprach_cell_roots(const struct nrprach_cell *cell,
                                  uint32_t *roots,
                                  size_t len,
                                  size_t *count,
                                  struct nrprach_error *error);
nrprach_status nrprach_cell_next_root_index(const struct nrprach_cell *cell,
                                            uint32_t *root_index,
                                            struct nrprach_error *error);
nrprach_status nrprach_schedule_origin(struct nrprach_schedule *schedule,
                                       const struct nrprach_occasion *occasion,
                                       uint32_t preamble,
                                       uint32_t *ssb,
                                       nrprach_purpose *purpose);
nrprach_status nrprach_schedule_preambles(struct nrprach_schedule *schedule,
                                          const struct nrprach_occasion *occasion,
                                          uint32_t ssb,
                                          nrprach_purpose purpose,
                                          uint64_t *preambles);
nrprach_status nrprach_schedule_first_for_ssb(struct nrprach_schedule *schedule,
                                              uint32_t ssb,
                                              uint32_t mask_index,
                                              uint32_t frame,
                                              uint32_t slot,
                                              struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_next_for_ssb(struct nrprach_schedule *schedule,
                                             uint32_t ssb,
                                             uint32_t mask_index,
                                             struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_association_period(struct nrprach_schedule *schedule,
                                                   size_t index,
                                                   uint32_t *first_frame,
                                                   uint32_t *frames);
nrprach_status nrprach_occasion_init(struct nrprach_occasion *occasion, size_t size);
nrprach_status nrprach_cell_first_subcarrier(const struct nrprach_cell *cell,
                                             uint32_t carrier_scs_hz,
                                             uint32_t carrier_size_rb,
                                             uint32_t first_rb,
                                             double *first_subcarrier,
                                             struct nrprach_error *error);
nrprach_status nrprach_fapi_format_at_symbol(uint32_t prach_format,
                                             uint32_t first_symbol,
                                             nrprach_format *format,
                                             struct nrprach_error *error);
nrprach_status nrprach_tc_to_samples(uint32_t tc,
                                     uint32_t sample_rate_hz,
                                     size_t *samples,
                                     struct nrprach_error *error);
double nrprach_tc_to_fractional_samples(uint32_t tc, uint32_t sample_rate_hz);
nrprach_status nrprach_schedule_new(const struct nrprach_schedule_config *config,
                                    struct nrprach_schedule **schedule,
                                    struct nrprach_error *error);
void nrprach_schedule_free(struct nrprach_schedule *schedule);
const char *nrprach_schedule_error(const struct nrprach_schedule *schedule);
nrprach_status nrprach_schedule_count(struct nrprach_schedule *schedule,
                                      uint32_t frame,
                                      uint32_t slot,
                                      size_t *count);
nrprach_status nrprach_schedule_occasion(struct nrprach_schedule *schedule,
                                         uint32_t frame,
                                         uint32_t slot,
                                         size_t index,
                                         struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_candidate_count(struct nrprach_schedule *schedule,
                                                uint32_t frame,
                                                uint32_t slot,
                                                size_t *count);
nrprach_status nrprach_schedule_candidate(struct nrprach_schedule *schedule,
                                          uint32_t frame,
                                          uint32_t slot,
                                          size_t index,
                                          struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_first(struct nrprach_schedule *schedule,
                                      uint32_t frame,
                                      uint32_t slot,
                                      struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_next(struct nrprach_schedule *schedule,
                                     struct nrprach_occasion *occasion);
nrprach_status nrprach_schedule_cell(struct nrprach_schedule *schedule,
                                     const struct nrprach_occasion *occasion,
                                     struct nrprach_cell *cell);
nrprach_status nrprach_table_row_init(struct nrprach_table_row *row, size_t size);
nrprach_status nrprach_table_row_get(nrprach_spectrum spectrum,
                                     uint32_t config_index,
                                     struct nrprach_table_row *row,
                                     struct nrprach_error *error);
const char *nrprach_status_string(nrprach_status status);
nrprach_status nrprach_zc_new(uint32_t length,
                              nrprach_backend backend,
                              struct nrprach_zc **zc,
                              struct nrprach_error *error);
void nrprach_zc_free(struct nrprach_zc *zc);
const char *nrprach_zc_error(const struct nrprach_zc *zc);
nrprach_backend nrprach_zc_backend(const struct nrprach_zc *zc);
nrprach_status nrprach_zc_time(struct nrprach_zc *zc,
                               uint32_t u,
                               uint32_t shift,
                               struct nrprach_cf32 *out,
                               size_t out_len);
nrprach_status nrprach_zc_spectrum(struct nrprach_zc *zc,
                                   uint32_t u,
                                   uint32_t shift,
                                   struct nrprach_cf32 *out,
                                   size_t out_len);
nrprach_status nrprach_dft_new(uint32_t length,
                               nrprach_backend backend,
                               struct nrprach_dft **dft,
                               struct nrprach_error *error);
void nrprach_dft_free(struct nrprach_dft *dft);
const char *nrprach_dft_error(const struct nrprach_dft *dft);
nrprach_backend nrprach_dft_backend(const struct nrprach_dft *dft);
nrprach_status nrprach_dft_forward(struct nrprach_dft *dft,
                                   const struct nrprach_cf32 *input,
                                   struct nrprach_cf32 *output,
                                   size_t len);
nrprach_status nrprach_dft_inverse(struct nrprach_dft *dft,
                                   const struct nrprach_cf32 *input,
                                   struct nrprach_cf32 *output,
                                   size_t len);
nrprach_status nrprach_correlator_new(uint32_t length,
                                      const uint32_t *roots,
                                      size_t root_count,
                                      nrprach_backend backend,
                                      struct nrprach_correlator **correlator,
                                      struct nrprach_error *error);
void nrprach_correlator_free(struct nrprach_correlator *correlator);
const char *nrprach_correlator_error(const struct nrprach_correlator *correlator);
nrprach_backend nrprach_correlator_backend(const struct nrprach_correlator *correlator);
size_t nrprach_correlator_profile_len(const struct nrprach_correlator *correlator);
nrprach_status nrprach_correlate(struct nrprach_correlator *correlator,
                                 const struct nrprach_cf32 *input,
                                 size_t input_len,
                                 struct nrprach_cf32 *lags,
                                 size_t lags_len);
nrprach_status nrprach_correlate_time(struct nrprach_correlator *correlator,
                                      const struct nrprach_cf32 *input,
                                      size_t input_len,
                                      struct nrprach_cf32 *lags,
                                      size_t lags_len);
nrprach_status nrprach_power_profile(struct nrprach_correlator *correlator,
                                     const struct nrprach_cf32 *input,
                                     size_t input_len,
                                     float *power,
                                     size_t power_len);
nrprach_status nrprach_power_profile_time(struct nrprach_correlator *correlator,
                                          const struct nrprach_cf32 *input,
                                          size_t input_len,
                                          float *power,
                                          size_t power_len);
nrprach_status nrprach_demodulator_options_init(struct nrprach_demodulator_options *options,
                                                size_t size);
nrprach_status nrprach_demodulator_new(const struct nrprach_cell *cell,
                                       uint32_t sample_rate_hz,
                                       const struct nrprach_demodulator_options *options,
                                       struct nrprach_demodulator **demodulator,
                                       struct nrprach_error *error);
void nrprach_demodulator_free(struct nrprach_demodulator *demodulator);
const char *nrprach_demodulator_error(const struct nrprach_demodulator *demodulator);
nrprach_backend nrprach_demodulator_backend(const struct nrprach_demodulator *demodulator);
nrprach_status nrprach_demodulator_buffer_lens(struct nrprach_demodulator *demodulator,
                                               const struct nrprach_placement *placement,
                                               size_t *samples_len,
                                               size_t *subcarriers_len);
nrprach_status nrprach_demodulate(struct nrprach_demodulator *demodulator,
                                  const struct nrprach_placement *placement,
                                  const struct nrprach_cf32 *samples,
                                  size_t samples_len,
                                  struct nrprach_cf32 *subcarriers,
                                  size_t subcarriers_len);
nrprach_status nrprach_demodulate_i16(struct nrprach_demodulator *demodulator,
                                      const struct nrprach_placement *placement,
                                      const struct nrprach_ci16 *samples,
                                      size_t samples_len,
                                      struct nrprach_cf32 *subcarriers,
                                      size_t subcarriers_len);
nrprach_status nrprach_modulator_new(const struct nrprach_cell *cell,
                                     uint32_t sample_rate_hz,
                                     nrprach_backend backend,
                                     struct nrprach_modulator **modulator,
                                     struct nrprach_error *error);
void nrprach_modulator_free(struct nrprach_modulator *modulator);
const char *nrprach_modulator_error(const struct nrprach_modulator *modulator);
nrprach_backend nrprach_modulator_backend(const struct nrprach_modulator *modulator);
nrprach_status nrprach_modulator_set_cell(struct nrprach_modulator *modulator,
                                          const struct nrprach_cell *cell);
nrprach_status nrprach_modulator_buffer_len(struct nrprach_modulator *modulator,
                                            const struct nrprach_placement *placement,
                                            size_t *samples_len);
nrprach_status nrprach_modulate(struct nrprach_modulator *modulator,
                                const struct nrprach_placement *placement,
                                const struct nrprach_cf32 *subcarriers,
                                size_t subcarriers_len,
                                float gain,
                                struct nrprach_cf32 *samples,
                                size_t samples_len);
nrprach_status nrprach_modulate_i16(struct nrprach_modulator *modulator,
                                    const struct nrprach_placement *placement,
                                    const struct nrprach_cf32 *subcarriers,
                                    size_t subcarriers_len,
                                    float gain,
                                    struct nrprach_ci16 *samples,
                                    size_t samples_len);
nrprach_status nrprach_modulate_preamble(struct nrprach_modulator *modulator,
                                         const struct nrprach_placement *placement,
                                         uint32_t preamble,
                                         float gain,
                                         struct nrprach_cf32 *samples,
                                         size_t samples_len);
nrprach_status nrprach_modulate_preamble_i16(struct nrprach_modulator *modulator,
                                             const struct nrprach_placement *placement,
                                             uint32_t preamble,
                                             float gain,
                                             struct nrprach_ci16 *samples,
                                             size_t samples_len);
nrprach_status nrprach_placement_init(struct nrprach_placement *placement, size_t size);
nrprach_status nrprach_placement_set_symbol(struct nrprach_placement *placement,
                                            const struct nrprach_cell *cell,
                                            uint32_t prach_slot,
                                            uint32_t first_symbol,
                                            uint32_t sample_rate_hz,
                                            struct nrprach_error *error);
nrprach_status nrprach_placement_set_occasions(struct nrprach_placement *placement,
                                               const struct nrprach_occasion *occasions,
                                               size_t count,
                                               uint32_t sample_rate_hz,
                                               struct nrprach_error *error);
#ifdef __cplusplus
}
#endif
#endif
