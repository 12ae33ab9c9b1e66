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
 * `UINT32_MAX`: lets the library choose the value of an integer field.
 */
#define NRPRACH_AUTO 4294967295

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
 * Unscaled DFTs of a prime length, with a relative RMS error below 4e-7.
 */
typedef struct nrprach_dft nrprach_dft;

/**
 * Writes an occasion's cyclic prefix and repetitions as time samples.
 */
typedef struct nrprach_modulator nrprach_modulator;

/**
 * Generates the sequences of TS 38.211 clause 6.3.3.1, within 1e-6 of their magnitude.
 */
typedef struct nrprach_zc nrprach_zc;

/**
 * One of the `NRPRACH_BACKEND_` values.
 */
typedef uint32_t nrprach_backend;

/**
 * `NRPRACH_OK`, or the class of a failure. Later versions may add classes.
 */
typedef int32_t nrprach_status;

/**
 * One of the `NRPRACH_FORMAT_` values. These are not FAPI's numbers.
 */
typedef uint32_t nrprach_format;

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
 * Receives the sentence that explains a failure.
 */
typedef struct nrprach_error {
  /**
   * Names the field and its allowed values. NUL-terminated, and empty after success.
   */
  char message[256];
} nrprach_error;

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
   * The place of each occasion's first value, in PRACH subcarriers from 0 Hz.
   */
  double first_subcarrier[8];
} nrprach_placement;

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
nrprach_status nrprach_demodulator_lengths(struct nrprach_demodulator *demodulator,
                                           const struct nrprach_placement *placement,
                                           size_t *samples_len,
                                           size_t *subcarriers_len);

/**
 * Writes [frequency occasion][repetition][L] to the start of `subcarriers`. A frequency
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
 * Checks a placement, and gives the least `samples_len` for it, which is where the preamble ends.
 */
nrprach_status nrprach_modulator_length(struct nrprach_modulator *modulator,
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
 * Fills in the defaults. `size` is `sizeof *placement`.
 */
nrprach_status nrprach_placement_init(struct nrprach_placement *placement, size_t size);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NRPRACH_H */
