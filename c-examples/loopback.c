/* Sends preambles from up to three users through noise, and detects them.
 *
 *   cc loopback.c $(pkg-config --cflags --libs nrprach) -lm
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <nrprach.h>

enum {
  RATE_HZ = 30720000,
  SAMPLES = RATE_HZ / 1000, /* One subframe. */
  L = 839,
  OCCASIONS = 4
};

static nrprach_cf32 air[SAMPLES], sent[SAMPLES], subcarriers[L];

static void fail(const char *message) {
  fprintf(stderr, "loopback: %s\n", message);
  exit(EXIT_FAILURE);
}

/* Uniform, with a variance of 1/2. */
static float noise(void) { return (float)(sqrt(6.0) * (rand() / (double)RAND_MAX - 0.5)); }

/* Adds one user to `air`, `snr_db` above the noise over the whole sampled band. */
static void transmit(nrprach_modulator *modulator, nrprach_placement placement, uint32_t preamble,
                     double delay_us, double snr_db) {
  float gain = (float)(pow(10, snr_db / 20) / L);
  placement.start_samples += delay_us * 1e-6 * RATE_HZ;
  for (size_t n = 0; n < SAMPLES; n++) sent[n].re = sent[n].im = 0;
  if (nrprach_modulate_preamble(modulator, &placement, preamble, gain, sent, SAMPLES) != NRPRACH_OK)
    fail(nrprach_modulator_error(modulator));
  for (size_t n = 0; n < SAMPLES; n++) {
    air[n].re += sent[n].re;
    air[n].im += sent[n].im;
  }
  printf("  sent     preamble %2u at %5.1f us\n", (unsigned)preamble, delay_us);
}

int main(void) {
  /* Set-up allocates. Do it once, outside the real-time thread. */
  nrprach_cell cell;
  nrprach_cell_init(&cell, sizeof cell);
  cell.format = NRPRACH_FORMAT_0;
  cell.root_index = 22;
  cell.zcz = 8;

  nrprach_error error;
  nrprach_modulator *modulator;
  nrprach_demodulator *demodulator;
  nrprach_detector *detector;
  if (nrprach_modulator_new(&cell, RATE_HZ, NRPRACH_BACKEND_AUTO, &modulator, &error) != NRPRACH_OK ||
      nrprach_demodulator_new(&cell, RATE_HZ, NULL, &demodulator, &error) != NRPRACH_OK ||
      nrprach_detector_new(&cell, NULL, &detector, &error) != NRPRACH_OK)
    fail(error.message);
  printf("nrprach %s, back end %s\n", nrprach_version_string(),
         nrprach_backend_name(nrprach_detector_backend(detector)));

  nrprach_placement placement;
  nrprach_placement_init(&placement, sizeof placement);
  placement.first_subcarrier[0] = -419;

  nrprach_samples samples;
  nrprach_samples_init(&samples, sizeof samples);
  samples.data = subcarriers;
  samples.bytes = sizeof subcarriers;

  for (unsigned occasion = 0; occasion < OCCASIONS; occasion++) {
    printf("occasion %u\n", occasion);
    for (size_t n = 0; n < SAMPLES; n++) {
      air[n].re = noise();
      air[n].im = noise();
    }
    /* Occasion 0 is idle, and each later one has one more user. */
    for (unsigned user = 0; user < occasion; user++)
      transmit(modulator, placement, (7 * occasion + 23 * user) % 64, 2.5 * occasion + 11 * user,
               -12.0 - 3 * user);

    /* The receiver's work per occasion: no allocation, lock or system call. */
    const nrprach_report *report;
    if (nrprach_demodulate(demodulator, &placement, air, SAMPLES, subcarriers, L) != NRPRACH_OK)
      fail(nrprach_demodulator_error(demodulator));
    if (nrprach_detect(detector, &samples, &report) != NRPRACH_OK)
      fail(nrprach_detector_error(detector));

    for (size_t i = 0; i < report->count; i++) {
      const nrprach_detection *found = nrprach_report_get(report, i);
      printf("  detected preamble %2u at %5.1f us, SNR %4.1f dB\n", (unsigned)found->index,
             found->delay_s * 1e6, found->snr_db);
    }
    if (report->count == 0) printf("  no preamble\n");
  }

  nrprach_detector_free(detector);
  nrprach_demodulator_free(demodulator);
  nrprach_modulator_free(modulator);
  return EXIT_SUCCESS;
}
