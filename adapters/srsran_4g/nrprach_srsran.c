/* SPDX-License-Identifier: MIT OR Apache-2.0 */

#include "nrprach_srsran.h"

#include <math.h>
#include <stdlib.h>

enum { LENGTH = 839, CARRIER_SCS_HZ = 15000, LTE_SHIFT_HZ = 7500 };

struct nrprach_srsran {
  nrprach_modulator *modulator;
  nrprach_receiver *receiver;
  nrprach_cell cell;
  uint32_t sample_rate_hz, carrier_size_rb, preamble_samples;
  bool is_nr;
  float gain;
};

static int fail(const char *message) {
  ERROR("nrprach: %s", message);
  return SRSRAN_ERROR;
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
  a->is_nr = prach->is_nr;
  /* Both of srsRAN's transforms are unitary. */
  a->gain = 1.0f / sqrtf((float)(LENGTH * prach->N_ifft_prach));

  /* Like srsRAN's detector, find all 64 at once, and leave the delay limit to the caller. */
  nrprach_options usual;
  nrprach_options_init(&usual, sizeof usual);
  usual.max_ports = 1;
  usual.work_limit = 20;
  usual.max_delay_s = prach->T_seq;

  nrprach_error error;
  if (nrprach_modulator_new(&a->cell, a->sample_rate_hz, NRPRACH_BACKEND_AUTO, &a->modulator,
                            &error) ||
      nrprach_receiver_new(&a->cell, a->sample_rate_hz, NULL, options != NULL ? options : &usual,
                           &a->receiver, &error)) {
    return fail(error.message);
  }
  return SRSRAN_SUCCESS;
}

nrprach_srsran *nrprach_srsran_new(const srsran_prach_t *prach, const nrprach_options *options) {
  nrprach_srsran *a = calloc(1, sizeof *a);
  if (a == NULL) {
    fail("out of memory");
  } else if (plan(a, prach, options) != SRSRAN_SUCCESS) {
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
  if (nrprach_receive(a->receiver, &placement, &antenna, 1, samples_len)) {
    return fail(nrprach_receiver_error(a->receiver));
  }

  const nrprach_report *report = nrprach_receiver_report(a->receiver, 0);
  const nrprach_detection *by_index[64] = {NULL};
  for (size_t i = 0; i < report->count; i++) {
    by_index[nrprach_report_get(report, i)->index] = nrprach_report_get(report, i);
  }
  for (uint32_t index = 0; index < 64; index++) {
    const nrprach_detection *found = by_index[index];
    if (found == NULL) {
      continue;
    }
    preambles[*count] = index;
    if (delays_s != NULL) {
      /* The caller turns this into an unsigned timing advance. */
      delays_s[*count] = found->delay_s > 0 ? (float)found->delay_s : 0;
    }
    if (peak_to_mean != NULL) {
      peak_to_mean[*count] = LENGTH * powf(10, (found->power_db - report->rssi_db) / 10);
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
