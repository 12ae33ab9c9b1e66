/* Stand-ins for the few names of OpenAirInterface that the adapter uses at both ends. */

#ifndef STAND_IN_COMMON_H
#define STAND_IN_COMMON_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  int16_t r, i;
} c16_t;

typedef struct {
  uint8_t numerology_index;
  int N_RB_UL;
  uint16_t ofdm_symbol_size, nb_prefix_samples, nb_prefix_samples0, slots_per_subframe;
  uint32_t samples_per_subframe, samples_per_frame;
} NR_DL_FRAME_PARMS;

void record_log(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define LOG_E(component, ...) record_log(__VA_ARGS__)
#define LOG_W LOG_E
#define LOG_I LOG_E

#endif
