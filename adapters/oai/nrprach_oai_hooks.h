/* What the installer makes OpenAirInterface call. See README.md.
 * This header comes before OAI's own, so it includes nothing that feature macros affect.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_OAI_HOOKS_H
#define NRPRACH_OAI_HOOKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct PHY_VARS_gNB_s;
struct PHY_VARS_NR_UE_s;

/* Each allocates for one gNB or UE, before its threads run, and keeps that until it is called for
 * the same module again. False means a wrong setting, which it has logged. */
bool nrprach_oai_gnb_start(const struct PHY_VARS_gNB_s *gNB);
bool nrprach_oai_ue_start(const struct PHY_VARS_NR_UE_s *ue);

/* Searches an occasion of an nfapi_nr_prach_pdu_t. False leaves it to rx_nr_prach().
 * `room` is how many more preambles the MAC takes in this slot. */
bool nrprach_oai_search(struct PHY_VARS_gNB_s *gNB, const void *pdu, int frame, int occasion,
                        int room, int16_t *const *antennas);

/* The same for antennas that are rows of one buffer, as in a prach_item_t. */
bool nrprach_oai_search_rows(struct PHY_VARS_gNB_s *gNB, const void *pdu, int frame, int occasion,
                             int room, void *first_row, size_t row_stride_bytes, int rows);

/* The condition of a loop that indicates one preamble a turn. After the last, the outputs hold the
 * best candidate. If the occasion was left to OAI, it gives `oai_found` once and writes nothing. */
bool nrprach_oai_next(const struct PHY_VARS_gNB_s *gNB, bool oai_found, uint16_t *preamble,
                      uint16_t *energy_tenth_db, uint16_t *timing_advance);

/* Writes the preamble to the c16_t buffer that begins with the slot, and gives its mean |x|^2.
 * False leaves it to generate_nr_prach(). */
bool nrprach_oai_send(struct PHY_VARS_NR_UE_s *ue, uint8_t gNB_id, int slot, int16_t amplitude,
                      void *slot_samples, int *power);

/* The same for OAI of 2024, whose UE has only the frame's buffer. */
bool nrprach_oai_send_2024(struct PHY_VARS_NR_UE_s *ue, uint8_t gNB_id, int slot, int16_t amplitude,
                           int *power);

#endif
