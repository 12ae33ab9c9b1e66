/* Calls srsRAN's PRACH functions as srsenb and srsue do, on srsenb's default cell. */

#include <complex.h>
#include <math.h>
#include <string.h>

#include "check.h"
#include "nrprach_srsran.h"

enum { SIZE_RB = 25, FIRST_RB = 4, PREFIX = 594, SEQUENCE = 4608, SUBFRAME = 5760 };
static const double RATE_HZ = 5.76e6;

static srsran_prach_t prach;
/* The samples after the prefix, and what was found in them. */
static cf_t air[SUBFRAME - PREFIX];
static uint32_t count, indices[64];
static float delays_s[64], peaks[64];

static void configure(uint32_t config_idx, uint32_t zcz) {
  srsran_prach_cfg_t cfg = {.config_idx = config_idx, .root_seq_idx = 128, .zero_corr_zone = zcz};
  REQUIRE(srsran_prach_set_cfg(&prach, &cfg, SIZE_RB) == SRSRAN_SUCCESS, "%s", last_line);
}

/* A phone has a power of 1 on each subcarrier. */
static void noise(double snr_db) {
  for (size_t n = 0; n < SEQUENCE; n++) {
    air[n] = sqrt(-log(1 - drand48()) * pow(10, -snr_db / 10)) * cexp(2 * M_PI * I * drand48());
  }
}

/* The delay is rounded to a sample, 0.17 us. */
static void add_phone(uint32_t index, double delay_us, double offset_hz) {
  static cf_t sent[SUBFRAME];
  REQUIRE(srsran_prach_gen(&prach, index, FIRST_RB, sent) == SRSRAN_SUCCESS, "%s", last_line);
  const long delay = lround(delay_us * 1e-6 * RATE_HZ);
  for (long n = 0; n < SEQUENCE; n++) {
    if (PREFIX + n >= delay) {
      air[n] += sent[PREFIX + n - delay] * cexp(2 * M_PI * I * offset_hz * n / RATE_HZ);
    }
  }
}

static int detect(void) {
  return srsran_prach_detect_offset(&prach, FIRST_RB, air, SUBFRAME - PREFIX, indices, delays_s,
                                    peaks, &count);
}

static bool has(uint32_t index, double delay_us) {
  for (uint32_t i = 0; i < count; i++) {
    if (indices[i] == index) return fabs(delays_s[i] * 1e6 - fmax(delay_us, 0)) < 0.3;
  }
  return false;
}

static bool finds(uint32_t index, double delay_us, double offset_hz) {
  noise(10);
  add_phone(index, delay_us, offset_hz);
  return detect() == SRSRAN_SUCCESS && has(index, delay_us);
}

static void a_phone_on_time_gets_one_answer(void) {
  for (uint32_t index = 0; index < 64; index++) {
    CHECK(finds(index, 0, 0) && count == 1, "%u gave %u", index, count);
    CHECK(finds(index, 12, 100) && count == 1, "%u gave %u", index, count);
  }
}

static void a_phone_at_either_end_of_its_zone_keeps_its_index(void) {
  for (uint32_t index = 0; index < 64; index++) {
    CHECK(finds(index, -1, 0) && count <= 2, "%u", index);
    CHECK(finds(index, 24, 0) && count <= 2, "%u", index);
  }
}

static void a_phone_off_frequency_keeps_its_index(void) {
  for (uint32_t index = 0; index < 64; index++) {
    CHECK(finds(index, 8, index % 2 ? 750 : -750) && count <= 2, "%u", index);
    CHECK(finds(index, 8, index % 2 ? -930 : 930) && count <= 2, "%u", index);
  }
  for (uint32_t index = 8; index < 24; index++) {
    CHECK(finds(index, 24, index % 2 ? 750 : -500) && count <= 4, "%u, late too", index);
  }
}

/* This root's d_u is 14, so one of the offsets puts the alias in the phone's own zone. */
static void an_alias_in_the_same_zone_does_not_replace_a_late_delay(void) {
  srsran_prach_cfg_t cfg = {.config_idx = 3, .root_seq_idx = 18, .zero_corr_zone = 5};
  REQUIRE(srsran_prach_set_cfg(&prach, &cfg, SIZE_RB) == SRSRAN_SUCCESS, "%s", last_line);
  CHECK(finds(0, 23.45, 400), "%g s", delays_s[0]);
  CHECK(finds(0, 23.45, -400), "%g s", delays_s[0]);
}

static void a_second_reading_displaces_no_phone(void) {
  noise(10);
  add_phone(6, -1, 0);
  add_phone(7, 5, 0);
  CHECK(detect() == SRSRAN_SUCCESS && count == 2 && has(6, 0) && has(7, 5), "%u", count);
}

static void a_bad_sample_costs_one_occasion_and_few_log_lines(void) {
  const unsigned before = logged_lines;
  for (int occasion = 0; occasion < 100; occasion++) {
    air[100] = occasion % 2 ? NAN : INFINITY;
    count = 1;
    CHECK(detect() == SRSRAN_SUCCESS && count == 0, "%s", last_line);
  }
  CHECK(logged_lines - before == 7 && strstr(last_line, "64 so far"), "%s", last_line);
  CHECK(finds(9, 3, 0), "the next occasion");
}

/* Frees the adapter. */
static unsigned alarms(nrprach_srsran *adapter, unsigned occasions) {
  REQUIRE(adapter != NULL, "%s", last_line);
  unsigned total = 0;
  while (occasions--) {
    noise(0);
    nrprach_srsran_detect(adapter, FIRST_RB, air, SEQUENCE, indices, NULL, NULL, &count);
    total += count > 0;
  }
  nrprach_srsran_free(adapter);
  return total;
}

static void the_environment_sets_the_false_alarm_rate(void) {
  setenv("NRPRACH_FALSE_ALARM_RATE", "0.1", 1);
  const unsigned total = alarms(nrprach_srsran_new(&prach, NULL), 300);
  CHECK(total >= 10 && total <= 50, "%u of 300", total);
  const char *const refused[] = {"", "low", "1e-3x", "0", "0.5", "nan"};
  for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
    setenv("NRPRACH_FALSE_ALARM_RATE", refused[i], 1);
    last_line[0] = '\0';
    CHECK(!nrprach_srsran_new(&prach, NULL) && strstr(last_line, "0.1"), "%s", last_line);
  }
  unsetenv("NRPRACH_FALSE_ALARM_RATE");
}

static void one_option_leaves_the_other_defaults(void) {
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.calibration_delay_s = 2e-6;
  /* The library's own rate would give about 5. */
  CHECK(alarms(nrprach_srsran_new(&prach, &options), 5000) == 0, "the false-alarm rate");

  configure(3, 0);
  nrprach_srsran *adapter = nrprach_srsran_new(&prach, &options);
  noise(10);
  add_phone(5, 150, 0);
  nrprach_srsran_detect(adapter, FIRST_RB, air, SEQUENCE, indices, delays_s, NULL, &count);
  CHECK(has(5, 148), "a phone later than the prefix");
  noise(20);
  for (uint32_t index = 0; index < 48; index++) add_phone(index, 2 + index, 0);
  nrprach_srsran_detect(adapter, FIRST_RB, air, SEQUENCE, indices, delays_s, NULL, &count);
  CHECK(count == 48, "%u of a crowd", count);
  nrprach_srsran_free(adapter);
}

static void another_format_is_left_to_srsran(void) {
  CHECK(stock_calls == 0, "%u", stock_calls);
  configure(19, 5);
  srsran_prach_gen(&prach, 0, FIRST_RB, air);
  detect();
  CHECK(stock_calls == 2, "%u", stock_calls);
}

static void carriers_come_and_go(void) {
  static srsran_prach_t others[100];
  srsran_prach_cfg_t cfg = {.is_nr = true, .zero_corr_zone = 1};
  const unsigned before = stock_calls;
  for (size_t i = 0; i < 100; i++) {
    srsran_prach_set_cfg(&others[i], &cfg, SIZE_RB);
    srsran_prach_gen(&others[i], 0, FIRST_RB, (cf_t[SUBFRAME]){0});
    srsran_prach_free(&others[i]);
  }
  CHECK(stock_calls == before && finds(40, 3, 0), "%u", stock_calls - before);
}

int main(void) {
  void (*const tests[])(void) = {a_phone_on_time_gets_one_answer,
                                 a_phone_at_either_end_of_its_zone_keeps_its_index,
                                 a_phone_off_frequency_keeps_its_index,
                                 an_alias_in_the_same_zone_does_not_replace_a_late_delay,
                                 a_second_reading_displaces_no_phone,
                                 a_bad_sample_costs_one_occasion_and_few_log_lines,
                                 the_environment_sets_the_false_alarm_rate,
                                 one_option_leaves_the_other_defaults,
                                 another_format_is_left_to_srsran,
                                 carriers_come_and_go};
  for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
    srand48((long)i);
    configure(3, 5);
    srsran_prach_set_detect_factor(&prach, 60);
    tests[i]();
  }
  srsran_prach_free(&prach);
  return conclude("srsran_4g");
}
