/* Usage: watched LIBRARY [malloc|lock|write|global|omission]
 *
 * Loads the library with dlopen, and calls each function but _new and _free, in right and wrong
 * ways, on a new thread with 64 KB of stack. Meanwhile:
 * - this program's allocator and lock functions stand in for the C library's, and count;
 * - the library's own data is read-only, so a lock or a lazy table there would fault;
 * - two marks bracket the calls, and run.sh demands that strace shows nothing between them.
 * It fails if the library exports a function that it has not called.
 * The second argument plants such a fault, to show that it is caught. */

#include "watch.h"

#include <math.h>

enum { L = 139, REPETITIONS = 12, VALUES = L * REPETITIONS, RATE_HZ = 61440000, SLOT = 30720 };

static struct {
  nrprach_backend backend;
  nrprach_cell cell;
  nrprach_options options;
  nrprach_schedule *schedule;
  nrprach_zc *zc;
  nrprach_dft *dft;
  nrprach_correlator *correlator;
  nrprach_modulator *modulator;
  nrprach_demodulator *demodulator;
  nrprach_detector *detector;
  nrprach_receiver *receiver;
} with;
static const char *planted = "";
static nrprach_cf32 air[SLOT], values[VALUES], lags[L];
static nrprach_ci16 air_i16[SLOT];
static float power[256];
static nrprach_error error;

#define RIGHT(call) CHECK((call) == NRPRACH_OK, "failed")
#define WRONG(call) CHECK((call) != NRPRACH_OK, "succeeded")

static void plan(nrprach_backend backend) {
  nrprach_schedule_config config;
  nrprach_demodulator_options demodulation;
  RIGHT(cell_init(&with.cell, sizeof with.cell));
  RIGHT(options_init(&with.options, sizeof with.options));
  RIGHT(schedule_config_init(&config, sizeof config));
  RIGHT(demodulator_options_init(&demodulation, sizeof demodulation));
  with.cell.format = NRPRACH_FORMAT_B4;
  with.cell.scs_hz = config.scs_hz = config.carrier_scs_hz = 30000;
  with.backend = with.options.backend = demodulation.backend = backend;
  with.options.max_length = 839;
  config.spectrum = NRPRACH_FR1_UNPAIRED;
  config.config_index = 159;
  config.carrier_size_rb = 106;
  config.zcz = 12;
  config.ssb_case = NRPRACH_SSB_CASE_C;
  config.ssb_l_max = 8;
  config.ssb_bitmap = 0xc0;
  config.contention_preambles = 52;
  MUST(schedule_new(&config, &with.schedule, &error), error.message);
  MUST(zc_new(L, backend, &with.zc, &error), error.message);
  MUST(dft_new(L, backend, &with.dft, &error), error.message);
  MUST(correlator_new(L, (uint32_t[]){1}, 1, backend, &with.correlator, &error), error.message);
  MUST(modulator_new(&with.cell, RATE_HZ, backend, &with.modulator, &error), error.message);
  MUST(demodulator_new(&with.cell, RATE_HZ, &demodulation, &with.demodulator, &error), error.message);
  MUST(detector_new(&with.cell, &with.options, &with.detector, &error), error.message);
  MUST(receiver_new(&with.cell, RATE_HZ, &demodulation, &with.options, &with.receiver, &error),
       error.message);
}

static void release(void) {
  schedule_free(with.schedule);
  zc_free(with.zc);
  dft_free(with.dft);
  correlator_free(with.correlator);
  modulator_free(with.modulator);
  demodulator_free(with.demodulator);
  detector_free(with.detector);
  receiver_free(with.receiver);
}

#define INIT(type) RIGHT(type##_init(&(nrprach_##type){0}, sizeof(nrprach_##type)))

static void introduce(void) {
  CHECK(version() == NRPRACH_VERSION, "another version");
  if (strcmp(planted, "omission")) CHECK(*version_string(), "no version");
  CHECK(*status_string(NRPRACH_CAPACITY), "no text");
  CHECK(backend_available(backend_best()) && *backend_name(with.backend), "no back end");
  CHECK(zc_backend(with.zc) == with.backend && dft_backend(with.dft) == with.backend &&
            correlator_backend(with.correlator) == with.backend &&
            modulator_backend(with.modulator) == with.backend &&
            demodulator_backend(with.demodulator) == with.backend &&
            detector_backend(with.detector) == with.backend,
        "another back end");
  INIT(options);
  INIT(schedule_config);
  INIT(demodulator_options);
}

static void convert(void) {
  uint16_t rnti;
  uint32_t number;
  uint64_t bitmap;
  size_t samples;
  double delay_s;
  nrprach_format format;
  RIGHT(msgb_rnti(0, 19, 0, 0, &rnti, &error));
  WRONG(msgb_rnti(14, 19, 0, 0, &rnti, &error));
  RIGHT(timing_advance_s(38, 1, &delay_s, &error));
  WRONG(timing_advance_s(3847, 1, &delay_s, &error));
  RIGHT(fapi_format(11, 0, 7, &format, &error));
  WRONG(fapi_format(14, 0, 7, &format, &error));
  RIGHT(fapi_format_at_symbol(11, 12, &format, &error));
  WRONG(fapi_format_at_symbol(11, 14, &format, &error));
  RIGHT(fapi_format_number(NRPRACH_FORMAT_B4, NRPRACH_FORMAT_B4, &number, &error));
  WRONG(fapi_format_number(NRPRACH_FORMAT_B4, NRPRACH_FORMAT_0, &number, &error));
  CHECK(fapi_snr_code(0) == 128, "another code");
  RIGHT(ssb_bitmap(8, 0xc0, 0, &bitmap, &error));
  WRONG(ssb_bitmap(5, 0xc0, 0, &bitmap, &error));
  RIGHT(tc_to_samples(64, RATE_HZ, &samples, &error));
  WRONG(tc_to_samples(1, RATE_HZ, &samples, &error));
  CHECK(tc_to_fractional_samples(16, RATE_HZ) == 0.5, "another count");
}

static void describe_cell(void) {
  uint32_t length, repetitions, number, roots[64];
  size_t count;
  double real;
  nrprach_spectrum spectrum;
  nrprach_table_row row;
  RIGHT(cell_shape(&with.cell, &length, &repetitions, &error));
  RIGHT(cell_n_cs(&with.cell, &number, &error));
  RIGHT(cell_max_delay_s(&with.cell, &real, &error));
  RIGHT(cell_roots(&with.cell, roots, 64, &count, &error));
  WRONG(cell_roots(&with.cell, roots, 1, &count, &error));
  RIGHT(cell_next_root_index(&with.cell, &number, &error));
  RIGHT(cell_first_subcarrier(&with.cell, 30000, 106, 3, &real, &error));
  WRONG(cell_first_subcarrier(&with.cell, 30000, 106, 105, &real, &error));
  RIGHT(band_spectrum(78, &spectrum, &error));
  RIGHT(table_row_init(&row, sizeof row));
  RIGHT(table_row_get(spectrum, 159, &row, &error));
  WRONG(table_row_get(spectrum, 263, &row, &error));
  WRONG(band_spectrum(0, &spectrum, &error));
}

static void query_schedule(void) {
  nrprach_occasion occasion;
  nrprach_purpose purpose;
  uint32_t ssb, number, frames;
  uint64_t preambles;
  size_t count;
  RIGHT(occasion_init(&occasion, sizeof occasion));
  RIGHT(schedule_candidate_count(with.schedule, 0, 19, &count));
  RIGHT(schedule_candidate(with.schedule, 0, 19, 0, &occasion));
  RIGHT(schedule_occasion(with.schedule, 0, 19, 0, &occasion));
  RIGHT(schedule_first_for_csi_rs(with.schedule, (uint32_t[]){3}, 1, 0, 0, &occasion));
  RIGHT(schedule_number(with.schedule, &occasion, &number));
  RIGHT(schedule_first_for_ssb(with.schedule, 1, 0, 0, 0, &occasion));
  RIGHT(schedule_next_for_ssb(with.schedule, 1, 0, &occasion));
  RIGHT(schedule_origin(with.schedule, &occasion, 5, &ssb, &purpose));
  RIGHT(schedule_preambles(with.schedule, &occasion, ssb, purpose, &preambles));
  RIGHT(schedule_association_period(with.schedule, 0, &number, &frames));
  WRONG(schedule_first_for_ssb(with.schedule, 2, 0, 0, 0, &occasion));
  WRONG(schedule_occasion(with.schedule, 0, 19, count, &occasion));
  CHECK(*schedule_error(with.schedule), "no message");
}

static void transform(void) {
  uint32_t u, shift;
  RIGHT(preamble(&with.cell, 0, &u, &shift, &error));
  RIGHT(zc_time(with.zc, u, shift, values, L));
  RIGHT(correlate_time(with.correlator, values, L, lags, L));
  RIGHT(power_profile_time(with.correlator, values, L, power, 256));
  RIGHT(dft_forward(with.dft, values, values, L));
  RIGHT(dft_inverse(with.dft, values, lags, L));
  RIGHT(zc_spectrum(with.zc, u, shift, values, L));
  RIGHT(correlate(with.correlator, values, L, lags, L));
  RIGHT(power_profile(with.correlator, values, L, power, 256));
  WRONG(zc_time(with.zc, 0, 0, values, L));
  WRONG(dft_forward(with.dft, values, values + 1, L));
  WRONG(correlate(with.correlator, values, L, lags, 1));
  CHECK(*zc_error(with.zc) && *dft_error(with.dft) && *correlator_error(with.correlator), "no message");
  CHECK(correlator_profile_len(with.correlator) == 256, "another length");
}

/* Finds preamble 17 in both kinds of time samples, and nothing in silence. */
static void receive_whole(const nrprach_placement *place) {
  static const nrprach_ci16 silence[SLOT];
  const nrprach_cf32 *floats[] = {air, air};
  const nrprach_ci16 *integers[] = {silence, air_i16};
  const nrprach_report *report;
  size_t len;
  RIGHT(receiver_set_cell(with.receiver, &with.cell));
  RIGHT(detector_configure(receiver_detector(with.receiver), &with.cell, &with.options));
  RIGHT(receiver_buffer_len(with.receiver, place, &len));
  RIGHT(receive(with.receiver, place, floats, 2, len));
  REQUIRE((report = receiver_report(with.receiver, 0)) && report->count == 1, "not found in floats");
  RIGHT(receive_i16(with.receiver, place, integers, 2, len));
  REQUIRE((report = receiver_report(with.receiver, 0)) && report->best->index == 17, "not found");
  RIGHT(receive_i16(with.receiver, place, integers, 1, len));
  REQUIRE((report = receiver_report(with.receiver, 0)) && report->count == 0, "found in silence");
  WRONG(receive(with.receiver, place, floats, 2, len - 1));
  CHECK(*receiver_error(with.receiver), "no message");
  CHECK(!receiver_report(with.receiver, 0), "a report of a failure");
}

/* Leaves preamble 17 of the schedule's cell in `values`. */
static void send_and_receive(void) {
  nrprach_occasion occasion;
  nrprach_placement place;
  size_t count;
  RIGHT(occasion_init(&occasion, sizeof occasion));
  RIGHT(placement_init(&place, sizeof place));
  RIGHT(schedule_count(with.schedule, 0, 19, &count));
  WRONG(schedule_count(with.schedule, 1024, 19, &count));
  RIGHT(schedule_first(with.schedule, 0, 0, &occasion));
  RIGHT(schedule_next(with.schedule, &occasion));
  const uint32_t occasion_list[] = {3, 512};
  RIGHT(schedule_next_for_csi_rs(with.schedule, occasion_list, 1, &occasion));
  WRONG(schedule_next_for_csi_rs(with.schedule, occasion_list, 2, &occasion));
  nrprach_response_config response;
  nrprach_response_window window;
  RIGHT(response_config_init(&response, sizeof response));
  RIGHT(response_window_init(&window, sizeof window));
  WRONG(schedule_response_window(with.schedule, &occasion, &response, &window));
  response.window_slots = 20;
  RIGHT(schedule_response_window(with.schedule, &occasion, &response, &window));
  RIGHT(schedule_cell(with.schedule, &occasion, &with.cell));
  RIGHT(placement_set_symbol(&place, &with.cell, 1, 0, RATE_HZ, &error));
  WRONG(placement_set_symbol(&place, &with.cell, 1, 14, RATE_HZ, &error));
  WRONG(placement_set_occasions(&place, &occasion, 1, 0, &error));
  RIGHT(placement_set_occasions(&place, &occasion, 1, RATE_HZ, &error));
  RIGHT(modulator_set_cell(with.modulator, &with.cell));
  RIGHT(modulator_buffer_len(with.modulator, &place, &count));
  RIGHT(demodulator_buffer_lens(with.demodulator, &place, &count, &(size_t){0}));
  RIGHT(modulate_preamble(with.modulator, &place, 3, 1, air, SLOT));
  RIGHT(modulate_preamble_i16(with.modulator, &place, 3, 30, air_i16, SLOT));
  WRONG(modulate_preamble(with.modulator, &place, 3, NAN, air, SLOT));
  CHECK(*modulator_error(with.modulator), "no message");
  uint32_t u, shift;
  RIGHT(preamble(&with.cell, 17, &u, &shift, &error));
  RIGHT(zc_spectrum(with.zc, u, shift, values, L));
  RIGHT(modulate(with.modulator, &place, values, L, 1, air, SLOT));
  RIGHT(modulate_i16(with.modulator, &place, values, L, 30, air_i16, SLOT));
  RIGHT(demodulate(with.demodulator, &place, air, SLOT, values, VALUES));
  WRONG(demodulate(with.demodulator, &place, air, 100, values, VALUES));
  CHECK(*demodulator_error(with.demodulator), "no message");
  RIGHT(demodulate_i16(with.demodulator, &place, air_i16, SLOT, values, VALUES));
  receive_whole(&place);
}

static void find_and_answer(void) {
  nrprach_samples samples;
  nrprach_detection copies[64];
  const nrprach_report *report;
  uint16_t code;
  RIGHT(samples_init(&samples, sizeof samples));
  samples.data = values;
  samples.bytes = sizeof values;
  samples.repetitions = REPETITIONS;
  RIGHT(detector_set_cell(with.detector, &with.cell));
  MUST(detect(with.detector, &samples, &report), detector_error(with.detector));
  REQUIRE(report->count == 1 && report_get(report, 0)->index == 17, "%zu found", report->count);
  RIGHT(report_copy(report, copies, 64, sizeof *copies, &error));
  RIGHT(timing_advance(copies->delay_s, 1, &code, &error));
  RIGHT(ra_rnti(0, 19, 0, 0, &code, &error));
  CHECK(fapi_power_code(copies->power_db) > 0, "no power");
  RIGHT(detector_profile(with.detector, 17, copies->delay_s, 1e-7, power, 16));
  CHECK(power[0] > 1, "no peak");
  WRONG(detector_profile(with.detector, 17, 0, 1, power, 16));

  samples.data = air_i16;
  for (samples.format = NRPRACH_SAMPLES_CI16_LE; samples.format <= NRPRACH_SAMPLES_BFP; samples.format++)
    RIGHT(detect(with.detector, &samples, &report));
  WRONG(detect(with.detector, &samples, &report));
  WRONG(detect(with.detector, NULL, &report));
  CHECK(*detector_error(with.detector), "no message");
  samples.data = values;
  samples.format = NRPRACH_SAMPLES_CF32;
  values[500].im = INFINITY;
  WRONG(detect(with.detector, &samples, &report));

  /* Another length and rate, and messages that print floats and lists. */
  double range_m;
  RIGHT(cell_init(&with.cell, sizeof with.cell));
  with.options.false_alarm_rate = 1e-6;
  RIGHT(detector_configure(with.detector, &with.cell, &with.options));
  samples.data = air + 5000;
  samples.repetitions = 1;
  RIGHT(detect(with.detector, &samples, &report));
  with.options.false_alarm_rate = 1.2345678901234567e300;
  WRONG(detector_check(&with.cell, &with.options, &error));
  WRONG(cell_range_m(&with.cell, -5e-324, &range_m, &error));
  with.cell.n_cs = 1;
  WRONG(cell_check(&with.cell, &error));
}

static void plant(void) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  static void *volatile block;
  if (!strcmp(planted, "malloc") && !block) block = malloc(1);
  if (!strcmp(planted, "lock")) pthread_mutex_lock(&mutex);
  if (!strcmp(planted, "write")) CHECK(write(STDOUT_FILENO, "", 0) == 0, "write failed");
  if (!strcmp(planted, "global")) *(volatile char *)library_data += 0;
}

static void *process(void *unused) {
  (void)!access("watched: begin", F_OK);
  unsigned before = intrusions;
  watching = 1;
  introduce();
  convert();
  describe_cell();
  query_schedule();
  transform();
  send_and_receive();
  find_and_answer();
  plant();
  watching = 0;
  unsigned during = intrusions - before;
  (void)!access("watched: end", F_OK);
  CHECK(during == 0, "%u calls of the allocator or of a lock", during);
  return unused;
}

int main(int argc, char **argv) {
  REQUIRE(argc >= 2, "usage: watched LIBRARY [malloc|lock|write|global|omission]");
  if (argc > 2) planted = argv[2];
  load(argv[1]);
  EACH_BACKEND(backend) {
    if (!nrprach_backend_available(backend)) continue;
    unsigned unplanned = intrusions;
    plan(backend);
    REQUIRE(intrusions > unplanned, "the library does not use this program's allocator");

    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 64 * 1024); /* AArch64 keeps its greater default. */
    dl_iterate_phdr(protect, &(int){PROT_READ});
    REQUIRE(library_data, "the library's data was not found");
    REQUIRE(pthread_create(&thread, &attributes, process, NULL) == 0, "no thread");
    pthread_join(thread, NULL);
    dl_iterate_phdr(protect, &(int){PROT_READ | PROT_WRITE});
    release();
  }
  check_every_export_was_called();
  return conclude("watched");
}
