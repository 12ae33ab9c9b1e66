/* A report says what was put into the occasion, and a profile shows what was judged. */

#include <math.h>
#include <string.h>

#include "check.h"

enum { L = 839, N_CS = 46, PORTS = 2, RATE_HZ = 7680000, SUBFRAME = 7680 };

#define TAU 6.283185307179586
#define NEAR(value, expected, tolerance) \
  CHECK(fabs((value) - (expected)) <= (tolerance), "%g is not %g", (double)(value), (double)(expected))

static nrprach_error error;
static nrprach_cell cell;
static uint32_t length, repetitions;
static nrprach_options options;
static nrprach_detector *detector;
static nrprach_cf32 rx[PORTS * 12 * 139];
static uint64_t seed;

static double uniform(void) {
  seed = seed * 6364136223846793005u + 1442695040888963407u;
  return ((double)(seed >> 11) + 0.5) / 9007199254740992.0;
}

static void add(nrprach_cf32 *to, double amplitude, double phase) {
  to->re += (float)(amplitude * cos(phase));
  to->im += (float)(amplitude * sin(phase));
}

static void add_noise(nrprach_cf32 *to, size_t count, double power) {
  for (size_t i = 0; i < count; i++) {
    double amplitude = sqrt(-power * log(uniform()));
    add(&to[i], amplitude, TAU * uniform());
  }
}

/* Starts an occasion of noise at 0 dB. In format 0, a root has 18 preambles N_CS apart. */
static void start(nrprach_format format) {
  nrprach_cell_init(&cell, sizeof cell);
  cell.format = format;
  cell.scs_hz = format == NRPRACH_FORMAT_0 ? 1250 : 30000;
  cell.root_index = 30;
  cell.zcz = 8;
  MUST(nrprach_cell_shape(&cell, &length, &repetitions, &error), error.message);
  MUST(nrprach_detector_configure(detector, &cell, &options), nrprach_detector_error(detector));
  seed = 1;
  memset(rx, 0, sizeof rx);
  add_noise(rx, PORTS * repetitions * length, 1);
}

/* Adds a path with a random phase on each port. */
static void add_sequence(uint32_t u, uint32_t shift, double snr_db, double delay_us) {
  nrprach_cf32 y[L];
  nrprach_zc *zc;
  MUST(nrprach_zc_new(length, NRPRACH_BACKEND_AUTO, &zc, &error), error.message);
  MUST(nrprach_zc_spectrum(zc, u, shift, y, length), nrprach_zc_error(zc));
  nrprach_zc_free(zc);
  for (size_t port = 0; port < PORTS; port++) {
    double phase = TAU * uniform(), step = -TAU * cell.scs_hz * delay_us * 1e-6;
    for (size_t i = 0; i < repetitions * length; i++) {
      size_t k = i % length;
      add(&rx[port * repetitions * length + i], pow(10, snr_db / 20),
          atan2(y[k].im, y[k].re) + phase + step * (double)k);
    }
  }
}

static void add_preamble(uint32_t index, double snr_db, double delay_us) {
  uint32_t u, shift;
  MUST(nrprach_preamble(&cell, index, &u, &shift, &error), error.message);
  add_sequence(u, shift, snr_db, delay_us);
}

static void add_tone(size_t subcarrier, double power_db) {
  for (size_t symbol = 0; symbol < PORTS * repetitions; symbol++)
    add(&rx[symbol * length + subcarrier], pow(10, power_db / 20), 0);
}

static const nrprach_report *detect(void) {
  nrprach_samples samples;
  nrprach_samples_init(&samples, sizeof samples);
  samples.data = rx;
  samples.bytes = sizeof rx;
  samples.ports = PORTS;
  samples.repetitions = repetitions;
  const nrprach_report *report;
  MUST(nrprach_detect(detector, &samples, &report), nrprach_detector_error(detector));
  return report;
}

static const nrprach_detection *only(const nrprach_report *report, uint32_t index) {
  REQUIRE(report->count == 1, "%zu detections in the place of preamble %u", report->count, index);
  CHECK(report->best->index == index, "preamble %u", report->best->index);
  return nrprach_report_get(report, 0);
}

static void a_lone_path_has_nothing_to_remark(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 0, 12);
  const nrprach_report *report = detect();
  const nrprach_detection *found = only(report, 5);
  NEAR(found->first_path_s * 1e6, 12, 0.05);
  NEAR(found->delay_spread_s * 1e6, 0, 0.1);
  CHECK(!found->collision, "a collision");
  CHECK(!found->has_alternative && !found->alternative_index && !found->alternative_delay_s,
        "or preamble %u", found->alternative_index);
  CHECK(!report->truncated && report->truncation == NRPRACH_TRUNCATION_NONE, "%u", report->truncation);
  CHECK(!report->blanked_subcarriers && !report->blanked_duration_s && !report->blanked_repetitions,
        "something was blanked");
  CHECK(!report->foreign_root_count && !report->foreign_roots[0], "u = %u", report->foreign_roots[0]);
}

static void two_phones_on_one_preamble_collide(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 7, 10);
  add_preamble(5, 10, 16);
  const nrprach_detection *found = only(detect(), 5);
  CHECK(found->collision == 1, "%u", found->collision);
  NEAR(found->delay_s * 1e6, 16, 0.1);
  NEAR(found->first_path_s * 1e6, 10, 0.25);
  /* A third and two thirds of the power, 6 us apart. */
  NEAR(found->delay_spread_s * 1e6, 6 * sqrt(2) / 3, 0.2);
}

static void an_early_preamble_may_be_its_neighbour(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 10, -1);
  const nrprach_report *report = detect();
  const nrprach_detection *found = only(report, 5);
  CHECK(found->has_alternative == 1 && found->alternative_index == 6, "%u", found->alternative_index);
  NEAR(found->alternative_delay_s * 1e6, N_CS * report->resolution_s * 1e6 - 1, 0.05);
}

static void foreign_roots_are_named_strongest_first(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 0, 12);
  add_sequence(300, 0, 15, 3);
  add_sequence(411, 0, 25, 7);
  const nrprach_report *report = detect();
  const uint32_t *roots = report->foreign_roots, expected[8] = {411, 300};
  only(report, 5);
  CHECK(report->foreign_root_count == 2 && !memcmp(roots, expected, sizeof expected),
        "%u roots: %u, %u", report->foreign_root_count, roots[0], roots[1]);
}

static void a_tone_is_blanked(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 0, 12);
  add_tone(400, 40);
  const nrprach_report *report = detect();
  only(report, 5);
  NEAR(report->blanked_subcarriers, 2.0, 1); /* Noise beside the tone may be taken for its skirt. */
  CHECK(!report->blanked_duration_s && !report->blanked_repetitions, "more than the tone");
  NEAR(report->noise_db, 0, 0.5);
}

static void a_pulse_is_blanked(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 0, 12);
  /* Twenty of the sequence's L samples in time, 19 us. */
  for (size_t n = 100; n < 120; n++)
    for (size_t port = 0; port < PORTS; port++) {
      double phase = TAU * uniform();
      for (size_t k = 0; k < L; k++) add(&rx[port * L + k], 2, phase - TAU * (double)(n * k) / L);
    }
  const nrprach_report *report = detect();
  only(report, 5);
  /* Its skirts go with it, since the band is limited. */
  CHECK(report->blanked_duration_s >= 19e-6 && report->blanked_duration_s <= 100e-6, "%g s",
        report->blanked_duration_s);
}

static void a_loud_repetition_counts_for_less(void) {
  start(NRPRACH_FORMAT_B4);
  add_preamble(5, 0, 1);
  for (size_t port = 0; port < PORTS; port++) add_noise(&rx[(port * 12 + 7) * length], length, 1000);
  const nrprach_report *report = detect();
  only(report, 5);
  CHECK(report->blanked_repetitions == 1, "%u repetitions", report->blanked_repetitions);
}

static void a_search_that_is_cut_short_says_why(void) {
  options.work_limit = 0;
  start(NRPRACH_FORMAT_0);
  options.work_limit = 1;
  add_preamble(5, 20, 12);
  add_preamble(40, 10, 3);
  const nrprach_report *report = detect();
  only(report, 5);
  CHECK(report->truncated == 1 && report->truncation == NRPRACH_TRUNCATION_WORK_LIMIT, "%u",
        report->truncation);
}

/* The profile peaks at the detection's delay, and is as high there as its metric. */
static void expect_peak(nrprach_detector *from, const nrprach_detection *found) {
  enum { POINTS = 81, MIDDLE = 40 };
  const double step_s = 0.25e-6;
  float profile[POINTS];
  MUST(nrprach_detector_profile(from, found->index, found->delay_s - MIDDLE * step_s, step_s,
                                profile, POINTS),
       nrprach_detector_error(from));
  NEAR(10 * log10(profile[MIDDLE] / found->metric), 0, 0.1);
  for (size_t i = 0; i < POINTS; i++) CHECK(profile[i] <= profile[MIDDLE], "point %zu is higher", i);
}

static void profiles_peak_at_the_metric(void) {
  start(NRPRACH_FORMAT_0);
  add_preamble(5, 25, 12);
  add_preamble(40, -8, 30);
  add_tone(400, 40);
  const nrprach_report *report = detect();
  REQUIRE(report->count == 2, "%zu detections", report->count);
  for (size_t i = 0; i < 2; i++) expect_peak(detector, nrprach_report_get(report, i));

  float absent[160];
  MUST(nrprach_detector_profile(detector, 41, 0, 0.25e-6, absent, 160), nrprach_detector_error(detector));
  for (size_t i = 0; i < 160; i++) CHECK(absent[i] > 0 && absent[i] < 1, "%g at point %zu", absent[i], i);
}

/* Each of two occasions side by side has its own report, and the detector holds the last. */
static void a_receiver_reports_the_same(void) {
  static nrprach_cf32 air[SUBFRAME], part[SUBFRAME];
  nrprach_placement place;
  nrprach_modulator *modulator;
  nrprach_placement_init(&place, sizeof place);
  memset(air, 0, sizeof air);
  for (size_t occasion = 0; occasion < 2; occasion++) {
    start(NRPRACH_FORMAT_0);
    add_preamble(occasion ? 40 : 5, 10, occasion ? -1 : 10);
    if (occasion) add_sequence(411, 0, 20, 7);
    if (!occasion) add_preamble(5, 10, 16), add_tone(400, 40);
    place.first_subcarrier[0] = occasion ? 12 : -852;
    MUST(nrprach_modulator_new(&cell, RATE_HZ, options.backend, &modulator, &error), error.message);
    MUST(nrprach_modulate(modulator, &place, rx, L, 1, part, SUBFRAME), nrprach_modulator_error(modulator));
    nrprach_modulator_free(modulator);
    for (size_t n = 0; n < SUBFRAME; n++) air[n].re += part[n].re, air[n].im += part[n].im;
  }

  nrprach_demodulator_options demodulation;
  nrprach_demodulator_options_init(&demodulation, sizeof demodulation);
  demodulation.frequency_occasions = place.frequency_occasions = 2;
  place.first_subcarrier[0] = -852;
  place.first_subcarrier[1] = 12;
  nrprach_receiver *receiver;
  const nrprach_cf32 *antennas[] = {air};
  MUST(nrprach_receiver_new(&cell, RATE_HZ, &demodulation, &options, &receiver, &error), error.message);
  MUST(nrprach_receive(receiver, &place, antennas, 1, SUBFRAME), nrprach_receiver_error(receiver));

  const nrprach_report *lower = nrprach_receiver_report(receiver, 0);
  CHECK(only(lower, 5)->collision && lower->blanked_subcarriers && !lower->foreign_root_count,
        "the lower occasion");
  const nrprach_report *upper = nrprach_receiver_report(receiver, 1);
  CHECK(only(upper, 40)->alternative_index == 41 && !upper->blanked_subcarriers &&
            upper->foreign_root_count == 1 && upper->foreign_roots[0] == 411,
        "the upper occasion");
  expect_peak(nrprach_receiver_detector(receiver), upper->best);
  nrprach_receiver_free(receiver);
}

int main(void) {
  EACH_BACKEND(backend) {
    if (!nrprach_backend_available(backend)) continue;
    nrprach_cell_init(&cell, sizeof cell);
    nrprach_options_init(&options, sizeof options);
    options.backend = backend;
    MUST(nrprach_detector_new(&cell, &options, &detector, &error), error.message);
    a_lone_path_has_nothing_to_remark();
    two_phones_on_one_preamble_collide();
    an_early_preamble_may_be_its_neighbour();
    foreign_roots_are_named_strongest_first();
    a_tone_is_blanked();
    a_pulse_is_blanked();
    a_loud_repetition_counts_for_less();
    a_search_that_is_cut_short_says_why();
    profiles_peak_at_the_metric();
    a_receiver_reports_the_same();
    nrprach_detector_free(detector);
  }
  return conclude("report");
}
