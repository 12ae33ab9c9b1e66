/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_gnb.h"

#include <math.h>

static int fail(const char *message) {
  LOG_E(NR_PHY, "nrprach: %s\n", message);
  return -1;
}

nrprach_detector *nrprach_oai_detector_new(const PHY_VARS_gNB *gNB,
                                           const nrprach_options *options) {
  nrprach_options settings;
  nrprach_options_init(&settings, sizeof settings);
  if (options != NULL) {
    settings = *options;
  }
  settings.max_ports = gNB->gNB_config.carrier_config.num_rx_ant.value;

  /* The cell comes with each PDU. Format 0 leaves room for both lengths. */
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  nrprach_detector *detector = NULL;
  nrprach_error error;
  if (nrprach_detector_new(&cell, &settings, &detector, &error)) {
    fail(error.message);
  }
  return detector;
}

int nrprach_oai_detect(nrprach_detector *detector, const PHY_VARS_gNB *gNB,
                       const nfapi_nr_prach_pdu_t *pdu, int occasion, int16_t *const *antennas,
                       uint16_t *preamble, uint16_t *energy_tenth_db, uint16_t *timing_advance) {
  *preamble = *energy_tenth_db = *timing_advance = 0;
  const nfapi_nr_prach_config_t *config = &gNB->gNB_config.prach_config;
  if (pdu->num_ra >= config->num_prach_fd_occasions.value) {
    return fail("num_ra must be below num_prach_fd_occasions");
  }

  /* OAI demodulates short formats at the carrier's spacing. */
  const uint32_t mu = gNB->frame_parms.numerology_index;
  const bool is_short = config->prach_sequence_length.value != 0;
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.scs_hz = is_short ? 15000u << mu : NRPRACH_AUTO;
  cell.root_index =
      config->num_prach_fd_occasions_list[pdu->num_ra].prach_root_sequence_index.value;
  cell.restricted_set = config->restricted_set_config.value;
  cell.n_cs = pdu->num_cs;

  nrprach_samples samples;
  nrprach_samples_init(&samples, sizeof samples);
  /* nr_prachsim leaves the count at 0. */
  const uint32_t occasions = pdu->num_prach_ocas > 0 ? pdu->num_prach_ocas : 1;
  nrprach_error error;
  uint32_t length;
  if (nrprach_fapi_format(pdu->prach_format, occasion, occasions, &cell.format, &error) ||
      nrprach_cell_shape(&cell, &length, &samples.summed_repetitions, &error)) {
    return fail(error.message);
  }
  samples.format = NRPRACH_SAMPLES_CI16_LE;
  samples.ports = gNB->gNB_config.carrier_config.num_rx_ant.value;
  samples.symbols = (const void *const *)antennas;
  samples.bytes = length * sizeof(c16_t);

  const nrprach_report *report;
  if (nrprach_detector_set_cell(detector, &cell) || nrprach_detect(detector, &samples, &report)) {
    return fail(nrprach_detector_error(detector));
  }
  if (report->best == NULL) {
    return 0;
  }
  if (nrprach_timing_advance(report->best->delay_s, mu, timing_advance, &error)) {
    return fail(error.message);
  }
  *preamble = report->best->index;
  /* OAI's scale is that of the sum, times L over the size of its inverse transform. */
  const float scale = samples.summed_repetitions * length / (is_short ? 256.0f : 1024.0f);
  *energy_tenth_db = lrintf(10 * fmaxf(report->best->power_db + 20 * log10f(scale), 0));
  return report->count > 0;
}
