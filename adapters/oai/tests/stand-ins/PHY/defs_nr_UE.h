/* Stand-ins for the names of OpenAirInterface's nrUE that the adapter uses. */

#ifndef STAND_IN_UE_H
#define STAND_IN_UE_H

#include "common.h"

typedef struct {
  uint8_t prach_format, prach_start_symbol, restricted_set, ra_PreambleIndex;
  uint16_t root_seq_id, num_cs, freq_msg1;
  int16_t prach_tx_power;
} fapi_nr_ul_config_prach_pdu;

typedef struct {
  fapi_nr_ul_config_prach_pdu prach_pdu;
#ifndef NRPRACH_OAI_WITHOUT_AMP
  int16_t amp;
#endif
} NR_UE_PRACH;

typedef struct PHY_VARS_NR_UE_s {
  uint8_t Mod_id;
  NR_DL_FRAME_PARMS frame_parms;
  NR_UE_PRACH *prach_vars[1];
  struct {
    c16_t **txData;
  } common_vars;
  struct {
    struct {
      uint8_t prach_sub_c_spacing;
    } prach_config;
  } nrUE_config;
} PHY_VARS_NR_UE;

#endif
