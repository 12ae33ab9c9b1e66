/* nrprach in OpenAirInterface's nrUE: preamble generation. See README.md.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_OAI_UE_H
#define NRPRACH_OAI_UE_H

#include <nrprach.h>

#include "PHY/defs_nr_UE.h"

/* Serves one UE in any cell, on one thread at a time. */
typedef struct nrprach_oai_ue nrprach_oai_ue;

/* Plans for the frame parameters' sample rate and numerology. Only this call allocates.
 * On failure it logs the reason and returns NULL. */
nrprach_oai_ue *nrprach_oai_ue_new(const NR_DL_FRAME_PARMS *fp);

/* Accepts NULL. */
void nrprach_oai_ue_free(nrprach_oai_ue *plan);

/* Stands for generate_nr_prach(), and returns the mean |x|^2 of the samples that it wrote.
 * `slot_samples` is where the slot begins in a frame's buffer; NULL means that of `ue`.
 * On failure it logs the reason, writes no samples and returns -1. */
int32_t nrprach_oai_generate_slot(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id,
                                  int slot, int16_t amplitude, c16_t *slot_samples);

/* The same as OAI of March 2024 calls it: with the amplitude in `prach_vars`, into the UE's buffer.
 * Define NRPRACH_OAI_WITHOUT_AMP to leave it out where that field is gone. */
int32_t nrprach_oai_generate(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot);

#endif
