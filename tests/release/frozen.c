/* A program written for the first release. It is built against the recorded interface, so its
 * structs keep their first sizes, and it must work with every later library. Do not update it. */

#include <assert.h>
#include <math.h>
#include <string.h>

#include "recorded.h"

enum { L = 139, REPETITIONS = 12, RATE_HZ = 30720000, SLOT = 15360, DELAY = 31, CANARY = 0x5a };

/* A struct with its defaults, and bytes after it that a newer library must leave alone. */
#define DECLARE(type, name)                                                \
  struct { type value; unsigned char after[64]; } name##_room;             \
  type *name = &name##_room.value;                                         \
  memset(&name##_room, CANARY, sizeof name##_room);                        \
  assert(type##_init(name, sizeof *name) == NRPRACH_OK && INTACT(name))
#define INTACT(name) (name##_room.after[0] == CANARY && name->size == sizeof *name)

int main(void) {
  static nrprach_ci16 air[SLOT];
  static nrprach_cf32 subcarriers[REPETITIONS * L];
  nrprach_error error;
  assert(nrprach_version() >= NRPRACH_VERSION);

  DECLARE(nrprach_schedule_config, config);
  DECLARE(nrprach_occasion, occasion);
  DECLARE(nrprach_cell, cell);
  nrprach_schedule *schedule;
  config->spectrum = NRPRACH_FR1_UNPAIRED;
  config->config_index = 159;
  config->scs_hz = config->carrier_scs_hz = 30000;
  config->carrier_size_rb = 51;
  config->root_index = 1;
  config->zcz = 14;
  assert(nrprach_schedule_new(config, &schedule, &error) == NRPRACH_OK);
  assert(nrprach_schedule_first(schedule, 0, 0, occasion) == NRPRACH_OK && INTACT(occasion));
  assert(occasion->slot == 19 && occasion->ra_rnti == 267);
  assert(nrprach_schedule_cell(schedule, occasion, cell) == NRPRACH_OK && INTACT(cell));
  assert(cell->format == NRPRACH_FORMAT_B4 && cell->n_cs == 46);
  nrprach_schedule_free(schedule);

  DECLARE(nrprach_placement, place);
  nrprach_modulator *modulator;
  assert(nrprach_placement_set_occasions(place, occasion, 1, RATE_HZ, &error) == NRPRACH_OK);
  assert(INTACT(place));
  assert(nrprach_modulator_new(cell, RATE_HZ, NRPRACH_BACKEND_AUTO, &modulator, &error) == NRPRACH_OK);
  assert(nrprach_modulate_preamble_i16(modulator, place, 17, 10, air + DELAY, SLOT - DELAY) == NRPRACH_OK);
  nrprach_modulator_free(modulator);

  DECLARE(nrprach_demodulator_options, demodulation);
  nrprach_demodulator *demodulator;
  assert(nrprach_demodulator_new(cell, RATE_HZ, demodulation, &demodulator, &error) == NRPRACH_OK);
  assert(nrprach_demodulate_i16(demodulator, place, air, SLOT, subcarriers, REPETITIONS * L) == NRPRACH_OK);
  nrprach_demodulator_free(demodulator);

  DECLARE(nrprach_options, options);
  DECLARE(nrprach_samples, samples);
  nrprach_detector *detector;
  const nrprach_report *report;
  samples->data = subcarriers;
  samples->bytes = sizeof subcarriers;
  samples->repetitions = REPETITIONS;
  assert(nrprach_detector_new(cell, options, &detector, &error) == NRPRACH_OK);
  assert(nrprach_detect(detector, samples, &report) == NRPRACH_OK);
  assert(report->count == 1 && nrprach_report_get(report, 0)->index == 17);

  nrprach_detection found[2];
  uint16_t steps;
  memset(found, CANARY, sizeof found);
  assert(nrprach_report_copy(report, found, 1, sizeof *found, &error) == NRPRACH_OK);
  assert(*(unsigned char *)&found[1] == CANARY);
  assert(fabs(found->delay_s * RATE_HZ - DELAY) < 0.1);
  assert(fabs(found->power_db - 10 * log10(10 * 10 * L)) < 0.1);
  assert(nrprach_timing_advance(found->delay_s, 1, &steps, &error) == NRPRACH_OK && steps == 4);

  samples->bytes--;
  assert(nrprach_detect(detector, samples, &report) == NRPRACH_BUFFER_SIZE && report == NULL);
  assert(strlen(nrprach_detector_error(detector)) > 0);
  nrprach_detector_free(detector);
  return 0;
}
