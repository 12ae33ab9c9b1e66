/* Keeps each gNB's detector, and hands what it finds to OAI's own code for indications.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_gnb.h"
#include "nrprach_oai_hooks.h"
#include "nrprach_oai_use.h"

/* A phone that has heard no answer tries again within this many frames. */
enum { RETRY_FRAMES = 64, SYSTEM_FRAMES = 1024 };

typedef struct {
  /* NULL if the cell is left to OAI. */
  nrprach_detector *detector;
  /* Of the latest occasion. */
  bool searched;
  nrprach_oai_preamble answers[2];
  int answer_count, answered;
  /* Whether a recent peak with two readings had its likelier one answered first, and when. */
  bool likelier_went_first;
  int likelier_frame;
} gnb_state;

/* By module number, which OAI's MAC also keeps in 8 bits. */
static gnb_state states[UINT8_MAX + 1];

static gnb_state *state_of(const PHY_VARS_gNB *gNB) { return &states[(uint8_t)gNB->Mod_id]; }

bool nrprach_oai_gnb_start(const PHY_VARS_gNB *gNB) {
  gnb_state *state = state_of(gNB);
  nrprach_detector_free(state->detector);
  *state = (gnb_state){0};
  nrprach_oai_use use;
  if (!nrprach_oai_read_use(&use)) {
    return false;
  }
  if (use == USE_NEVER) {
    return true;
  }
  const nfapi_nr_prach_config_t *config = &gNB->gNB_config.prach_config;
  for (int i = 0; use == USE_AUTO && i < config->num_prach_fd_occasions.value; i++) {
    const char *departure = nrprach_oai_sequence_departure(
        config->restricted_set_config.value,
        config->num_prach_fd_occasions_list[i].prach_root_sequence_index.value);
    if (departure != NULL) {
      LOG_W(NR_PHY, "nrprach: %s, " NRPRACH_OAI_LEFT "\n", departure);
      return true;
    }
  }
  state->detector = nrprach_oai_detector_new(gNB, NULL);
  if (state->detector == NULL) {
    return false;
  }
  LOG_W(NR_PHY,
        "nrprach detects preambles, so prach_dtx_threshold (%d) is unused; "
        "NRPRACH_FALSE_ALARM_RATE sets the sensitivity\n",
        gNB->prach_thres);
  return true;
}

/* OAI's MAC sends each answer apart, and a phone may read only the first of a slot, as OAI's does.
 * So the other reading goes first when a peak with two comes again. */
static void take_turns(gnb_state *state, int frame) {
  const int frames = (frame - state->likelier_frame + SYSTEM_FRAMES) % SYSTEM_FRAMES;
  if (frames > RETRY_FRAMES) {
    state->likelier_went_first = false;
  }
  if (state->answer_count < 2) {
    return;
  }
  if (state->likelier_went_first) {
    const nrprach_oai_preamble likelier = state->answers[0];
    state->answers[0] = state->answers[1];
    state->answers[1] = likelier;
  }
  state->likelier_went_first = !state->likelier_went_first;
  state->likelier_frame = frame;
}

static bool search(PHY_VARS_gNB *gNB, const nfapi_nr_prach_pdu_t *pdu, int frame, int occasion,
                   int room, int16_t *const *antennas, int antenna_count) {
  gnb_state *state = state_of(gNB);
  state->answered = 0;
  if (state->detector == NULL) {
    return false;
  }
  start_meas(&gNB->rx_prach);
  state->answer_count = nrprach_oai_detect_readings(state->detector, gNB, pdu, occasion, antennas,
                                                    antenna_count, state->answers);
  stop_meas(&gNB->rx_prach);
  state->searched = state->answer_count >= 0;
  take_turns(state, frame);

  /* A second reading must not take the place of a phone in a later occasion of the slot. */
  const int later_occasions = pdu->num_prach_ocas - 1 - occasion;
  const int places = room - later_occasions >= 2 ? 2 : room > 0;
  if (state->answer_count > places) {
    state->answer_count = places;
  }
  return state->searched;
}

bool nrprach_oai_search(PHY_VARS_gNB *gNB, const void *pdu, int frame, int occasion, int room,
                        int16_t *const *antennas) {
  return search(gNB, pdu, frame, occasion, room, antennas,
                gNB->gNB_config.carrier_config.num_rx_ant.value);
}

bool nrprach_oai_search_rows(PHY_VARS_gNB *gNB, const void *pdu, int frame, int occasion, int room,
                             void *first_row, size_t row_stride_bytes, int rows) {
  /* The library takes no more, and refuses a greater count before it reads any. */
  int16_t *antennas[64];
  for (int i = 0; i < rows && i < 64; i++) {
    antennas[i] = (int16_t *)((char *)first_row + i * row_stride_bytes);
  }
  return search(gNB, pdu, frame, occasion, room, antennas, rows);
}

bool nrprach_oai_next(const PHY_VARS_gNB *gNB, bool oai_found, uint16_t *preamble,
                      uint16_t *energy_tenth_db, uint16_t *timing_advance) {
  gnb_state *state = state_of(gNB);
  if (!state->searched) {
    return state->answered++ == 0 && oai_found;
  }
  const bool more = state->answered < state->answer_count;
  const nrprach_oai_preamble *answer = &state->answers[more ? state->answered++ : 0];
  *preamble = answer->index;
  *energy_tenth_db = answer->energy_tenth_db;
  *timing_advance = answer->timing_advance;
  return more;
}
