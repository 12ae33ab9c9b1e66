/* Two Rust archives, and so two Rust runtimes, work in one program. */

#include <assert.h>

#include <nrprach.h>

int32_t other_catches_a_panic(size_t index);

int main(void) {
  nrprach_dft *dft;
  nrprach_cf32 x[139] = {{1, 0}};
  assert(nrprach_dft_new(139, NRPRACH_BACKEND_AUTO, &dft, NULL) == NRPRACH_OK);
  assert(other_catches_a_panic(3) == 1);
  assert(nrprach_dft_forward(dft, x, x, 139) == NRPRACH_OK);
  assert(x[138].re > 0.999f && x[138].re < 1.001f);
  nrprach_dft_free(dft);
  return 0;
}
