/* Stand-ins for the names of OpenAirInterface's gNB that the adapter uses. */

#ifndef STAND_IN_GNB_H
#define STAND_IN_GNB_H

#include "common.h"

typedef struct {
  uint16_t value;
} setting;

typedef struct {
  setting prach_sequence_length, restricted_set_config, num_prach_fd_occasions;
  struct {
    setting prach_root_sequence_index;
  } num_prach_fd_occasions_list[8];
} nfapi_nr_prach_config_t;

typedef struct {
  uint8_t prach_format, num_prach_ocas, num_ra;
  uint16_t num_cs;
} nfapi_nr_prach_pdu_t;

typedef struct PHY_VARS_gNB_s {
  uint16_t Mod_id;
  NR_DL_FRAME_PARMS frame_parms;
  struct {
    nfapi_nr_prach_config_t prach_config;
    struct {
      setting num_rx_ant;
    } carrier_config;
  } gNB_config;
  struct {
    int16_t **rxsigF;
  } prach_vars;
  int prach_thres, rx_prach;
} PHY_VARS_gNB;

#define start_meas(count) ((void)(count))
#define stop_meas(count) (++*(count))

enum { NUMBER_OF_NR_RU_PRACH_OCCASIONS_MAX = 12 };

typedef struct {
  nfapi_nr_prach_pdu_t pdu;
  int nb_rx;
  c16_t (*prach_buf)[NUMBER_OF_NR_RU_PRACH_OCCASIONS_MAX][839];
} prach_item_t;

#endif
