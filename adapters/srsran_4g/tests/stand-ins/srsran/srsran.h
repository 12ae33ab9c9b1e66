/* The names that the adapter takes from srsRAN. */

#ifndef STAND_IN_SRSRAN_H
#define STAND_IN_SRSRAN_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define SRSRAN_API
enum { SRSRAN_SUCCESS = 0, SRSRAN_ERROR = -1 };

typedef float _Complex cf_t;

typedef struct {
  uint32_t config_idx, root_seq_idx, zero_corr_zone;
  bool is_nr, hs_flag;
} srsran_prach_cfg_t;

typedef struct {
  uint32_t config_idx, f, rsi, zczc, N_ifft_ul, N_ifft_prach, N_cs, N_cp, N_seq;
  bool is_nr, hs;
  float T_seq;
} srsran_prach_t;

int srsran_nof_prb(uint32_t);
int srsran_prach_set_cfg(srsran_prach_t *, srsran_prach_cfg_t *, uint32_t);
void srsran_prach_set_detect_factor(srsran_prach_t *, float);
int srsran_prach_detect_offset(srsran_prach_t *, uint32_t, cf_t *, uint32_t, uint32_t *, float *,
                               float *, uint32_t *);
int srsran_prach_gen(srsran_prach_t *, uint32_t, uint32_t, cf_t *);
int srsran_prach_free(srsran_prach_t *);

/* What the tests look at: the log, and the occasions that were left to srsRAN. */
extern unsigned logged_lines, stock_calls;
extern char last_line[512];

#define ERROR(...) (logged_lines++, snprintf(last_line, sizeof last_line, __VA_ARGS__))
#define is_handler_registered() false

#endif
