/* nrprach in OpenAirInterface's nrUE: preamble generation. See README.md.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_OAI_UE_H
#define NRPRACH_OAI_UE_H

#include <nrprach.h>

#include "PHY/defs_nr_UE.h"

/* One UE's plan. Start it as all zeros, and end it with nrprach_modulator_free(modulator). */
typedef struct {
  nrprach_modulator *modulator;
  nrprach_cell cell;
  uint32_t sample_rate_hz;
} nrprach_oai_ue;

/* Stands for generate_nr_prach(), and returns the mean |x|^2 of the samples that it wrote.
 * It allocates only for the first preamble of a cell. On failure it logs the reason,
 * writes no samples and returns -1. */
int32_t nrprach_oai_generate(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot);

#endif
