/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_ue.h"

#include <math.h>
#include <string.h>

/* From this one on, FAPI's formats are mixed pairs. */
enum { FAPI_A1_B1 = 11 };

static int32_t fail(const char *message) {
  LOG_E(NR_PHY, "nrprach: %s\n", message);
  return -1;
}

static nrprach_status replan(nrprach_oai_ue *plan, const nrprach_cell *cell, uint32_t rate_hz,
                             nrprach_error *error) {
  if (plan->modulator != NULL && plan->sample_rate_hz == rate_hz &&
      memcmp(&plan->cell, cell, sizeof *cell) == 0) {
    return NRPRACH_OK;
  }
  nrprach_modulator_free(plan->modulator);
  *plan = (nrprach_oai_ue){.cell = *cell, .sample_rate_hz = rate_hz};
  return nrprach_modulator_new(cell, rate_hz, NRPRACH_BACKEND_AUTO, &plan->modulator, error);
}

int32_t nrprach_oai_generate(nrprach_oai_ue *plan, PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot) {
  const NR_DL_FRAME_PARMS *fp = &ue->frame_parms;
  const fapi_nr_ul_config_prach_pdu *pdu = &ue->prach_vars[gNB_id]->prach_pdu;
  if (pdu->prach_format >= FAPI_A1_B1) {
    return fail("prach_format must be 0 to 10, since the PDU does not tell A from B");
  }

  const int mu = fp->numerology_index;
  const uint32_t carrier_scs_hz = 15000u << mu;
  const uint32_t rate_hz = fp->samples_per_subframe * 1000u;
  const bool is_short = ue->nrUE_config.prach_config.prach_sequence_length != 0;
  if (!is_short && mu > 1) {
    return fail("a long format needs a carrier at 15 or 30 kHz");
  }
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.scs_hz = is_short ? carrier_scs_hz : NRPRACH_AUTO;
  cell.root_index = pdu->root_seq_id;
  cell.restricted_set = pdu->restricted_set;
  cell.n_cs = pdu->num_cs;
  nrprach_error error;
  uint32_t length, repetitions;
  if (nrprach_fapi_format(pdu->prach_format, 0, 1, &cell.format, &error) ||
      nrprach_cell_shape(&cell, &length, &repetitions, &error) ||
      replan(plan, &cell, rate_hz, &error)) {
    return fail(error.message);
  }
  const bool is_format_3 = cell.format == NRPRACH_FORMAT_3;
  const double scs_hz = is_short ? carrier_scs_hz : is_format_3 ? 5000 : 1250;
  const double period = rate_hz / scs_hz;

  /* Frequency, as in TS 38.211 clause 5.3.2. */
  const int k_bar = is_short ? 2 : is_format_3 ? (mu == 0 ? 12 : 10) : (mu == 0 ? 7 : 1);
  nrprach_placement placement;
  nrprach_placement_init(&placement, sizeof placement);
  placement.first_subcarrier[0] =
      carrier_scs_hz / scs_hz * (12 * pdu->freq_msg1 - 6 * fp->N_RB_UL) + k_bar;
  size_t nominal;
  if (nrprach_modulator_length(plan->modulator, &placement, &nominal)) {
    return fail(nrprach_modulator_error(plan->modulator));
  }

  /* Time, as OAI's gNB expects it: the occasion starts with a symbol of the carrier, and has
   * 16 kappa more prefix if that symbol has. */
  const int symbol = slot * NR_NUMBER_OF_SYMBOLS_PER_SLOT + pdu->prach_start_symbol;
  const int half = 7 << mu, extra = fp->nb_prefix_samples0 - fp->nb_prefix_samples;
  placement.start_samples =
      symbol * (fp->ofdm_symbol_size + fp->nb_prefix_samples) + (symbol + half - 1) / half * extra;
  placement.prefix_samples = nominal - repetitions * period + (symbol % half == 0 ? extra : 0);

  /* OAI gives each subcarrier the magnitude `amp`, and its transform is unitary. */
  const float gain = ue->prach_vars[gNB_id]->amp / sqrt(length * period);
  if (nrprach_modulate_preamble_i16(plan->modulator, &placement, pdu->ra_PreambleIndex, gain,
                                    (nrprach_ci16 *)ue->common_vars.txData[0],
                                    fp->samples_per_frame)) {
    return fail(nrprach_modulator_error(plan->modulator));
  }
  return lrintf(gain * length * gain * length);
}
