/* nrprach in srsRAN_4G: detection from time samples, and generation. See README.md.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_SRSRAN_H
#define NRPRACH_SRSRAN_H

#include <nrprach.h>

#include "srsran/srsran.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Serves one configured srsran_prach_t, on one thread at a time. */
typedef struct nrprach_srsran nrprach_srsran;

/* Call it after each srsran_prach_set_cfg(). `options` may be NULL, and a field that still has the
 * value from nrprach_options_init() takes the adapter's default.
 * On failure, as for LTE's formats 1 to 4, it logs the reason and returns NULL. */
SRSRAN_API nrprach_srsran *nrprach_srsran_new(const srsran_prach_t *prach,
                                              const nrprach_options *options);

/* Accepts NULL. */
SRSRAN_API void nrprach_srsran_free(nrprach_srsran *adapter);

/* Stands for srsran_prach_detect_offset(). `samples` begins after the prefix. Each array
 * has room for 64 values, by rising index, and `delays_s` and `peak_to_mean` may be NULL.
 * An occasion with NaN or infinity in it is logged, and has no preambles. */
SRSRAN_API int nrprach_srsran_detect(nrprach_srsran *adapter, uint32_t first_rb,
                                     const cf_t *samples, uint32_t samples_len, uint32_t *preambles,
                                     float *delays_s, float *peak_to_mean, uint32_t *count);

/* Stands for srsran_prach_gen(), and writes N_cp + N_seq samples. */
SRSRAN_API int nrprach_srsran_generate(nrprach_srsran *adapter, uint32_t preamble,
                                       uint32_t first_rb, cf_t *samples);

#ifdef __cplusplus
}
#endif

#endif
