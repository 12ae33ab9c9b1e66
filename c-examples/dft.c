/* Transforms a Zadoff-Chu sequence with the 839-point DFT, on each back end that the CPU has,
 * and compares the result with the spectrum that the library generates directly.
 *
 *   cc dft.c $(pkg-config --cflags --libs nrprach) -lm
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <nrprach.h>

enum { L = 839, ROOT = 129, SHIFT = 13 };

static void fail(const char *message) {
  fprintf(stderr, "dft: %s\n", message);
  exit(EXIT_FAILURE);
}

/* The RMS of a - scale * b, over that of a. */
static double relative_error(const nrprach_cf32 *a, const nrprach_cf32 *b, double scale) {
  double error = 0, energy = 0;
  for (size_t k = 0; k < L; k++) {
    error += pow(a[k].re - scale * b[k].re, 2) + pow(a[k].im - scale * b[k].im, 2);
    energy += pow(a[k].re, 2) + pow(a[k].im, 2);
  }
  return sqrt(error / energy);
}

int main(void) {
  static nrprach_cf32 x[L], y[L], result[L];
  nrprach_error error;

  nrprach_zc *zc;
  if (nrprach_zc_new(L, NRPRACH_BACKEND_AUTO, &zc, &error) != NRPRACH_OK) fail(error.message);
  if (nrprach_zc_time(zc, ROOT, SHIFT, x, L) != NRPRACH_OK ||
      nrprach_zc_spectrum(zc, ROOT, SHIFT, y, L) != NRPRACH_OK)
    fail(nrprach_zc_error(zc));
  nrprach_zc_free(zc);

  for (nrprach_backend backend = NRPRACH_BACKEND_SCALAR; backend <= NRPRACH_BACKEND_NEON; backend++) {
    if (!nrprach_backend_available(backend)) continue;
    nrprach_dft *dft;
    if (nrprach_dft_new(L, backend, &dft, &error) != NRPRACH_OK) fail(error.message);

    if (nrprach_dft_forward(dft, x, result, L) != NRPRACH_OK) fail(nrprach_dft_error(dft));
    double forward = relative_error(y, result, 1);
    /* In place. Neither direction scales, so the round trip multiplies by L. */
    if (nrprach_dft_inverse(dft, result, result, L) != NRPRACH_OK) fail(nrprach_dft_error(dft));
    double round_trip = relative_error(x, result, 1.0 / L);

    printf("%-6s forward error %.1e, round trip %.1e\n", nrprach_backend_name(backend), forward,
           round_trip);
    nrprach_dft_free(dft);
  }
  return EXIT_SUCCESS;
}
