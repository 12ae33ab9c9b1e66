/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_srsran.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LENGTH = 839, PREAMBLES = 64, CARRIER_SCS_HZ = 15000, LTE_SHIFT_HZ = 7500 };

/* A phone that is on time measures up to this many lags early, and srsRAN's detector sees none
 * that is so close to the end of its zone. */
static const double ON_TIME_LAGS = 0.2;

struct nrprach_srsran {
  nrprach_modulator *modulator;
  nrprach_receiver *receiver;
  nrprach_cell cell;
  uint32_t sample_rate_hz, carrier_size_rb, preamble_samples, n_cs;
  bool is_nr, adjoins_next[PREAMBLES];
  float gain;
  uint64_t skipped_occasions;
};

/* Once srsRAN has started, ERROR() reaches only its log file, which by default omits this layer. */
static int fail(const char *message) {
  if (is_handler_registered()) {
    fprintf(stderr, "nrprach: %s\n", message);
  }
  ERROR("nrprach: %s", message);
  return SRSRAN_ERROR;
}

/* Gives each field that has the library's default the adapter's own. */
static int merge_options(const nrprach_options *given, const srsran_prach_t *prach,
                         nrprach_options *merged) {
  nrprach_options unset;
  nrprach_options_init(&unset, sizeof unset);
  *merged = given != NULL ? *given : unset;
  merged->max_ports = 1;
  /* Like srsRAN's detector, find all 64 at once, and leave the delay limit to the caller. */
  if (merged->work_limit == unset.work_limit) {
    merged->work_limit = 20;
  }
  if (merged->max_delay_s == unset.max_delay_s) {
    merged->max_delay_s = prach->T_seq;
  }
  if (merged->false_alarm_rate == unset.false_alarm_rate) {
    /* Each ghost costs an RNTI, and noise never reaches srsENB's own threshold. */
    const char *text = getenv("NRPRACH_FALSE_ALARM_RATE");
    char *end = NULL;
    merged->false_alarm_rate = text != NULL ? strtod(text, &end) : 1e-9;
    if (text != NULL && (end == text || *end != '\0')) {
      return fail("NRPRACH_FALSE_ALARM_RATE must be a number from 1e-9 to 0.1");
    }
  }
  return SRSRAN_SUCCESS;
}

/* Whether a preamble's zone begins where that of the next index ends. */
static bool adjoins_next(const nrprach_srsran *a, uint32_t index) {
  uint32_t u[2], shift[2];
  return index + 1 < PREAMBLES && !nrprach_preamble(&a->cell, index, &u[0], &shift[0], NULL) &&
         !nrprach_preamble(&a->cell, index + 1, &u[1], &shift[1], NULL) && u[0] == u[1] &&
         shift[1] - shift[0] == a->n_cs;
}

static int plan(nrprach_srsran *a, const srsran_prach_t *prach, const nrprach_options *options) {
  if (prach->f != 0) {
    return fail("config_idx must be 0 to 15, since NR shares only format 0 with LTE");
  }
  nrprach_cell_init(&a->cell, sizeof a->cell);
  a->cell.root_index = prach->rsi;
  a->cell.zcz = prach->zczc;
  a->cell.restricted_set = prach->hs ? NRPRACH_TYPE_A : NRPRACH_UNRESTRICTED;
  a->sample_rate_hz = prach->N_ifft_ul * CARRIER_SCS_HZ;
  a->carrier_size_rb = (uint32_t)srsran_nof_prb(prach->N_ifft_ul);
  a->preamble_samples = prach->N_cp + prach->N_seq;
  a->n_cs = prach->N_cs;
  a->is_nr = prach->is_nr;
  /* Both of srsRAN's transforms are unitary. */
  a->gain = 1.0f / sqrtf((float)(LENGTH * prach->N_ifft_prach));

  nrprach_options merged;
  if (merge_options(options, prach, &merged) != SRSRAN_SUCCESS) {
    return SRSRAN_ERROR;
  }
  nrprach_error error;
  if (nrprach_modulator_new(&a->cell, a->sample_rate_hz, NRPRACH_BACKEND_AUTO, &a->modulator,
                            &error) ||
      nrprach_receiver_new(&a->cell, a->sample_rate_hz, NULL, &merged, &a->receiver, &error)) {
    return fail(error.message);
  }
  for (uint32_t index = 0; index < PREAMBLES; index++) {
    a->adjoins_next[index] = adjoins_next(a, index);
  }
  return SRSRAN_SUCCESS;
}

/* Detects one preamble, so that the first phone does not wait for the library's code to load. */
static int warm_up(nrprach_srsran *a, uint32_t prefix_samples) {
  cf_t *samples = calloc(a->preamble_samples, sizeof *samples);
  if (samples == NULL) {
    return fail("out of memory");
  }
  uint32_t preambles[PREAMBLES], count;
  const bool failed = nrprach_srsran_generate(a, 1, 0, samples) ||
                      nrprach_srsran_detect(a, 0, samples + prefix_samples,
                                            a->preamble_samples - prefix_samples, preambles, NULL,
                                            NULL, &count);
  free(samples);
  return failed ? SRSRAN_ERROR : SRSRAN_SUCCESS;
}

nrprach_srsran *nrprach_srsran_new(const srsran_prach_t *prach, const nrprach_options *options) {
  nrprach_srsran *a = calloc(1, sizeof *a);
  if (a == NULL) {
    fail("out of memory");
  } else if (plan(a, prach, options) || warm_up(a, prach->N_cp)) {
    nrprach_srsran_free(a);
    return NULL;
  }
  return a;
}

void nrprach_srsran_free(nrprach_srsran *a) {
  if (a != NULL) {
    nrprach_modulator_free(a->modulator);
    nrprach_receiver_free(a->receiver);
    free(a);
  }
}

static int place(const nrprach_srsran *a, uint32_t first_rb, nrprach_placement *placement) {
  nrprach_placement_init(placement, sizeof *placement);
  placement->frequency_shift_hz = a->is_nr ? 0 : LTE_SHIFT_HZ;
  nrprach_error error;
  if (nrprach_cell_first_subcarrier(&a->cell, CARRIER_SCS_HZ, a->carrier_size_rb, first_rb,
                                    &placement->first_subcarrier[0], &error)) {
    return fail(error.message);
  }
  return SRSRAN_SUCCESS;
}

/* Logs the 1st, 2nd, 4th, 8th... */
static void skip_occasion(nrprach_srsran *a) {
  const uint64_t count = ++a->skipped_occasions;
  if ((count & (count - 1)) == 0) {
    char message[sizeof(nrprach_error) + 64];
    snprintf(message, sizeof message, "skipped an occasion (%" PRIu64 " so far): %s", count,
             nrprach_receiver_error(a->receiver));
    fail(message);
  }
}

typedef struct {
  const nrprach_detection *peak;
  double delay_s;
} reading;

/* Lists every reading of each peak by index, since the MAC answers them all. A peak's likelier
 * reading is never displaced by another's alternative. */
static void read_report(const nrprach_srsran *a, const nrprach_report *report,
                        reading by_index[PREAMBLES]) {
  const double zone_s = a->n_cs * report->resolution_s;
  const double latest_s = zone_s - ON_TIME_LAGS * report->resolution_s;
  for (size_t i = 0; i < report->count; i++) {
    const nrprach_detection *peak = nrprach_report_get(report, i);
    by_index[peak->index] = (reading){peak, peak->delay_s};
    if (!peak->has_alternative) {
      continue;
    }
    /* A delay beyond the report's range is cut in the first reading, and true in the second. */
    if (peak->delay_s == report->max_delay_s && peak->alternative_index == peak->index &&
        peak->alternative_delay_s > report->max_delay_s) {
      by_index[peak->index].delay_s = peak->alternative_delay_s;
    }
    /* The report has room for one alternative. If that is an alias, either may be early too. */
    const uint32_t indices[] = {peak->index, peak->alternative_index};
    const double delays_s[] = {peak->delay_s, peak->alternative_delay_s};
    for (size_t r = 0; r < 2; r++) {
      if (delays_s[r] < latest_s && by_index[indices[r]].peak == NULL) {
        by_index[indices[r]] = (reading){peak, delays_s[r]};
      }
      if (delays_s[r] + zone_s < latest_s && a->adjoins_next[indices[r]] &&
          by_index[indices[r] + 1].peak == NULL) {
        by_index[indices[r] + 1] = (reading){peak, delays_s[r] + zone_s};
      }
    }
  }
}

int nrprach_srsran_detect(nrprach_srsran *a, uint32_t first_rb, const cf_t *samples,
                          uint32_t samples_len, uint32_t *preambles, float *delays_s,
                          float *peak_to_mean, uint32_t *count) {
  *count = 0;
  nrprach_placement placement;
  if (place(a, first_rb, &placement) != SRSRAN_SUCCESS) {
    return SRSRAN_ERROR;
  }
  placement.prefix_samples = 0;
  const nrprach_cf32 *antenna = (const nrprach_cf32 *)samples;
  const nrprach_status status = nrprach_receive(a->receiver, &placement, &antenna, 1, samples_len);
  if (status == NRPRACH_NON_FINITE || status == NRPRACH_INTERNAL) {
    /* The next occasion may be sound, and an error would end srsENB's PRACH worker for good. */
    skip_occasion(a);
    return SRSRAN_SUCCESS;
  }
  if (status != NRPRACH_OK) {
    return fail(nrprach_receiver_error(a->receiver));
  }

  const nrprach_report *report = nrprach_receiver_report(a->receiver, 0);
  reading by_index[PREAMBLES] = {{NULL, 0}};
  read_report(a, report, by_index);
  for (uint32_t index = 0; index < PREAMBLES; index++) {
    const reading *found = &by_index[index];
    if (found->peak == NULL) {
      continue;
    }
    preambles[*count] = index;
    if (delays_s != NULL) {
      /* The caller turns this into an unsigned timing advance. */
      delays_s[*count] = found->delay_s > 0 ? (float)found->delay_s : 0;
    }
    if (peak_to_mean != NULL) {
      peak_to_mean[*count] = LENGTH * powf(10, (found->peak->power_db - report->rssi_db) / 10);
    }
    ++*count;
  }
  return SRSRAN_SUCCESS;
}

int nrprach_srsran_generate(nrprach_srsran *a, uint32_t preamble, uint32_t first_rb,
                            cf_t *samples) {
  nrprach_placement placement;
  if (place(a, first_rb, &placement) != SRSRAN_SUCCESS) {
    return SRSRAN_ERROR;
  }
  if (nrprach_modulate_preamble(a->modulator, &placement, preamble, a->gain,
                                (nrprach_cf32 *)samples, a->preamble_samples)) {
    return fail(nrprach_modulator_error(a->modulator));
  }
  return SRSRAN_SUCCESS;
}
