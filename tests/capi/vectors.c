/* Other people's recordings, waveforms and sequences, through the shared library. */

#include <math.h>

#include "data.h"

static nrprach_error error;

/* Both halves of a mixed format, such as A1/B1, have the same preambles, so the first serves. */
static nrprach_cell cell_of(const csv *row, const char *root_column, uint32_t short_scs_hz) {
  const char *names = "0  1  2  3  A1 A2 A3 B1 B2 B3 B4 C0 C2 ", *format = text(row, "format");
  char name[4];
  snprintf(name, sizeof name, "%-3.2s", format);
  const char *place = strstr(names, name);
  REQUIRE(place, "unknown format %s", format);

  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.format = (nrprach_format)(place - names) / 3;
  if (cell.format >= NRPRACH_FORMAT_A1) cell.scs_hz = short_scs_hz;
  cell.root_index = whole(row, root_column);
  cell.zcz = whole(row, "zcz");
  return cell;
}

/* One occasion of a file, and how to receive it. */
typedef struct {
  const char *folder;
  nrprach_cell cell;
  nrprach_placement placement;
  uint32_t advance_samples;
  size_t padding_bytes;
  double tolerance_us;
} reception;

static reception reception_of(const csv *row, const char *folder, uint32_t short_scs_hz) {
  reception rx = {.folder = folder, .cell = cell_of(row, "root_index", short_scs_hz)};
  nrprach_placement_init(&rx.placement, sizeof rx.placement);
  rx.placement.start_samples = real(row, "cp_start");
  rx.placement.first_subcarrier[0] = real(row, "first_subcarrier");
  return rx;
}

static void demodulate(const csv *row, const reception *rx, nrprach_backend backend,
                       nrprach_cf32 *out, size_t out_len) {
  nrprach_demodulator_options options;
  nrprach_demodulator_options_init(&options, sizeof options);
  options.backend = backend;
  options.window_advance_samples = rx->advance_samples;
  nrprach_demodulator *demodulator;
  MUST(nrprach_demodulator_new(&rx->cell, whole(row, "sample_rate"), &options, &demodulator, &error),
       error.message);

  size_t bytes;
  void *samples = load(rx->folder, text(row, "file"), rx->padding_bytes, &bytes);
  MUST(strcmp(text(row, "layout"), "ci16le") == 0
           ? nrprach_demodulate_i16(demodulator, &rx->placement, samples, bytes / 4, out, out_len)
           : nrprach_demodulate(demodulator, &rx->placement, samples, bytes / 8, out, out_len),
       nrprach_demodulator_error(demodulator));
  free(samples);
  nrprach_demodulator_free(demodulator);
}

/* Every back end must report the row's preamble alone, or nothing if the row has none. */
static void expect_the_rows_preamble(const csv *row, const reception *rx) {
  static nrprach_cf32 subcarriers[12 * 839];
  EACH_BACKEND(backend) {
    if (!nrprach_backend_available(backend)) continue;
    demodulate(row, rx, backend, subcarriers, sizeof subcarriers / sizeof *subcarriers);

    nrprach_options options;
    nrprach_options_init(&options, sizeof options);
    options.backend = backend;
    nrprach_detector *detector;
    MUST(nrprach_detector_new(&rx->cell, &options, &detector, &error), error.message);
    CHECK(nrprach_detector_backend(detector) == backend, "%s", nrprach_backend_name(backend));

    nrprach_samples samples;
    uint32_t length;
    nrprach_samples_init(&samples, sizeof samples);
    MUST(nrprach_cell_shape(&rx->cell, &length, &samples.repetitions, &error), error.message);
    samples.data = subcarriers;
    samples.bytes = sizeof subcarriers;
    const nrprach_report *report;
    MUST(nrprach_detect(detector, &samples, &report), nrprach_detector_error(detector));

    char where[128];
    snprintf(where, sizeof where, "%s from %s, advance %u, %s", text(row, "file"),
             text(row, "cp_start"), (unsigned)rx->advance_samples, nrprach_backend_name(backend));
    size_t expected = *text(row, "preamble") != '\0';
    CHECK(report->count == expected, "%s: %zu detections", where, report->count);
    const nrprach_detection *found = nrprach_report_get(report, 0);
    if (expected && found) {
      double delay_us = found->delay_s * 1e6;
      CHECK(found->index == whole(row, "preamble"), "%s: preamble %u", where, (unsigned)found->index);
      CHECK(fabs(delay_us - real(row, "delay_us")) <= rx->tolerance_us, "%s: %g us", where, delay_us);
    }
    nrprach_detector_free(detector);
  }
}

/* Two files end 3.125 us too soon, so each is read both ways: with zeros after it, and early. */
static void a_recording_gives_its_preamble_alone(const csv *row) {
  reception rx = reception_of(row, "lte_captures", 0);
  uint32_t shortfall = whole(row, "sample_rate") / 320000;
  rx.tolerance_us = 0.1;
  rx.padding_bytes = shortfall * sizeof(nrprach_ci16);
  expect_the_rows_preamble(row, &rx);
  rx.padding_bytes = 0;
  rx.advance_samples = shortfall;
  expect_the_rows_preamble(row, &rx);
}

static void a_matlab_waveform_gives_its_preamble_at_zero_delay(const csv *row) {
  reception rx = reception_of(row, "matlab_5g", 1000 * whole(row, "prach_scs_khz"));
  rx.placement.prefix_samples = real(row, "cp_samples");
  rx.tolerance_us = 0.001; /* There is no noise: this is under 1% of a lag. */
  expect_the_rows_preamble(row, &rx);
}

static void a_sequence_matches_ocudu(const csv *row) {
  nrprach_cell cell = cell_of(row, "root_sequence_index", 30000);
  uint32_t length = whole(row, "l_ra"), u, shift;
  MUST(nrprach_preamble(&cell, whole(row, "preamble_index"), &u, &shift, &error), error.message);
  size_t bytes;
  nrprach_cf32 ours[839], *theirs = load("ocudu_sequences", text(row, "file"), 0, &bytes);
  REQUIRE(bytes == length * sizeof *theirs, "%s has %zu bytes", text(row, "file"), bytes);

  EACH_BACKEND(backend) {
    if (!nrprach_backend_available(backend)) continue;
    nrprach_zc *zc;
    MUST(nrprach_zc_new(length, backend, &zc, &error), error.message);
    memset(ours, 0xff, sizeof ours);
    MUST(nrprach_zc_spectrum(zc, u, shift, ours, 839), nrprach_zc_error(zc));
    /* Ours may be 1e-6 of the magnitude from the definition, and theirs are within 6.3e-7. */
    double bound = 1.63e-6 * sqrt(length);
    unsigned close = 0;
    for (size_t k = 0; k < length; k++)
      close += hypot(ours[k].re - theirs[k].re, ours[k].im - theirs[k].im) <= bound;
    CHECK(close == length, "%s, %s: %u values match", text(row, "file"),
          nrprach_backend_name(backend), close);
    nrprach_zc_free(zc);
  }
  free(theirs);
}

int main(void) {
  const char *data = getenv("NRPRACH_TEST_DATA");
  if (!data || !*data) {
    fprintf(stderr, "left out: vectors needs NRPRACH_TEST_DATA\n");
    return EXIT_SUCCESS;
  }
  each_row("lte_captures", "index.csv", 7, a_recording_gives_its_preamble_alone);
  each_row("matlab_5g", "index.csv", 11, a_matlab_waveform_gives_its_preamble_at_zero_delay);
  each_row("ocudu_sequences", "index.csv", 24, a_sequence_matches_ocudu);
  return conclude("vectors");
}
