/* nrprach in OpenAirInterface's gNB: detection. See README.md.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_OAI_GNB_H
#define NRPRACH_OAI_GNB_H

#include <nrprach.h>

#include "PHY/defs_gNB.h"

/* A preamble in OAI's units. */
typedef struct {
  uint16_t index, energy_tenth_db, timing_advance;
} nrprach_oai_preamble;

/* Makes a detector for any cell with the gNB's antennas, which nrprach_detector_free()
 * releases. `options` may be NULL; a field with the library's default takes the adapter's.
 * On failure it logs the reason and returns NULL. */
nrprach_detector *nrprach_oai_detector_new(const PHY_VARS_gNB *gNB, const nrprach_options *options);

/* Stands for rx_nr_prach(), and also decides. `antennas` holds a pointer to each antenna's
 * summed repetitions. The outputs describe the best candidate, or are 0 if there is none.
 * Returns 1 for a detection, 0 for none, and -1 for a failure, whose reason it logs. */
int nrprach_oai_detect(nrprach_detector *detector, const PHY_VARS_gNB *gNB,
                       const nfapi_nr_prach_pdu_t *pdu, int occasion, int16_t *const *antennas,
                       uint16_t *preamble, uint16_t *energy_tenth_db, uint16_t *timing_advance);

/* Like nrprach_oai_detect(), on the antennas of one beam, and with both readings of the strongest
 * peak. The likelier comes first. Returns how many to answer, from 0 to 2, or -1. */
int nrprach_oai_detect_readings(nrprach_detector *detector, const PHY_VARS_gNB *gNB,
                                const nfapi_nr_prach_pdu_t *pdu, int occasion,
                                int16_t *const *antennas, int antenna_count,
                                nrprach_oai_preamble readings[2]);

#endif
