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

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NRPRACH_H */
