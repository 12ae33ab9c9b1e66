/* Keeps each UE's plan, and decides whether the adapter or OAI sends a preamble.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_ue.h"
#include "nrprach_oai_hooks.h"
#include "nrprach_oai_use.h"

typedef struct {
  /* NULL if every cell is left to OAI. */
  nrprach_oai_ue *plan;
  nrprach_oai_use use;
  const char *logged_departure;
} ue_state;

/* By module number. */
static ue_state states[UINT8_MAX + 1];

static ue_state *state_of(const PHY_VARS_NR_UE *ue) { return &states[(uint8_t)ue->Mod_id]; }

bool nrprach_oai_ue_start(const PHY_VARS_NR_UE *ue) {
  ue_state *state = state_of(ue);
  nrprach_oai_ue_free(state->plan);
  *state = (ue_state){0};
  if (!nrprach_oai_read_use(&state->use)) {
    return false;
  }
  /* A UE without a radio has no sample rate. */
  if (state->use == USE_NEVER || ue->frame_parms.samples_per_subframe == 0) {
    return true;
  }
  state->plan = nrprach_oai_ue_new(&ue->frame_parms);
  if (state->plan != NULL) {
    LOG_I(NR_PHY, "nrprach sends the preambles\n");
  }
  return state->plan != NULL;
}

/* Why OAI's gNB would not find the adapter's preamble, or NULL if it would. */
static const char *departure_of(const PHY_VARS_NR_UE *ue, const fapi_nr_ul_config_prach_pdu *pdu,
                                bool is_2024) {
  const int mu = ue->frame_parms.numerology_index;
  const bool is_long = pdu->prach_format <= 3;
  if (is_long && mu > 0 && pdu->prach_start_symbol > 0) {
    return "OAI counts a long format's first symbol at the carrier's spacing";
  }
  if (is_long && is_2024 && (mu == 0 || pdu->prach_format == 3)) {
    return "this OAI places the format on other subcarriers than the standard";
  }
  return nrprach_oai_sequence_departure(pdu->restricted_set, pdu->root_seq_id);
}

static bool send_preamble(PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot, int16_t amplitude,
                          c16_t *slot_samples, bool is_2024, int *power) {
  ue_state *state = state_of(ue);
  const fapi_nr_ul_config_prach_pdu *pdu = &ue->prach_vars[gNB_id]->prach_pdu;
  /* The plan holds short formats only at the carrier's spacing. */
  const bool is_planned =
      pdu->prach_format <= 3 ||
      ue->nrUE_config.prach_config.prach_sub_c_spacing == ue->frame_parms.numerology_index;
  if (state->plan == NULL || !is_planned) {
    return false;
  }
  const char *departure = state->use == USE_AUTO ? departure_of(ue, pdu, is_2024) : NULL;
  if (departure != NULL) {
    if (departure != state->logged_departure) {
      LOG_W(NR_PHY, "nrprach: %s, " NRPRACH_OAI_LEFT "\n", departure);
      state->logged_departure = departure;
    }
    return false;
  }
  *power = nrprach_oai_generate_slot(state->plan, ue, gNB_id, slot, amplitude, slot_samples);
  return *power >= 0;
}

bool nrprach_oai_send(PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot, int16_t amplitude,
                      void *slot_samples, int *power) {
  return send_preamble(ue, gNB_id, slot, amplitude, slot_samples, false, power);
}

bool nrprach_oai_send_2024(PHY_VARS_NR_UE *ue, uint8_t gNB_id, int slot, int16_t amplitude,
                           int *power) {
  return send_preamble(ue, gNB_id, slot, amplitude, NULL, true, power);
}
