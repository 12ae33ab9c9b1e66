/* Detects the preambles of one occasion in a recording of one antenna.
 *
 *   cc recording.c $(pkg-config --cflags --libs nrprach) -lm
 *   ./a.out uplink.ci16 rate=30720000 first_subcarrier=-419 format=0 root_index=0 zcz=12
 */

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <nrprach.h>

static const char USAGE[] =
    "usage: recording FILE rate=HZ first_subcarrier=K [NAME=VALUE ...]\n"
    "  FILE              I then Q, as int16 if it ends in .ci16 or float if in .cf32\n"
    "  rate              the sample rate in Hz\n"
    "  first_subcarrier  the sequence's first, in PRACH subcarriers from 0 Hz\n"
    "  start             the sample at which the prefix begins (0)\n"
    "  prefix            the prefix in samples (the format's)\n"
    "  advance           starts the transform this many samples inside the prefix (0)\n"
    "  format            0 to 3, A1 to A3, B1 to B4, C0 or C2 (0)\n"
    "  scs_hz, length, root_index, restricted_set, zcz  as in nrprach_cell";

static void fail(const char *subject, const char *message) {
  fprintf(stderr, "%s: %s\n", subject, message);
  exit(EXIT_FAILURE);
}

/* The value, if `argument` is `name=value`. */
static const char *value_of(const char *argument, const char *name) {
  size_t len = strlen(name);
  return strncmp(argument, name, len) == 0 && argument[len] == '=' ? argument + len + 1 : NULL;
}

/* Each of these three reads `argument` if it sets `name`, and says whether it did. */
static int read_real(const char *argument, const char *name, double *field) {
  const char *text = value_of(argument, name);
  char *end;
  if (!text) return 0;
  *field = strtod(text, &end);
  if (end == text || *end || !isfinite(*field)) fail(argument, "must be a number");
  return 1;
}

static int read_count(const char *argument, const char *name, uint32_t *field) {
  double value;
  if (!read_real(argument, name, &value)) return 0;
  if (value < 0 || value >= UINT32_MAX || value != floor(value))
    fail(argument, "must be a whole number from 0 to 4294967294");
  *field = (uint32_t)value;
  return 1;
}

static int read_format(const char *argument, const char *name, nrprach_format *field) {
  static const char *const names[] = {"0",  "1",  "2",  "3",  "A1", "A2", "A3",
                                      "B1", "B2", "B3", "B4", "C0", "C2"};
  const char *text = value_of(argument, name);
  if (!text) return 0;
  for (*field = NRPRACH_FORMAT_0; strcmp(text, names[*field]) != 0; ++*field)
    if (*field == NRPRACH_FORMAT_C2) fail(argument, "must be 0 to 3, A1 to A3, B1 to B4, C0 or C2");
  return 1;
}

/* Reads `len` samples from sample `start` on. Zeros stand in for any that the file lacks. */
static void *read_samples(const char *path, size_t size, uint32_t start, size_t len) {
  void *samples = calloc(len, size);
  FILE *file = fopen(path, "rb");
  if (!samples || !file || fseek(file, (long)(start * size), SEEK_SET) != 0)
    fail(path, strerror(errno));
  size_t got = fread(samples, size, len, file);
  if (ferror(file)) fail(path, strerror(errno));
  if (got == 0) fail(path, "ends before the occasion starts");
  if (got < len) fprintf(stderr, "%s: ends %zu samples before the occasion does\n", path, len - got);
  fclose(file);
  return samples;
}

int main(int argc, char **argv) {
  nrprach_cell cell;
  nrprach_placement placement;
  nrprach_demodulator_options options;
  nrprach_cell_init(&cell, sizeof cell);
  nrprach_placement_init(&placement, sizeof placement);
  nrprach_demodulator_options_init(&options, sizeof options);
  uint32_t rate_hz = 0, start = 0;
  placement.first_subcarrier[0] = NAN;
  for (int i = 2; i < argc; i++) {
    if (!(read_count(argv[i], "rate", &rate_hz) || read_count(argv[i], "start", &start) ||
          read_real(argv[i], "first_subcarrier", &placement.first_subcarrier[0]) ||
          read_real(argv[i], "prefix", &placement.prefix_samples) ||
          read_count(argv[i], "advance", &options.window_advance_samples) ||
          read_format(argv[i], "format", &cell.format) ||
          read_count(argv[i], "scs_hz", &cell.scs_hz) ||
          read_count(argv[i], "length", &cell.length) ||
          read_count(argv[i], "root_index", &cell.root_index) ||
          read_count(argv[i], "restricted_set", &cell.restricted_set) ||
          read_count(argv[i], "zcz", &cell.zcz)))
      fail(argv[i], USAGE);
  }
  if (rate_hz == 0 || isnan(placement.first_subcarrier[0])) fail("missing arguments", USAGE);
  const char *path = argv[1], *suffix = strrchr(path, '.');
  int integers = suffix && strcmp(suffix, ".ci16") == 0;
  if (!integers && !(suffix && strcmp(suffix, ".cf32") == 0)) fail(path, "must end in .ci16 or .cf32");

  nrprach_error error;
  nrprach_demodulator *demodulator;
  nrprach_detector *detector;
  nrprach_samples occasion;
  uint32_t length;
  nrprach_samples_init(&occasion, sizeof occasion);
  if (nrprach_cell_shape(&cell, &length, &occasion.repetitions, &error) != NRPRACH_OK ||
      nrprach_demodulator_new(&cell, rate_hz, &options, &demodulator, &error) != NRPRACH_OK ||
      nrprach_detector_new(&cell, NULL, &detector, &error) != NRPRACH_OK)
    fail(path, error.message);

  size_t samples_len, subcarriers_len;
  if (nrprach_demodulator_buffer_lens(demodulator, &placement, &samples_len, &subcarriers_len) != NRPRACH_OK)
    fail(path, nrprach_demodulator_error(demodulator));
  size_t size = integers ? sizeof(nrprach_ci16) : sizeof(nrprach_cf32);
  void *samples = read_samples(path, size, start, samples_len);
  nrprach_cf32 *subcarriers = calloc(subcarriers_len, sizeof *subcarriers);
  if (!subcarriers) fail(path, strerror(errno));

  nrprach_status status =
      integers ? nrprach_demodulate_i16(demodulator, &placement, samples, samples_len, subcarriers,
                                        subcarriers_len)
               : nrprach_demodulate(demodulator, &placement, samples, samples_len, subcarriers,
                                    subcarriers_len);
  if (status != NRPRACH_OK) fail(path, nrprach_demodulator_error(demodulator));

  const nrprach_report *report;
  occasion.data = subcarriers;
  occasion.bytes = subcarriers_len * sizeof *subcarriers;
  if (nrprach_detect(detector, &occasion, &report) != NRPRACH_OK)
    fail(path, nrprach_detector_error(detector));

  printf("back end %s, RSSI %.1f dB\n", nrprach_backend_name(nrprach_detector_backend(detector)),
         report->rssi_db);
  for (size_t i = 0; i < report->count; i++) {
    const nrprach_detection *found = nrprach_report_get(report, i);
    printf("preamble %u at %.2f us, power %.1f dB, SNR %.1f dB\n", (unsigned)found->index,
           found->delay_s * 1e6, found->power_db, found->snr_db);
  }
  if (report->count == 0) printf("no preamble\n");

  free(subcarriers);
  free(samples);
  nrprach_detector_free(detector);
  nrprach_demodulator_free(demodulator);
  return EXIT_SUCCESS;
}
