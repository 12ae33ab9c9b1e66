/* Bad input to the shared library gives a status, and a message that names what is wrong. */

#include <math.h>
#include <string.h>

#include "check.h"

enum { L = 139, PORTS = 2 };

static nrprach_error error;
static nrprach_cf32 in[PORTS * L], out[PORTS * L];
static const float NON_FINITE[] = {NAN, INFINITY, -INFINITY};

/* `message` is read after the call, and must hold `words`. */
#define REFUSED(call, expected, message, words)                                \
  do {                                                                         \
    nrprach_status status = (call);                                            \
    CHECK(status == NRPRACH_##expected && strstr(message, words), "%s gave %s: %s", #call, \
          nrprach_status_string(status), message);                             \
  } while (0)

static nrprach_cell good_cell(void) {
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.format = NRPRACH_FORMAT_B4;
  cell.scs_hz = 30000;
  return cell;
}

static void cells(void) {
  const nrprach_cell good = good_cell();
  nrprach_cell cell;
  uint32_t a, b;
  CHECK(nrprach_cell_init(NULL, sizeof cell) == NRPRACH_NULL_POINTER, "init");
  CHECK(nrprach_cell_init(&cell, sizeof &cell) == NRPRACH_INVALID_ARGUMENT, "a pointer's size");
  CHECK(nrprach_cell_check(NULL, NULL) == NRPRACH_NULL_POINTER, "without an error");
  REFUSED(nrprach_cell_check(NULL, &error), NULL_POINTER, error.message, "nrprach_cell");
  REFUSED(nrprach_cell_shape(&good, NULL, &b, &error), NULL_POINTER, error.message, "length");
  REFUSED(nrprach_cell_shape(&good, &a, NULL, &error), NULL_POINTER, error.message, "repetitions");
  REFUSED(nrprach_cell_n_cs(&good, NULL, &error), NULL_POINTER, error.message, "n_cs");
  REFUSED(nrprach_preamble(&good, 0, NULL, &b, &error), NULL_POINTER, error.message, "u is");
  REFUSED(nrprach_preamble(&good, 0, &a, NULL, &error), NULL_POINTER, error.message, "shift");
  REFUSED(nrprach_preamble(&good, 64, &a, &b, &error), INVALID_ARGUMENT, error.message, "0 to 63");

#define BAD_CELL(field, value)                                                            \
  cell = good;                                                                            \
  cell.field = value;                                                                     \
  REFUSED(nrprach_cell_check(&cell, &error), INVALID_ARGUMENT, error.message, #field " is " #value)
  BAD_CELL(size, 0);
  BAD_CELL(format, 13);
  BAD_CELL(restricted_set, 3);
  BAD_CELL(length, 840);
  BAD_CELL(scs_hz, 1250);
  BAD_CELL(root_index, 138);
  BAD_CELL(zcz, 16);
  BAD_CELL(n_cs, 1000);

  CHECK(nrprach_cell_check(&good, &error) == NRPRACH_OK && !*error.message, "%s", error.message);
}

/* Every constructor must fail in this way on `backend`, and leave its handle null. */
static void no_plan_on(nrprach_backend backend, nrprach_status expected, const char *words) {
  const nrprach_cell cell = good_cell();
  const uint32_t root = 1;
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.backend = backend;

#define NO_PLAN(type, ...)                                                                \
  do {                                                                                    \
    type *handle = (type *)&error;                                                        \
    nrprach_status status = type##_new(__VA_ARGS__, &handle, &error);                     \
    CHECK(status == expected && !handle && strstr(error.message, words), #type " gave %s: %s", \
          nrprach_status_string(status), error.message);                                  \
  } while (0)
  NO_PLAN(nrprach_zc, L, backend);
  NO_PLAN(nrprach_dft, L, backend);
  NO_PLAN(nrprach_correlator, L, &root, 1, backend);
  NO_PLAN(nrprach_detector, &cell, &options);
  CHECK(nrprach_detector_check(&cell, &options, NULL) == expected, "back end %u", (unsigned)backend);
}

static void backends(void) {
  unsigned missing = 0;
  EACH_BACKEND(backend) {
    if (nrprach_backend_available(backend)) continue;
    no_plan_on(backend, NRPRACH_UNSUPPORTED_BACKEND, nrprach_backend_name(backend));
    missing++;
  }
  CHECK(missing > 0, "no CPU has both AVX2 and NEON");
  no_plan_on(5, NRPRACH_INVALID_ARGUMENT, "backend is 5");
  no_plan_on(UINT32_MAX, NRPRACH_INVALID_ARGUMENT, "backend is 4294967295");
  CHECK(!nrprach_backend_available(5) && !strcmp(nrprach_backend_name(5), "unknown"), "back end 5");
  CHECK(!strcmp(nrprach_status_string(-1), "unknown status"), "status -1");
}

static void null_handles(void) {
  const nrprach_cell cell = good_cell();
  const nrprach_report *report = (const nrprach_report *)&error;
  float power[1];
#define NULL_HANDLE(type, call) REFUSED(call, NULL_POINTER, type##_error(NULL), "handle is NULL")
  NULL_HANDLE(nrprach_zc, nrprach_zc_time(NULL, 1, 0, out, L));
  NULL_HANDLE(nrprach_zc, nrprach_zc_spectrum(NULL, 1, 0, out, L));
  NULL_HANDLE(nrprach_dft, nrprach_dft_forward(NULL, in, out, L));
  NULL_HANDLE(nrprach_dft, nrprach_dft_inverse(NULL, in, out, L));
  NULL_HANDLE(nrprach_correlator, nrprach_correlate(NULL, in, L, out, L));
  NULL_HANDLE(nrprach_correlator, nrprach_correlate_time(NULL, in, L, out, L));
  NULL_HANDLE(nrprach_correlator, nrprach_power_profile(NULL, in, L, power, 1));
  NULL_HANDLE(nrprach_correlator, nrprach_power_profile_time(NULL, in, L, power, 1));
  NULL_HANDLE(nrprach_detector, nrprach_detector_set_cell(NULL, &cell));
  NULL_HANDLE(nrprach_detector, nrprach_detector_configure(NULL, &cell, NULL));
  NULL_HANDLE(nrprach_detector, nrprach_detect(NULL, NULL, &report));
  NULL_HANDLE(nrprach_detector, nrprach_detector_profile(NULL, 0, 0, 0, power, 1));
  CHECK(!report && !nrprach_report_get(NULL, 0), "a report without a detector");
  CHECK(nrprach_correlator_profile_len(NULL) == 0, "profile_len");

#define NO_PLACE(type, ...)                                                             \
  REFUSED(type##_new(__VA_ARGS__, NULL, &error), NULL_POINTER, error.message, "handle"); \
  CHECK(type##_backend(NULL) == NRPRACH_BACKEND_AUTO, #type);                            \
  type##_free(NULL)
  const uint32_t root = 1;
  NO_PLACE(nrprach_zc, L, NRPRACH_BACKEND_AUTO);
  NO_PLACE(nrprach_dft, L, NRPRACH_BACKEND_AUTO);
  NO_PLACE(nrprach_correlator, L, &root, 1, NRPRACH_BACKEND_AUTO);
  NO_PLACE(nrprach_detector, &cell, NULL);
}

static void sequences(nrprach_backend backend) {
  nrprach_zc *zc;
  REFUSED(nrprach_zc_new(140, backend, &zc, &error), INVALID_ARGUMENT, error.message, "length is 140");
  MUST(nrprach_zc_new(L, backend, &zc, &error), error.message);
#define ZC(call)                                                                        \
  REFUSED(call(zc, 1, 0, NULL, L), NULL_POINTER, nrprach_zc_error(zc), "out");          \
  REFUSED(call(zc, 1, 0, out, L - 1), BUFFER_SIZE, nrprach_zc_error(zc), "139");        \
  REFUSED(call(zc, 1, 0, out, SIZE_MAX), BUFFER_SIZE, nrprach_zc_error(zc), "out");     \
  REFUSED(call(zc, 0, 0, out, L), INVALID_ARGUMENT, nrprach_zc_error(zc), "1 to 138");  \
  REFUSED(call(zc, 1, L, out, L), INVALID_ARGUMENT, nrprach_zc_error(zc), "shift");     \
  MUST(call(zc, 1, 0, out, L), nrprach_zc_error(zc))
  ZC(nrprach_zc_time);
  ZC(nrprach_zc_spectrum);
  nrprach_zc_free(zc);
}

/* Runs a statement with each non-finite value in the last of `len` inputs, where a tail would miss it. */
#define POISONED(len, statement)         \
  for (size_t bad = 0; bad < 3; bad++) { \
    float good_value = in[(len)-1].im;   \
    in[(len)-1].im = NON_FINITE[bad];    \
    statement;                           \
    in[(len)-1].im = good_value;         \
  }

static void transforms(nrprach_backend backend) {
  nrprach_dft *dft;
  REFUSED(nrprach_dft_new(0, backend, &dft, &error), INVALID_ARGUMENT, error.message, "length is 0");
  MUST(nrprach_dft_new(L, backend, &dft, &error), error.message);
#define DFT(call)                                                                           \
  REFUSED(call(dft, NULL, out, L), NULL_POINTER, nrprach_dft_error(dft), "input");          \
  REFUSED(call(dft, in, NULL, L), NULL_POINTER, nrprach_dft_error(dft), "output");          \
  REFUSED(call(dft, NULL, NULL, L), NULL_POINTER, nrprach_dft_error(dft), "NULL");          \
  REFUSED(call(dft, in, out, L - 1), BUFFER_SIZE, nrprach_dft_error(dft), "multiple of 139"); \
  REFUSED(call(dft, in, out, 0), BUFFER_SIZE, nrprach_dft_error(dft), "len is 0");          \
  REFUSED(call(dft, in, in + 1, L), INVALID_ARGUMENT, nrprach_dft_error(dft), "overlap");   \
  POISONED(2 * L, REFUSED(call(dft, in, out, 2 * L), NON_FINITE, nrprach_dft_error(dft), "sequence 1")) \
  MUST(call(dft, in, out, 2 * L), nrprach_dft_error(dft))
  DFT(nrprach_dft_forward);
  DFT(nrprach_dft_inverse);
  CHECK(!*nrprach_dft_error(dft), "success leaves %s", nrprach_dft_error(dft));
  nrprach_dft_free(dft);
}

static void correlations(nrprach_backend backend) {
  const uint32_t roots[] = {1, L};
  nrprach_correlator *c;
#define BAD_ROOTS(roots, count, expected, words) \
  REFUSED(nrprach_correlator_new(L, roots, count, backend, &c, &error), expected, error.message, words)
  BAD_ROOTS(NULL, 1, NULL_POINTER, "roots");
  BAD_ROOTS(roots, 0, INVALID_ARGUMENT, "root_count");
  BAD_ROOTS(roots, 2, INVALID_ARGUMENT, "1 to 138");
  MUST(nrprach_correlator_new(L, roots, 1, backend, &c, &error), error.message);

#define CORRELATION(call, result, len, name)                                                  \
  REFUSED(call(c, NULL, L, result, len), NULL_POINTER, nrprach_correlator_error(c), "input"); \
  REFUSED(call(c, in, L, NULL, len), NULL_POINTER, nrprach_correlator_error(c), name);        \
  REFUSED(call(c, in, L - 1, result, len), BUFFER_SIZE, nrprach_correlator_error(c), "input"); \
  REFUSED(call(c, in, L, result, len - 1), BUFFER_SIZE, nrprach_correlator_error(c), name);   \
  POISONED(L, REFUSED(call(c, in, L, result, len), NON_FINITE, nrprach_correlator_error(c), "finite")) \
  MUST(call(c, in, L, result, len), nrprach_correlator_error(c))
  float power[1024];
  size_t points = nrprach_correlator_profile_len(c);
  REQUIRE(points <= 1024, "%zu points", points);
  CORRELATION(nrprach_correlate, out, L, "lags");
  CORRELATION(nrprach_correlate_time, out, L, "lags");
  CORRELATION(nrprach_power_profile, power, points, "power");
  CORRELATION(nrprach_power_profile_time, power, points, "power");
  nrprach_correlator_free(c);
}

static void detector_settings(void) {
  const nrprach_cell good = good_cell();
  nrprach_options usual, options;
  nrprach_detector *d;
  CHECK(nrprach_options_init(NULL, sizeof usual) == NRPRACH_NULL_POINTER, "init");
  nrprach_options_init(&usual, sizeof usual);
  REFUSED(nrprach_detector_new(NULL, NULL, &d, &error), NULL_POINTER, error.message, "nrprach_cell");
  MUST(nrprach_detector_new(&good, NULL, &d, &error), error.message);

#define BAD_OPTION(field, value)                                                                   \
  options = usual;                                                                                 \
  options.field = value;                                                                           \
  REFUSED(nrprach_detector_check(&good, &options, &error), INVALID_ARGUMENT, error.message, #field); \
  REFUSED(nrprach_detector_configure(d, &good, &options), INVALID_ARGUMENT, nrprach_detector_error(d), #field)
  BAD_OPTION(size, 0);
  BAD_OPTION(backend, 5);
  BAD_OPTION(max_ports, 0);
  BAD_OPTION(first_preamble, 64);
  BAD_OPTION(preamble_count, 65);
  BAD_OPTION(false_alarm_rate, 0);
  BAD_OPTION(max_delay_s, NAN);
  BAD_OPTION(max_delay_s, -INFINITY); /* Any positive value is capped at the window. */
  for (size_t bad = 0; bad < 3; bad++) {
    BAD_OPTION(false_alarm_rate, NON_FINITE[bad]);
    BAD_OPTION(early_margin_s, NON_FINITE[bad]);
    BAD_OPTION(calibration_delay_s, NON_FINITE[bad]);
    BAD_OPTION(max_freq_offset_hz, NON_FINITE[bad]);
    BAD_OPTION(work_limit, NON_FINITE[bad]);
  }

  nrprach_cell longer = good;
  longer.length = 571;
  REFUSED(nrprach_detector_set_cell(d, NULL), NULL_POINTER, nrprach_detector_error(d), "nrprach_cell");
  REFUSED(nrprach_detector_set_cell(d, &longer), CAPACITY, nrprach_detector_error(d), "571");
  nrprach_detector_free(d);
}

/* NULL options give back the ports that a detector or a receiver was made with, and no more. */
static void null_options_keep_the_capacity(uint32_t ports) {
  enum { MOST = 8, PERIOD = 256, SAMPLES = 12 * PERIOD };
  static const nrprach_cf32 silence[SAMPLES];
  const nrprach_cf32 *antennas[MOST + 1];
  for (size_t port = 0; port <= MOST; port++) antennas[port] = silence;
  const nrprach_cell cell = good_cell();
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.max_ports = ports;
  nrprach_detector *d;
  nrprach_receiver *r;
  MUST(nrprach_detector_new(&cell, &options, &d, &error), error.message);
  MUST(nrprach_receiver_new(&cell, PERIOD * cell.scs_hz, NULL, &options, &r, &error), error.message);

  options.max_ports = 1;
  nrprach_detector *both[] = {d, nrprach_receiver_detector(r)};
  for (size_t i = 0; i < 2; i++) {
    MUST(nrprach_detector_configure(both[i], &cell, &options), nrprach_detector_error(both[i]));
    MUST(nrprach_detector_configure(both[i], &cell, NULL), nrprach_detector_error(both[i]));
  }

  nrprach_samples samples;
  const nrprach_report *report;
  nrprach_samples_init(&samples, sizeof samples);
  samples.data = silence;
  samples.bytes = sizeof silence;
  samples.ports = ports;
  MUST(nrprach_detect(d, &samples, &report), nrprach_detector_error(d));
  samples.ports++;
  REFUSED(nrprach_detect(d, &samples, &report), CAPACITY, nrprach_detector_error(d), "max_ports");

  nrprach_placement place;
  nrprach_placement_init(&place, sizeof place);
  place.prefix_samples = 0;
  place.first_subcarrier[0] = -70;
  MUST(nrprach_receive(r, &place, antennas, ports, SAMPLES), nrprach_receiver_error(r));
  REFUSED(nrprach_receive(r, &place, antennas, ports + 1, SAMPLES), CAPACITY,
          nrprach_receiver_error(r), "max_ports");
  nrprach_detector_free(d);
  nrprach_receiver_free(r);
}

static void reports(const nrprach_report *report) {
  nrprach_detection copy = {0};
#define BAD_COPY(report, out, capacity, size, expected, words) \
  REFUSED(nrprach_report_copy(report, out, capacity, size, &error), expected, error.message, words)
  BAD_COPY(NULL, &copy, 1, sizeof copy, NULL_POINTER, "report");
  BAD_COPY(report, NULL, 1, sizeof copy, NULL_POINTER, "out");
  BAD_COPY(report, &copy, 0, sizeof copy, BUFFER_SIZE, "capacity is 0");
  BAD_COPY(report, &copy, 1, 8, INVALID_ARGUMENT, "size is 8");
  CHECK(!nrprach_report_get(report, 1) && !nrprach_report_get(report, SIZE_MAX), "past the end");
  MUST(nrprach_report_copy(report, &copy, 1, sizeof copy, &error), error.message);
  CHECK(memcmp(&copy, nrprach_report_get(report, 0), sizeof copy) == 0, "the copy differs");
}

/* The detector must hold an occasion, which it then forgets. */
static void profiles(nrprach_detector *d) {
  float profile[2];
#define BAD_PROFILE(index, first_s, step_s, out, len, expected, words)                  \
  REFUSED(nrprach_detector_profile(d, index, first_s, step_s, out, len), expected, \
          nrprach_detector_error(d), words)
  BAD_PROFILE(5, 0, 1e-7, NULL, 2, NULL_POINTER, "out");
  BAD_PROFILE(5, 0, 1e-7, profile, SIZE_MAX, BUFFER_SIZE, "out");
  BAD_PROFILE(64, 0, 1e-7, profile, 2, INVALID_ARGUMENT, "0 to 63");
  BAD_PROFILE(5, NAN, 1e-7, profile, 2, INVALID_ARGUMENT, "first_delay_s");
  BAD_PROFILE(5, 0, 1, profile, 2, INVALID_ARGUMENT, "step_s");
  MUST(nrprach_detector_profile(d, 5, 0, 1e-7, profile, 2), nrprach_detector_error(d));
  nrprach_cell other = good_cell();
  other.root_index++;
  MUST(nrprach_detector_set_cell(d, &other), nrprach_detector_error(d));
  BAD_PROFILE(5, 0, 1e-7, profile, 2, INVALID_ARGUMENT, "no occasion");
}

/* `in` must hold preamble 5 on each port. */
static void detections(nrprach_backend backend) {
  const nrprach_cell cell = good_cell();
  nrprach_options options;
  nrprach_options_init(&options, sizeof options);
  options.backend = backend;
  nrprach_detector *d;
  MUST(nrprach_detector_new(&cell, &options, &d, &error), error.message);

  nrprach_samples good, samples;
  CHECK(nrprach_samples_init(NULL, sizeof good) == NRPRACH_NULL_POINTER, "init");
  nrprach_samples_init(&good, sizeof good);
  good.ports = PORTS;
  good.data = in;
  good.bytes = sizeof in;
  const void *symbols[PORTS] = {in, in + L};
  const nrprach_report *report;
  REFUSED(nrprach_detect(d, NULL, &report), NULL_POINTER, nrprach_detector_error(d), "nrprach_samples");
  REFUSED(nrprach_detect(d, &good, NULL), NULL_POINTER, nrprach_detector_error(d), "report");

#define BAD_SAMPLES(field, value, expected, words)                                     \
  samples = good;                                                                      \
  samples.field = value;                                                               \
  report = (const nrprach_report *)&error;                                             \
  REFUSED(nrprach_detect(d, &samples, &report), expected, nrprach_detector_error(d), words); \
  CHECK(!report, "a failure left a report")
  BAD_SAMPLES(size, 0, INVALID_ARGUMENT, "size is 0");
  BAD_SAMPLES(format, 1000, INVALID_ARGUMENT, "format is 1000");
  BAD_SAMPLES(data, NULL, NULL_POINTER, "data");
  BAD_SAMPLES(symbols, symbols, INVALID_ARGUMENT, "symbols");
  BAD_SAMPLES(bytes, sizeof in - 1, BUFFER_SIZE, "bytes");
  BAD_SAMPLES(ports, 0, INVALID_ARGUMENT, "ports is 0");
  BAD_SAMPLES(ports, 5, CAPACITY, "max_ports");
  BAD_SAMPLES(repetitions, 13, INVALID_ARGUMENT, "1 to 12");
  BAD_SAMPLES(repetitions, 2, BUFFER_SIZE, "bytes");
  BAD_SAMPLES(summed_repetitions, 13, INVALID_ARGUMENT, "summed_repetitions");
  BAD_SAMPLES(first_subcarrier, 1, BUFFER_SIZE, "bytes");
  BAD_SAMPLES(port_stride_bytes, SIZE_MAX, BUFFER_SIZE, "bytes");
  POISONED(PORTS * L, BAD_SAMPLES(data, in, NON_FINITE, "port 1"))

  good.data = NULL;
  good.symbols = symbols;
  good.bytes = L * sizeof *in;
  BAD_SAMPLES(bytes, good.bytes - 1, BUFFER_SIZE, "bytes");
  POISONED(PORTS * L, BAD_SAMPLES(symbols, symbols, NON_FINITE, "port 1"))

  /* No refusal has harmed the detector. */
  MUST(nrprach_detect(d, &good, &report), nrprach_detector_error(d));
  REQUIRE(report->count == 1 && report->best->index == 5, "%zu detections", report->count);
  reports(report);
  profiles(d);
  nrprach_detector_free(d);
}

static void fill_input(void) {
  const nrprach_cell cell = good_cell();
  uint32_t u, shift;
  nrprach_zc *zc;
  MUST(nrprach_preamble(&cell, 5, &u, &shift, &error), error.message);
  MUST(nrprach_zc_new(L, NRPRACH_BACKEND_AUTO, &zc, &error), error.message);
  for (size_t port = 0; port < PORTS; port++)
    MUST(nrprach_zc_spectrum(zc, u, shift, in + port * L, L), nrprach_zc_error(zc));
  nrprach_zc_free(zc);
}

int main(void) {
  fill_input();
  cells();
  backends();
  null_handles();
  detector_settings();
  null_options_keep_the_capacity(2);
  null_options_keep_the_capacity(8);
  EACH_BACKEND(backend) {
    if (!nrprach_backend_available(backend)) continue;
    sequences(backend);
    transforms(backend);
    correlations(backend);
    detections(backend);
  }
  return conclude("refusals");
}
