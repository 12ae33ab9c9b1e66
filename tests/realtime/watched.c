/* Usage: watched LIBRARY [malloc|lock|write|global]
 *
 * Loads the library with dlopen, and makes each kind of processing call, right and wrong, for the
 * first time on a new thread with 64 KB of stack. Meanwhile:
 * - this program's allocator and lock functions stand in for the C library's, and count;
 * - the library's own data is read-only, so a lock or a lazy table there would fault;
 * - two marks bracket the calls, and run.sh demands that strace shows nothing between them.
 * The second argument plants such a fault, to show that it is caught. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../capi/check.h"

static volatile unsigned intrusions;

#define COUNT_HEAP(type, name, parameters, arguments) \
  type __libc_##name parameters;                      \
  type name parameters {                              \
    intrusions++;                                     \
    return __libc_##name arguments;                   \
  }
COUNT_HEAP(void *, malloc, (size_t size), (size))
COUNT_HEAP(void *, calloc, (size_t count, size_t size), (count, size))
COUNT_HEAP(void *, realloc, (void *old, size_t size), (old, size))
COUNT_HEAP(void *, memalign, (size_t alignment, size_t size), (alignment, size))

int posix_memalign(void **to, size_t alignment, size_t size) {
  return (*to = memalign(alignment, size)) == NULL;
}

void __libc_free(void *old);
void free(void *old) {
  intrusions++;
  __libc_free(old);
}

/* Only one thread runs at a time, so a lock need not be taken. */
#define COUNT_LOCK(name, type) \
  int name(type *lock) { return (void)lock, intrusions++, 0; }
COUNT_LOCK(pthread_mutex_lock, pthread_mutex_t)
COUNT_LOCK(pthread_rwlock_rdlock, pthread_rwlock_t)
COUNT_LOCK(pthread_rwlock_wrlock, pthread_rwlock_t)

#define FUNCTIONS(X)                                                                              \
  X(cell_init) X(cell_check) X(cell_range_m) X(preamble) X(options_init) X(samples_init)          \
  X(detector_check) X(detector_new) X(detector_set_cell) X(detector_configure) X(detector_error)  \
  X(detect) X(report_get) X(report_copy) X(zc_new) X(zc_time) X(zc_spectrum) X(dft_new)           \
  X(dft_forward) X(dft_inverse) X(correlator_new) X(correlate) X(correlate_time) X(power_profile) \
  X(power_profile_time) X(placement_init) X(placement_set_occasions) X(modulator_new) X(modulate) \
  X(modulate_i16) X(modulate_preamble) X(modulate_preamble_i16) X(demodulator_options_init)       \
  X(demodulator_new) X(demodulate) X(demodulate_i16) X(schedule_config_init) X(schedule_new)      \
  X(occasion_init) X(schedule_count) X(schedule_first) X(schedule_next) X(schedule_cell)          \
  X(timing_advance) X(ra_rnti) X(fapi_power_code) X(receiver_new) X(receiver_set_cell)            \
  X(receiver_buffer_len) X(receive) X(receive_i16) X(receiver_report) X(receiver_detector)          \
  X(detector_profile) X(response_config_init) X(response_window_init) X(schedule_response_window) \
  X(schedule_next_for_csi_rs)
#define DECLARE(name) static __typeof__(nrprach_##name) *name;
#define LOAD(name) REQUIRE((*(void **)&name = dlsym(library, "nrprach_" #name)), "%s", #name);
FUNCTIONS(DECLARE)

enum { L = 139, REPETITIONS = 12, VALUES = L * REPETITIONS, RATE_HZ = 61440000, SLOT = 30720 };

static struct {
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
static char *library_data;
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
  with.options.backend = demodulation.backend = backend;
  with.options.max_length = 839;
  config.spectrum = NRPRACH_FR1_UNPAIRED;
  config.config_index = 159;
  config.carrier_size_rb = 106;
  config.zcz = 12;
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
  RIGHT(placement_set_occasions(&place, &occasion, 1, RATE_HZ, &error));
  RIGHT(modulate_preamble(with.modulator, &place, 3, 1, air, SLOT));
  RIGHT(modulate_preamble_i16(with.modulator, &place, 3, 30, air_i16, SLOT));
  WRONG(modulate_preamble(with.modulator, &place, 3, NAN, air, SLOT));
  uint32_t u, shift;
  RIGHT(preamble(&with.cell, 17, &u, &shift, &error));
  RIGHT(zc_spectrum(with.zc, u, shift, values, L));
  RIGHT(modulate(with.modulator, &place, values, L, 1, air, SLOT));
  RIGHT(modulate_i16(with.modulator, &place, values, L, 30, air_i16, SLOT));
  RIGHT(demodulate(with.demodulator, &place, air, SLOT, values, VALUES));
  WRONG(demodulate(with.demodulator, &place, air, 100, values, VALUES));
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
  transform();
  send_and_receive();
  find_and_answer();
  plant();
  unsigned during = intrusions - before;
  (void)!access("watched: end", F_OK);
  CHECK(during == 0, "%u calls of the allocator or of a lock", during);
  return unused;
}

/* Gives the library's writable segments the protection at `protection`. */
static int protect(struct dl_phdr_info *object, size_t size, void *protection) {
  uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
  for (int i = 0; strstr(object->dlpi_name, "libnrprach") && i < object->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
    if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_W)) continue;
    uintptr_t start = object->dlpi_addr + segment->p_vaddr, end = start + segment->p_memsz;
    start -= start % page;
    REQUIRE(mprotect((void *)start, end - start, *(int *)protection) == 0, "mprotect failed");
    library_data = (char *)end - 1;
  }
  return (void)size, 0;
}

static void *library;

/* check.h prints the back ends through these, and the program is not linked to the library. */
#define FORWARD(type, name)                                                \
  type name(nrprach_backend backend) {                                     \
    __typeof__(name) *loaded;                                              \
    *(void **)&loaded = dlsym(library, #name);                             \
    return loaded(backend);                                                \
  }
FORWARD(int32_t, nrprach_backend_available)
FORWARD(const char *, nrprach_backend_name)

int main(int argc, char **argv) {
  REQUIRE(argc >= 2, "usage: watched LIBRARY [malloc|lock|write|global]");
  if (argc > 2) planted = argv[2];
  REQUIRE((library = dlopen(argv[1], RTLD_LAZY | RTLD_LOCAL)), "%s", dlerror());
  FUNCTIONS(LOAD)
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
  }
  return conclude("watched");
}
