/* Configures a carrier of 25 RBs at 5.76 MHz, and counts the calls that it would serve. */

#include <nrprach.h>

#include "srsran/srsran.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

unsigned logged_lines, stock_calls;
char last_line[512];

int srsran_nof_prb(uint32_t dft_size) { return 25; }

int srsran_prach_set_cfg(srsran_prach_t *prach, srsran_prach_cfg_t *cfg, uint32_t size_rb) {
  *prach = (srsran_prach_t){.config_idx = cfg->config_idx,
                            .f = cfg->config_idx / 16,
                            .rsi = cfg->root_seq_idx,
                            .zczc = cfg->zero_corr_zone,
                            .is_nr = cfg->is_nr,
                            .hs = cfg->hs_flag,
                            .N_ifft_ul = 384,
                            .N_ifft_prach = 4608,
                            .N_cp = 594,
                            .N_seq = 4608,
                            .T_seq = 800e-6f};
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.zcz = cfg->zero_corr_zone;
  cell.restricted_set = cfg->hs_flag ? NRPRACH_TYPE_A : NRPRACH_UNRESTRICTED;
  return nrprach_cell_n_cs(&cell, &prach->N_cs, NULL) ? SRSRAN_ERROR : SRSRAN_SUCCESS;
}

void srsran_prach_set_detect_factor(srsran_prach_t *prach, float factor) {}

int srsran_prach_detect_offset(srsran_prach_t *prach, uint32_t first_rb, cf_t *samples,
                               uint32_t samples_len, uint32_t *preambles, float *delays_s,
                               float *peak_to_mean, uint32_t *count) {
  stock_calls++;
  *count = 0;
  return SRSRAN_SUCCESS;
}

int srsran_prach_gen(srsran_prach_t *prach, uint32_t preamble, uint32_t first_rb, cf_t *samples) {
  stock_calls++;
  return SRSRAN_SUCCESS;
}

int srsran_prach_free(srsran_prach_t *prach) { return SRSRAN_SUCCESS; }
