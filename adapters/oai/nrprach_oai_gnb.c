/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_oai_gnb.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A peak that is no earlier than this is not taken for a neighbour at the end of its zone.
 * Nor does OAI's detector take it so, and OAI's UE comes 0.27 lags early at 15.36 MHz. */
static const double ON_TIME_LAGS = 0.3;

/* Logs the 1st, 2nd, 4th, 8th... failure, since its cause may return with every occasion. */
static int fail(const char *message) {
  static atomic_ulong failures;
  const unsigned long count = ++failures;
  if ((count & (count - 1)) == 0) {
    LOG_E(NR_PHY, "nrprach: %s (failure %lu)\n", message, count);
  }
  return -1;
}

/* Gives each field that has the library's default the adapter's own. */
static bool merge_options(const nrprach_options *given, nrprach_options *merged) {
  nrprach_options unset;
  nrprach_options_init(&unset, sizeof unset);
  *merged = given != NULL ? *given : unset;
  if (merged->max_delay_s == unset.max_delay_s) {
    /* Like OAI's detector, search the whole zone, even beyond the prefix. */
    merged->max_delay_s = 1.0 / 1250;
  }
  if (merged->false_alarm_rate == unset.false_alarm_rate) {
    /* Each ghost costs an RNTI, and noise never reaches OAI's own threshold. */
    const char *text = getenv("NRPRACH_FALSE_ALARM_RATE");
    char *end = NULL;
    merged->false_alarm_rate = text != NULL ? strtod(text, &end) : 1e-9;
    if (text != NULL && (end == text || *end != '\0')) {
      LOG_E(NR_PHY, "nrprach: NRPRACH_FALSE_ALARM_RATE is '%s', but must be 1e-9 to 0.1\n", text);
      return false;
    }
  }
  return true;
}

nrprach_detector *nrprach_oai_detector_new(const PHY_VARS_gNB *gNB,
                                           const nrprach_options *options) {
  nrprach_options settings;
  if (!merge_options(options, &settings)) {
    return NULL;
  }
  settings.max_ports = gNB->gNB_config.carrier_config.num_rx_ant.value;

  /* The cell comes with each PDU. Format 0 leaves room for both lengths. */
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  nrprach_detector *detector = NULL;
  nrprach_error error;
  if (nrprach_detector_new(&cell, &settings, &detector, &error)) {
    LOG_E(NR_PHY, "nrprach: %s\n", error.message);
  }
  return detector;
}

static nrprach_oai_preamble to_preamble(uint32_t index, double delay_s, float energy_db,
                                        uint32_t mu) {
  nrprach_oai_preamble preamble = {.index = index,
                                   .energy_tenth_db = lrintf(10 * fmaxf(energy_db, 0))};
  /* The detector's delays are finite, and it has accepted this numerology. */
  nrprach_timing_advance(delay_s, mu, &preamble.timing_advance, NULL);
  return preamble;
}

/* Returns how many readings it found. */
static int read_report(const nrprach_report *report, uint32_t n_cs, uint32_t mu, float gain_db,
                       nrprach_oai_preamble readings[2]) {
  const nrprach_detection *best = report->best;
  if (best == NULL) {
    return 0;
  }
  readings[0] = to_preamble(best->index, best->delay_s, best->power_db + gain_db, mu);
  if (report->count == 0) {
    return 0;
  }
  const bool is_on_time = n_cs > 0 && best->delay_s > -ON_TIME_LAGS * report->resolution_s &&
                          best->alternative_delay_s > (n_cs - ON_TIME_LAGS) * report->resolution_s;
  if (!best->has_alternative || is_on_time) {
    return 1;
  }
  /* A delay beyond the report's range is cut in the first reading, and true in the second. */
  const bool is_cut = best->delay_s == report->max_delay_s &&
                      best->alternative_index == best->index &&
                      best->alternative_delay_s > report->max_delay_s;
  readings[is_cut ? 0 : 1] =
      to_preamble(best->alternative_index, best->alternative_delay_s, best->power_db + gain_db, mu);
  return is_cut ? 1 : 2;
}

int nrprach_oai_detect_readings(nrprach_detector *detector, const PHY_VARS_gNB *gNB,
                                const nfapi_nr_prach_pdu_t *pdu, int occasion,
                                int16_t *const *antennas, int antenna_count,
                                nrprach_oai_preamble readings[2]) {
  readings[0] = readings[1] = (nrprach_oai_preamble){0};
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
  samples.ports = antenna_count;
  samples.symbols = (const void *const *)antennas;
  samples.bytes = length * sizeof(c16_t);

  const nrprach_report *report;
  if (nrprach_detector_set_cell(detector, &cell) || nrprach_detect(detector, &samples, &report)) {
    return fail(nrprach_detector_error(detector));
  }
  /* OAI's scale is that of the sum, times L over the size of its inverse transform. */
  const float scale = samples.summed_repetitions * length / (is_short ? 256.0f : 1024.0f);
  return read_report(report, cell.n_cs, mu, 20 * log10f(scale), readings);
}

int nrprach_oai_detect(nrprach_detector *detector, const PHY_VARS_gNB *gNB,
                       const nfapi_nr_prach_pdu_t *pdu, int occasion, int16_t *const *antennas,
                       uint16_t *preamble, uint16_t *energy_tenth_db, uint16_t *timing_advance) {
  nrprach_oai_preamble readings[2];
  const int count =
      nrprach_oai_detect_readings(detector, gNB, pdu, occasion, antennas,
                                  gNB->gNB_config.carrier_config.num_rx_ant.value, readings);
  *preamble = readings[0].index;
  *energy_tenth_db = readings[0].energy_tenth_db;
  *timing_advance = readings[0].timing_advance;
  return count > 0 ? 1 : count;
}
