/* Loads the library that the argument names, detects a preamble and unloads it, twice. */

#include <assert.h>
#include <dlfcn.h>

#include <nrprach.h>

/* A pointer to the loaded function, with the header's type. */
#define LOAD(name)                                          \
  __typeof__(nrprach_##name) *name;                         \
  *(void **)&name = dlsym(library, "nrprach_" #name);       \
  assert(name)

static void detect_with(void *library) {
  LOAD(version);
  LOAD(cell_init);
  LOAD(preamble);
  LOAD(zc_new);
  LOAD(zc_spectrum);
  LOAD(zc_free);
  LOAD(samples_init);
  LOAD(detector_new);
  LOAD(detect);
  LOAD(detector_free);
  assert(version() == NRPRACH_VERSION);

  nrprach_cell cell;
  nrprach_zc *zc;
  nrprach_cf32 y[839];
  uint32_t u, shift;
  assert(cell_init(&cell, sizeof cell) == NRPRACH_OK);
  assert(preamble(&cell, 42, &u, &shift, NULL) == NRPRACH_OK);
  assert(zc_new(839, NRPRACH_BACKEND_AUTO, &zc, NULL) == NRPRACH_OK);
  assert(zc_spectrum(zc, u, shift, y, 839) == NRPRACH_OK);
  zc_free(zc);

  nrprach_samples samples;
  nrprach_detector *detector;
  const nrprach_report *report;
  assert(samples_init(&samples, sizeof samples) == NRPRACH_OK);
  samples.data = y;
  samples.bytes = sizeof y;
  assert(detector_new(&cell, NULL, &detector, NULL) == NRPRACH_OK);
  assert(detect(detector, &samples, &report) == NRPRACH_OK);
  assert(report->count == 1 && report->best->index == 42);
  detector_free(detector);
}

int main(int argc, char **argv) {
  assert(argc == 2);
  for (int round = 0; round < 2; round++) {
    void *library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
    assert(library);
    detect_with(library);
    assert(dlclose(library) == 0);
  }
  return 0;
}
