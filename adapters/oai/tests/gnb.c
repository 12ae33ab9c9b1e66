/* The gNB's end, driven as the installed code drives it, with synthetic occasions. */

#include <complex.h>
#include <math.h>

#include "../nrprach_oai_gnb.h"
#include "../nrprach_oai_hooks.h"
#include "check.h"

enum { FAPI_0 = 0, FAPI_A1 = 4, FAPI_A2 = 5, ROOM = 4 };

static PHY_VARS_gNB gNB;
static nfapi_nr_prach_pdu_t pdu;
static int length, frame;
static double scs_hz;
static c16_t rows[2][NUMBER_OF_NR_RU_PRACH_OCCASIONS_MAX][839];
static c16_t *const samples = rows[0][0];
static int16_t *const antennas[] = {(int16_t *)rows[0][0]};
static nrprach_oai_preamble answers[8];

/* One antenna at 30 kHz, and one occasion a slot. */
static void set_cell(int format, int root_index, int n_cs) {
  gNB = (PHY_VARS_gNB){.frame_parms.numerology_index = 1, .prach_thres = 150};
  gNB.gNB_config.carrier_config.num_rx_ant.value = 1;
  nfapi_nr_prach_config_t *config = &gNB.gNB_config.prach_config;
  config->prach_sequence_length.value = format > 3;
  config->num_prach_fd_occasions.value = 1;
  config->num_prach_fd_occasions_list[0].prach_root_sequence_index.value = root_index;
  pdu = (nfapi_nr_prach_pdu_t){.prach_format = format, .num_prach_ocas = 1, .num_cs = n_cs};
  length = format > 3 ? 139 : 839;
  scs_hz = format > 3 ? 30000 : 1250;
  srand48(1);
}

static void start(int format, int root_index, int n_cs) {
  set_cell(format, root_index, n_cs);
  CHECK(nrprach_oai_gnb_start(&gNB));
}

/* Its RMS is 100. */
static void fill_with_noise(void) {
  for (int k = 0; k < length; k++) {
    const double complex z = 100 * sqrt(-log(1 - drand48())) * cexp(2 * M_PI * I * drand48());
    samples[k] = (c16_t){lrint(creal(z)), lrint(cimag(z))};
  }
}

/* Adds a preamble of the cell, from TS 38.211 clause 6.3.3.1. */
static void add_phone(int index, double snr_db, double delay_s, double offset_hz) {
  const int shifts = length / pdu.num_cs;
  const int roots[2][19] = {{129, 710, 140, 699, [18] = 60}, {1, 138, 2, 137}};
  const nfapi_nr_prach_config_t *config = &gNB.gNB_config.prach_config;
  const int root = config->num_prach_fd_occasions_list[0].prach_root_sequence_index.value;
  CHECK(root + index / shifts < 19);
  const int u = roots[length == 139][root + index / shifts], shift = index % shifts * pdu.num_cs;
  static nrprach_cf32 spectrum[839];
  nrprach_zc *zc;
  CHECK(nrprach_zc_new(length, NRPRACH_BACKEND_AUTO, &zc, NULL) == NRPRACH_OK);
  CHECK(nrprach_zc_spectrum(zc, u, shift, spectrum, length) == NRPRACH_OK);
  nrprach_zc_free(zc);
  const double magnitude = 100 * pow(10, snr_db / 20) / sqrt(length);
  static double complex delayed[839];
  for (int k = 0; k < length; k++) {
    delayed[k] = (spectrum[k].re + I * spectrum[k].im) * cexp(-2 * M_PI * I * k * scs_hz * delay_s);
  }
  /* An offset leaks each subcarrier into the others. */
  const double offset = offset_hz / scs_hz;
  const double complex leak = cexp(M_PI * I * offset) * sin(M_PI * offset) / M_PI;
  for (int k = 0; k < length; k++) {
    double complex z = offset == 0 ? delayed[k] : 0;
    for (int from = 0; offset != 0 && from < length; from++) {
      z += delayed[from] * leak / (offset + from - k);
    }
    samples[k].r += lrint(magnitude * creal(z));
    samples[k].i += lrint(magnitude * cimag(z));
  }
}

static void one_phone(int index, double snr_db, double delay_s, double offset_hz) {
  fill_with_noise();
  add_phone(index, snr_db, delay_s, offset_hz);
}

static int collect(bool oai_found) {
  int count = 0;
  while (nrprach_oai_next(&gNB, oai_found, &answers[count].index, &answers[count].energy_tenth_db,
                          &answers[count].timing_advance)) {
    CHECK(++count < 8);
  }
  return count;
}

/* Returns the number of indications. */
static int indicate(int occasion, int room) {
  CHECK(nrprach_oai_search(&gNB, &pdu, frame, occasion, room, antennas));
  return collect(false);
}

static bool has_answer(int count, int index, int timing_advance) {
  for (int i = 0; i < count; i++) {
    if (answers[i].index == index && abs(answers[i].timing_advance - timing_advance) <= 1) {
      return true;
    }
  }
  return false;
}

static int count_ghosts(nrprach_detector *detector, int occasions) {
  int ghosts = 0;
  for (int i = 0; i < occasions; i++) {
    fill_with_noise();
    uint16_t index, energy, advance;
    ghosts += nrprach_oai_detect(detector, &gNB, &pdu, 0, antennas, &index, &energy, &advance);
  }
  return ghosts;
}

/* The library's own rate would give about 9 ghosts here. */
static void default_gives_no_ghosts_with_or_without_options(void) {
  set_cell(FAPI_A2, 0, 34);
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.calibration_delay_s = 1e-7;
  for (int given = 0; given < 2; given++) {
    nrprach_detector *detector = nrprach_oai_detector_new(&gNB, given ? &options : NULL);
    CHECK(count_ghosts(detector, 10000) == 0);
    nrprach_detector_free(detector);
  }
}

static void rate_comes_from_the_options_or_else_the_environment(void) {
  set_cell(FAPI_A2, 0, 34);
  setenv("NRPRACH_FALSE_ALARM_RATE", "0.1", 1);
  nrprach_detector *detector = nrprach_oai_detector_new(&gNB, NULL);
  CHECK(count_ghosts(detector, 300) > 10);
  nrprach_detector_free(detector);
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.false_alarm_rate = 1e-6;
  detector = nrprach_oai_detector_new(&gNB, &options);
  CHECK(count_ghosts(detector, 300) == 0);
  nrprach_detector_free(detector);
}

static void wrong_settings_stop_the_start(void) {
  set_cell(FAPI_A2, 0, 34);
  const char *rates[] = {"", "often", "0,001", "1e-3x", "nan", "0", "0.5"};
  for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
    last_log[0] = '\0';
    setenv("NRPRACH_FALSE_ALARM_RATE", rates[i], 1);
    CHECK(!nrprach_oai_gnb_start(&gNB) && logged("must be 1e-9 to 0.1"));
  }
  setenv("NRPRACH_USE", "yes", 1);
  CHECK(!nrprach_oai_gnb_start(&gNB) && logged("auto, always or never"));
}

static void start_says_that_the_threshold_is_unused(void) {
  start(FAPI_A2, 0, 34);
  CHECK(log_lines == 1 && logged("prach_dtx_threshold (150) is unused"));
}

/* With 19 dB of energy over the noise. OAI needs 21 dB at the lowest threshold of its examples. */
static void weak_phones_are_found_from_the_first_occasion(void) {
  const int formats[] = {FAPI_0, FAPI_A2};
  for (int i = 0; i < 2; i++) {
    start(formats[i], 0, formats[i] == FAPI_0 ? 26 : 34);
    for (int trial = 0; trial < 50; trial++) {
      one_phone(trial % 16, 19 - 10 * log10(length), 4e-6, 0);
      CHECK(has_answer(indicate(0, ROOM), trial % 16, 15));
    }
    CHECK(gNB.rx_prach == 50);
  }
}

/* A1's prefix is 4.7 us, and the zone 16.5 us. */
static void phone_beyond_the_prefix_is_found_with_or_without_options(void) {
  set_cell(FAPI_A1, 0, 69);
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.false_alarm_rate = 1e-4;
  one_phone(5, 10, 12e-6, 0);
  for (int given = 0; given < 2; given++) {
    nrprach_detector *detector = nrprach_oai_detector_new(&gNB, given ? &options : NULL);
    uint16_t index, energy, advance;
    CHECK(nrprach_oai_detect(detector, &gNB, &pdu, 0, antennas, &index, &energy, &advance) == 1);
    CHECK(index == 5 && advance == 46);
    /* OAI's scale: 50 dB a subcarrier, less 5.3 dB for L over 256. */
    CHECK(abs(energy - 447) <= 5);
    nrprach_detector_free(detector);
  }
}

static void phone_at_the_end_of_its_zone_gets_both_readings(void) {
  start(FAPI_0, 0, 26);
  one_phone(10, 0, 24e-6, 0);
  CHECK(indicate(0, ROOM) == 2 && has_answer(2, 10, 92) && has_answer(2, 9, 0));
}

/* This root's d_u is 14, so one of the offsets puts the alias in the phone's own zone. */
static void alias_in_the_same_zone_does_not_replace_a_late_delay(void) {
  for (int sign = -1; sign <= 1; sign += 2) {
    start(FAPI_0, 18, 26);
    one_phone(0, 10, 23.45e-6, sign * 400);
    CHECK(has_answer(indicate(0, ROOM), 0, 90));
  }
}

static void phone_off_frequency_gets_both_readings(void) {
  for (int sign = -1; sign <= 1; sign += 2) {
    start(FAPI_0, 0, 13);
    one_phone(10, 0, 5e-6, sign * 750);
    CHECK(indicate(0, ROOM) == 2 && answers[1].index == 10 && has_answer(2, 10, 19));
  }
}

static void phone_on_time_gets_one_answer(void) {
  start(FAPI_0, 0, 26);
  for (int trial = 0; trial < 20; trial++) {
    one_phone(10, 0, 0, 0);
    CHECK(indicate(0, ROOM) == 1 && has_answer(1, 10, 0));
  }
  /* OAI's UE comes a sample early at 15.36 MHz. */
  start(FAPI_A2, 0, 34);
  one_phone(9, 20, -65e-9, 0);
  CHECK(indicate(0, ROOM) == 1 && has_answer(1, 9, 0));
}

static void first_preamble_of_a_root_is_found_to_the_end_of_its_zone(void) {
  start(FAPI_0, 0, 26);
  one_phone(32, 0, 24e-6, 0);
  CHECK(indicate(0, ROOM) == 1 && has_answer(1, 32, 92));
  start(FAPI_A2, 0, 34);
  one_phone(4, 10, 7.9e-6, 0);
  CHECK(indicate(0, ROOM) == 1 && has_answer(1, 4, 30));
}

/* With room for one, as in 2024, and for both. */
static void other_reading_goes_first_when_the_phone_tries_again(void) {
  const int frames[] = {1020, 1022, 1023, 30, 32, 200}, firsts[] = {9, 10, 9, 10, 9, 9};
  for (int room = 1; room <= 2; room++) {
    start(FAPI_0, 0, 26);
    one_phone(10, 0, 24e-6, 0);
    for (int i = 0; i < 6; i++) {
      frame = frames[i];
      CHECK(indicate(0, room) == room && answers[0].index == firsts[i]);
    }
  }
}

static void second_reading_leaves_a_place_for_each_later_occasion(void) {
  start(FAPI_A2, 0, 34);
  pdu.num_prach_ocas = 3;
  one_phone(5, 10, 7.9e-6, 0);
  CHECK(indicate(0, ROOM) == 2 && indicate(1, 2) == 1 && indicate(2, 1) == 1);
  CHECK(indicate(2, 2) == 2 && indicate(0, 1) == 1 && indicate(2, 0) == 0);
}

static void only_the_strongest_phone_is_answered(void) {
  start(FAPI_0, 0, 26);
  one_phone(10, 17, 4e-6, 0);
  add_phone(40, 20, 8e-6, 0);
  CHECK(indicate(0, ROOM) == 1 && has_answer(1, 40, 31));
}

static void rows_of_an_item_are_antennas(void) {
  set_cell(FAPI_A2, 0, 34);
  gNB.gNB_config.carrier_config.num_rx_ant.value = 4;
  CHECK(nrprach_oai_gnb_start(&gNB));
  pdu.num_prach_ocas = 3;
  one_phone(7, 10, 4e-6, 0);
  memcpy(rows[1][2], samples, sizeof rows[1][2]);
  fill_with_noise();
  memcpy(rows[0][2], samples, sizeof rows[0][2]);
  CHECK(nrprach_oai_search_rows(&gNB, &pdu, frame, 2, ROOM, rows[0][2], sizeof rows[0], 2));
  CHECK(collect(false) == 1 && has_answer(1, 7, 15));
  CHECK(nrprach_oai_search_rows(&gNB, &pdu, frame, 2, ROOM, rows[0][2], sizeof rows[0], 1));
  CHECK(collect(true) == 0);
}

/* Integers cannot be NaN. These are the worst that a radio can give. */
static void silence_and_stuck_samples_give_nothing(void) {
  start(FAPI_0, 0, 26);
  const int16_t values[] = {0, -1, INT16_MAX, INT16_MIN};
  for (int i = 0; i < 4; i++) {
    for (int k = 0; k < length; k++) {
      samples[k] = (c16_t){values[i], values[i]};
    }
    CHECK(indicate(0, ROOM) == 0);
  }
  CHECK(log_lines == 1);
}

static void failure_is_logged_ever_more_rarely_and_left_to_oai(void) {
  start(FAPI_A2, 0, 34);
  one_phone(7, 10, 4e-6, 0);
  log_lines = 0;
  pdu.num_ra = 1;
  for (int i = 0; i < 1000; i++) {
    CHECK(!nrprach_oai_search(&gNB, &pdu, frame, 0, ROOM, antennas));
    answers[0].index = 42;
    CHECK(collect(i % 2) == i % 2 && answers[0].index == 42);
  }
  CHECK(log_lines == 10 && logged("num_ra") && logged("failure 512"));
  pdu.num_ra = 0;
  CHECK(indicate(0, ROOM) == 1 && has_answer(1, 7, 15));
}

static bool takes_over(void) {
  CHECK(nrprach_oai_gnb_start(&gNB));
  return nrprach_oai_search(&gNB, &pdu, frame, 0, ROOM, antennas);
}

static void cells_where_oai_departs_stay_with_it(void) {
  set_cell(FAPI_0, 255, 26);
  CHECK(takes_over());
  set_cell(FAPI_0, 256, 26);
  CHECK(!takes_over() && logged("8 bits"));
  set_cell(FAPI_0, 22, 26);
  gNB.gNB_config.prach_config.restricted_set_config.value = 1;
  CHECK(!takes_over() && logged("restricted sets"));
  setenv("NRPRACH_USE", "always", 1);
  CHECK(takes_over());
  set_cell(FAPI_0, 0, 26);
  setenv("NRPRACH_USE", "never", 1);
  CHECK(!takes_over());
}

int main(void) {
  run(default_gives_no_ghosts_with_or_without_options);
  run(rate_comes_from_the_options_or_else_the_environment);
  run(wrong_settings_stop_the_start);
  run(start_says_that_the_threshold_is_unused);
  run(weak_phones_are_found_from_the_first_occasion);
  run(phone_beyond_the_prefix_is_found_with_or_without_options);
  run(phone_at_the_end_of_its_zone_gets_both_readings);
  run(alias_in_the_same_zone_does_not_replace_a_late_delay);
  run(phone_off_frequency_gets_both_readings);
  run(phone_on_time_gets_one_answer);
  run(other_reading_goes_first_when_the_phone_tries_again);
  run(second_reading_leaves_a_place_for_each_later_occasion);
  run(only_the_strongest_phone_is_answered);
  run(rows_of_an_item_are_antennas);
  run(silence_and_stuck_samples_give_nothing);
  run(failure_is_logged_ever_more_rarely_and_left_to_oai);
  run(cells_where_oai_departs_stay_with_it);
  run(first_preamble_of_a_root_is_found_to_the_end_of_its_zone);
  puts("The OAI gNB adapter passes.");
}
