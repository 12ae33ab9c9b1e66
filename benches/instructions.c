/* Detects in eight occasions of noise on two ports, for `.ci/neon.sh` to count the instructions.
 *
 *   instructions 0|B4 ZCZ ROUNDS
 *
 * Two runs that differ by one round differ by eight detections.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <nrprach.h>

enum { OCCASIONS = 8, PORTS = 2, MOST_SAMPLES = PORTS * 12 * 139 };

static nrprach_cf32 noise[OCCASIONS][MOST_SAMPLES];

static void fail(const char *message) {
  fprintf(stderr, "instructions: %s\n", message);
  exit(EXIT_FAILURE);
}

/* Nearly Gaussian: the sum of eight bytes. A trace of `rand` and `log` would take too long. */
static float draw(void) {
  static uint64_t state = 0x9e3779b97f4a7c15;
  state ^= state << 13;
  state ^= state >> 7;
  state ^= state << 17;
  uint64_t pairs = (state & 0x00ff00ff00ff00ff) + (state >> 8 & 0x00ff00ff00ff00ff);
  return (float)(pairs * 0x0001000100010001 >> 48) - 1020;
}

int main(int argc, char **argv) {
  if (argc != 4) fail("the arguments are 0 or B4, the zcz and the rounds");
  int is_short = strcmp(argv[1], "B4") == 0;

  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.format = is_short ? NRPRACH_FORMAT_B4 : NRPRACH_FORMAT_0;
  cell.scs_hz = is_short ? 30000 : 1250;
  cell.root_index = 1;
  cell.zcz = (uint32_t)atoi(argv[2]);
  nrprach_error error;
  nrprach_detector *detector;
  if (nrprach_detector_new(&cell, NULL, &detector, &error) != NRPRACH_OK) fail(error.message);

  nrprach_samples samples;
  nrprach_samples_init(&samples, sizeof samples);
  samples.ports = PORTS;
  samples.repetitions = is_short ? 12 : 1;
  size_t count = PORTS * samples.repetitions * (is_short ? 139 : 839);
  samples.bytes = count * sizeof(nrprach_cf32);
  for (int occasion = 0; occasion < OCCASIONS; occasion++) {
    for (size_t n = 0; n < count; n++) {
      noise[occasion][n].re = draw();
      noise[occasion][n].im = draw();
    }
  }

  for (int call = 0; call < OCCASIONS * atoi(argv[3]); call++) {
    const nrprach_report *report;
    samples.data = noise[call % OCCASIONS];
    if (nrprach_detect(detector, &samples, &report) != NRPRACH_OK)
      fail(nrprach_detector_error(detector));
    if (report->count != 0) fail("noise gave a detection");
  }
  nrprach_detector_free(detector);
  return EXIT_SUCCESS;
}
