/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_ue.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* The format comes only with each PDU, so there is a modulator for each spacing. */
enum { FORMATS_0_TO_2, FORMAT_3, SHORT_FORMATS, SPACINGS };

struct nrprach_oai_ue {
  nrprach_modulator *modulators[SPACINGS];
  uint32_t scs_hz[SPACINGS], sample_rate_hz;
};

/* Logs the 1st, 2nd, 4th, 8th... failure, since its cause may return with every occasion. */
static int fail(const char *message) {
  static atomic_ulong failures;
  const unsigned long count = ++failures;
  if ((count & (count - 1)) == 0) {
    LOG_E(NR_PHY, "nrprach: %s (failure %lu)\n", message, count);
  }
  return -1;
}

nrprach_oai_ue *nrprach_oai_ue_new(const NR_DL_FRAME_PARMS *fp) {
  nrprach_oai_ue *plan = malloc(sizeof *plan);
  if (plan == NULL) {
    LOG_E(NR_PHY, "nrprach: out of memory\n");
    return NULL;
  }
  /* OAI sends short formats at the carrier's spacing. */
  *plan = (nrprach_oai_ue){.scs_hz = {1250, 5000, 15000u << fp->numerology_index},
                           .sample_rate_hz = fp->samples_per_subframe * 1000u};
  const nrprach_format formats[] = {NRPRACH_FORMAT_0, NRPRACH_FORMAT_3, NRPRACH_FORMAT_A1};
  for (int i = 0; i < SPACINGS; i++) {
    nrprach_cell cell;
    nrprach_cell_init(&cell, sizeof cell);
    cell.format = formats[i];
    cell.scs_hz = plan->scs_hz[i];
    nrprach_error error;
    if (nrprach_modulator_new(&cell, plan->sample_rate_hz, NRPRACH_BACKEND_AUTO,
                              &plan->modulators[i], &error)) {
      LOG_E(NR_PHY, "nrprach: %s\n", error.message);
      nrprach_oai_ue_free(plan);
      return NULL;
    }
  }
  return plan;
}

void nrprach_oai_ue_free(nrprach_oai_ue *plan) {
  for (int i = 0; plan != NULL && i < SPACINGS; i++) {
    nrprach_modulator_free(plan->modulators[i]);
  }
  free(plan);
}

/* From the start of the frame. OAI's own function for this differs between its versions. */
static int slot_start_samples(const NR_DL_FRAME_PARMS *fp, int slot) {
  const int symbol = 14 * slot, half_subframe = 7 << fp->numerology_index;
  const int long_prefixes = (symbol + half_subframe - 1) / half_subframe;
  return symbol * (fp->ofdm_symbol_size + fp->nb_prefix_samples) +
         long_prefixes * (fp->nb_prefix_samples0 - fp->nb_prefix_samples);
}

int32_t nrprach_oai_generate_slot(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id,
                                  int slot, int16_t amplitude, c16_t *slot_samples) {
  const NR_DL_FRAME_PARMS *fp = &ue->frame_parms;
  const fapi_nr_ul_config_prach_pdu *pdu = &ue->prach_vars[gNB_id]->prach_pdu;
  const uint32_t rate_hz = plan->sample_rate_hz, carrier_scs_hz = 15000u << fp->numerology_index;
  if (fp->samples_per_subframe * 1000u != rate_hz ||
      carrier_scs_hz != plan->scs_hz[SHORT_FORMATS]) {
    return fail("the sample rate or the numerology has changed since nrprach_oai_ue_new");
  }

  const int format = pdu->prach_format;
  const int kind = format < 3 ? FORMATS_0_TO_2 : format == 3 ? FORMAT_3 : SHORT_FORMATS;
  nrprach_modulator *modulator = plan->modulators[kind];
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.scs_hz = plan->scs_hz[kind];
  cell.root_index = pdu->root_seq_id;
  cell.restricted_set = pdu->restricted_set;
  cell.n_cs = pdu->num_cs;

  /* A long format's PRACH slot is the subframe. */
  const int slots = kind == SHORT_FORMATS ? 1 : fp->slots_per_subframe, prach_slot = slot / slots;
  nrprach_placement placement;
  nrprach_placement_init(&placement, sizeof placement);
  nrprach_error error;
  uint32_t length, repetitions;
  if (nrprach_fapi_format_at_symbol(format, pdu->prach_start_symbol, &cell.format, &error) ||
      nrprach_cell_shape(&cell, &length, &repetitions, &error) ||
      nrprach_cell_first_subcarrier(&cell, carrier_scs_hz, fp->N_RB_UL, pdu->freq_msg1,
                                    &placement.first_subcarrier[0], &error) ||
      nrprach_placement_set_symbol(&placement, &cell, prach_slot, pdu->prach_start_symbol, rate_hz,
                                   &error)) {
    return fail(error.message);
  }
  const int slot_start = slot_start_samples(fp, slot);
  placement.start_samples -= slot_start - slot_start_samples(fp, prach_slot * slots);
  if (placement.start_samples < 0) {
    return fail("the occasion starts before the slot that the MAC chose for it");
  }
  if (kind != SHORT_FORMATS) {
    /* OAI's gNB expects 16 kappa that the standard gives only to short formats. */
    placement.prefix_samples += fp->nb_prefix_samples0 - fp->nb_prefix_samples;
  }

  if (slot_samples == NULL) {
    slot_samples = ue->common_vars.txData[0] + slot_start;
  }
  /* OAI gives each subcarrier the amplitude, which may be negative. Its transform is unitary. */
  const float gain = abs(amplitude) / sqrt((double)length * rate_hz / cell.scs_hz);
  if (nrprach_modulator_set_cell(modulator, &cell) ||
      nrprach_modulate_preamble_i16(modulator, &placement, pdu->ra_PreambleIndex, gain,
                                    (nrprach_ci16 *)slot_samples,
                                    fp->samples_per_frame - slot_start)) {
    return fail(nrprach_modulator_error(modulator));
  }
  return lrintf(gain * length * gain * length);
}

#ifndef NRPRACH_OAI_WITHOUT_AMP
int32_t nrprach_oai_generate(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot) {
  return nrprach_oai_generate_slot(plan, ue, gNB_id, slot, ue->prach_vars[gNB_id]->amp, NULL);
}
#endif
