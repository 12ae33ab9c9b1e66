/* What the linker calls in place of srsRAN's PRACH functions. See nrprach.cmake.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#include <stdio.h>

#include "nrprach_srsran.h"

/* srsRAN's own, which keep the configuration and serve the cells that the adapter refuses. */
__typeof__(srsran_prach_set_cfg) __real_srsran_prach_set_cfg;
__typeof__(srsran_prach_set_detect_factor) __real_srsran_prach_set_detect_factor;
__typeof__(srsran_prach_detect_offset) __real_srsran_prach_detect_offset;
__typeof__(srsran_prach_gen) __real_srsran_prach_gen;
__typeof__(srsran_prach_free) __real_srsran_prach_free;

/* The linker checks no types, so these make the compiler refuse a changed signature. */
__typeof__(srsran_prach_set_cfg) __wrap_srsran_prach_set_cfg;
__typeof__(srsran_prach_set_detect_factor) __wrap_srsran_prach_set_detect_factor;
__typeof__(srsran_prach_detect_offset) __wrap_srsran_prach_detect_offset;
__typeof__(srsran_prach_gen) __wrap_srsran_prach_gen;
__typeof__(srsran_prach_free) __wrap_srsran_prach_free;

/* A program has one srsran_prach_t for each carrier, and any thread may configure one.
 * So `owner` is atomic, and only the thread that is using the owner touches `adapter`. */
enum { MAX_CARRIERS = 32 };
static struct carrier {
  const srsran_prach_t *owner;
  nrprach_srsran *adapter;
} carriers[MAX_CARRIERS];

static struct carrier *carrier_of(const srsran_prach_t *prach) {
  for (size_t i = 0; prach != NULL && i < MAX_CARRIERS; i++) {
    if (__atomic_load_n(&carriers[i].owner, __ATOMIC_ACQUIRE) == prach) {
      return &carriers[i];
    }
  }
  return NULL;
}

static bool attach(const srsran_prach_t *prach) {
  nrprach_srsran *adapter = nrprach_srsran_new(prach, NULL);
  for (size_t i = 0; adapter != NULL && i < MAX_CARRIERS; i++) {
    if (__sync_bool_compare_and_swap(&carriers[i].owner, NULL, prach)) {
      carriers[i].adapter = adapter;
      return true;
    }
  }
  nrprach_srsran_free(adapter);
  return false;
}

static void detach(const srsran_prach_t *prach) {
  struct carrier *carrier = carrier_of(prach);
  if (carrier != NULL) {
    nrprach_srsran_free(carrier->adapter);
    __atomic_store_n(&carrier->owner, NULL, __ATOMIC_RELEASE);
  }
}

int __wrap_srsran_prach_set_cfg(srsran_prach_t *prach, srsran_prach_cfg_t *cfg, uint32_t size_rb) {
  detach(prach);
  const int status = __real_srsran_prach_set_cfg(prach, cfg, size_rb);
  if (status == SRSRAN_SUCCESS) {
    printf("nrprach %s: %s the %s PRACH with config_idx %u, root %u and zcz %u\n",
           nrprach_version_string(), attach(prach) ? "serves" : "leaves to srsRAN",
           prach->is_nr ? "NR" : "LTE", prach->config_idx, prach->rsi, prach->zczc);
  }
  return status;
}

void __wrap_srsran_prach_set_detect_factor(srsran_prach_t *prach, float factor) {
  __real_srsran_prach_set_detect_factor(prach, factor);
  if (carrier_of(prach) != NULL) {
    printf("nrprach: the detect factor (%g) is unused; NRPRACH_FALSE_ALARM_RATE sets the "
           "sensitivity\n",
           factor);
  }
}

int __wrap_srsran_prach_detect_offset(srsran_prach_t *prach, uint32_t first_rb, cf_t *samples,
                                      uint32_t samples_len, uint32_t *preambles, float *delays_s,
                                      float *peak_to_mean, uint32_t *count) {
  const struct carrier *carrier = carrier_of(prach);
  if (carrier == NULL) {
    return __real_srsran_prach_detect_offset(prach, first_rb, samples, samples_len, preambles,
                                             delays_s, peak_to_mean, count);
  }
  return nrprach_srsran_detect(carrier->adapter, first_rb, samples, samples_len, preambles,
                               delays_s, peak_to_mean, count);
}

int __wrap_srsran_prach_gen(srsran_prach_t *prach, uint32_t preamble, uint32_t first_rb,
                            cf_t *samples) {
  const struct carrier *carrier = carrier_of(prach);
  if (carrier == NULL) {
    return __real_srsran_prach_gen(prach, preamble, first_rb, samples);
  }
  return nrprach_srsran_generate(carrier->adapter, preamble, first_rb, samples);
}

int __wrap_srsran_prach_free(srsran_prach_t *prach) {
  detach(prach);
  return __real_srsran_prach_free(prach);
}
