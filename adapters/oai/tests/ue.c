/* The nrUE's end: where and how loudly it writes, and what it leaves to OAI. */

#include <math.h>

#include "../nrprach_oai_hooks.h"
#include "../nrprach_oai_ue.h"
#include "check.h"

enum { FAPI_0 = 0, FAPI_3 = 3, FAPI_A2 = 5, FRAME = 153600 };

static c16_t frame[FRAME], other_frame[FRAME];
static c16_t *antennas[] = {frame};
static NR_UE_PRACH prach;
static fapi_nr_ul_config_prach_pdu *const pdu = &prach.prach_pdu;
static PHY_VARS_NR_UE ue;
static int power;

/* 15.36 MHz, where 16 kappa is 8 samples. */
static void start(int mu, int format) {
  ue = (PHY_VARS_NR_UE){.prach_vars = {&prach}, .common_vars.txData = antennas};
  ue.frame_parms = (NR_DL_FRAME_PARMS){.numerology_index = mu,
                                       .N_RB_UL = mu < 2 ? 24 : 16,
                                       .ofdm_symbol_size = 1024 >> mu,
                                       .nb_prefix_samples = 72 >> mu,
                                       .nb_prefix_samples0 = (72 >> mu) + 8,
                                       .slots_per_subframe = 1 << mu,
                                       .samples_per_subframe = FRAME / 10,
                                       .samples_per_frame = FRAME};
  ue.nrUE_config.prach_config.prach_sub_c_spacing = mu;
  *pdu = (fapi_nr_ul_config_prach_pdu){.prach_format = format, .ra_PreambleIndex = 9};
  memset(frame, 0, sizeof frame);
  CHECK(nrprach_oai_ue_start(&ue));
}

/* Checks that just these samples were written, and returns their mean |x|^2. */
static double written_power(int first, int count) {
  double sum = 0;
  for (int i = 0; i < FRAME; i++) {
    const double square = frame[i].r * frame[i].r + frame[i].i * frame[i].i;
    const bool is_edge = i == first || i == first + count - 1;
    CHECK(i >= first && i < first + count ? square > 0 || !is_edge : square == 0);
    sum += square;
  }
  return sum / count;
}

static void amplitude_is_that_of_each_subcarrier(void) {
  const int16_t amplitudes[] = {512, 20, -20, 4000};
  for (int i = 0; i < 4; i++) {
    start(1, FAPI_A2);
    prach.amp = 100;
    CHECK(nrprach_oai_send(&ue, 0, 19, amplitudes[i], frame + 19 * 7680, &power));
    const double expected = amplitudes[i] * amplitudes[i] * 139.0 / 512;
    CHECK(fabs(written_power(19 * 7680, 8 + 144 + 4 * 512) / expected - 1) < 0.02);
    CHECK(fabs(power - expected) <= 1);
  }
}

/* At 60 kHz, every second slot is 8 samples longer. */
static void slot_buffer_and_frame_buffer_get_the_same_samples(void) {
  const struct {
    int mu, format, slot, symbol, slot_start, first, count;
  } cases[] = {
      {0, FAPI_A2, 9, 8, 138240, 138240 + 8 * 1096 + 16, 288 + 4 * 1024},
      {1, FAPI_A2, 19, 4, 145920, 145920 + 4 * 548 + 8, 144 + 4 * 512},
      {2, FAPI_A2, 3, 0, 11524, 11524, 72 + 4 * 256},
      {1, FAPI_0, 18, 0, 138240, 138240, 8 + 1584 + 12288},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    start(cases[i].mu, cases[i].format);
    pdu->prach_start_symbol = cases[i].symbol;
    memset(other_frame, 0, sizeof other_frame);
    CHECK(nrprach_oai_send(&ue, 0, cases[i].slot, 512, other_frame + cases[i].slot_start, &power));
    CHECK(nrprach_oai_send_2024(&ue, 0, cases[i].slot, 512, &power));
    written_power(cases[i].first, cases[i].count);
    CHECK(memcmp(frame, other_frame, sizeof frame) == 0);

    memset(frame, 0, sizeof frame);
    prach.amp = 512;
    nrprach_oai_ue *plan = nrprach_oai_ue_new(&ue.frame_parms);
    CHECK(nrprach_oai_generate(plan, &ue, 0, cases[i].slot) == power);
    CHECK(memcmp(frame, other_frame, sizeof frame) == 0);
    nrprach_oai_ue_free(plan);
  }
}

static bool sends(void) { return nrprach_oai_send(&ue, 0, 0, 512, frame, &power); }

static void cells_where_oai_departs_stay_with_it(void) {
  start(1, FAPI_0);
  pdu->root_seq_id = 256;
  log_lines = 0;
  CHECK(!sends() && !sends() && log_lines == 1 && logged("8 bits"));
  pdu->root_seq_id = 22;
  pdu->restricted_set = 1;
  CHECK(!sends() && logged("restricted sets"));
  pdu->restricted_set = 0;
  pdu->prach_start_symbol = 7;
  CHECK(!sends() && logged("first symbol"));
  written_power(0, 0);
  for (int mu = 0; mu < 2; mu++) {
    start(mu, mu == 0 ? FAPI_0 : FAPI_3);
    CHECK(!nrprach_oai_send_2024(&ue, 0, 0, 512, &power) && logged("other subcarriers"));
    CHECK(sends());
  }
  start(1, FAPI_A2);
  ue.nrUE_config.prach_config.prach_sub_c_spacing = 0;
  CHECK(!sends());

  setenv("NRPRACH_USE", "always", 1);
  start(1, FAPI_0);
  pdu->root_seq_id = 256;
  CHECK(sends());
  setenv("NRPRACH_USE", "never", 1);
  start(1, FAPI_0);
  CHECK(!sends());
  setenv("NRPRACH_USE", "1", 1);
  CHECK(!nrprach_oai_ue_start(&ue) && logged("auto, always or never"));
}

static void failure_is_logged_ever_more_rarely_and_writes_nothing(void) {
  start(1, FAPI_0);
  log_lines = 0;
  for (int i = 0; i < 100; i++) {
    CHECK(!nrprach_oai_send_2024(&ue, 0, 19, 512, &power));
  }
  CHECK(log_lines == 7 && logged("starts before the slot"));
  written_power(0, 0);
  CHECK(sends());
}

int main(void) {
  run(amplitude_is_that_of_each_subcarrier);
  run(slot_buffer_and_frame_buffer_get_the_same_samples);
  run(cells_where_oai_departs_stay_with_it);
  run(failure_is_logged_ever_more_rarely_and_writes_nothing);
  puts("The OAI nrUE adapter passes.");
}
