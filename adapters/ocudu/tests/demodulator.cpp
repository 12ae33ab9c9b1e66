// The demodulator's adapter against the signal of TS 38.211 clause 5.3.2, worked out by hand.
// SPDX-License-Identifier: MIT OR Apache-2.0

#include <limits>

#include "check.h"

using namespace ocudu;
using format = prach_format_type;

namespace {

/// One sample is one kappa.
constexpr unsigned rate_hz = 30720000;

/// A request, and where the standard puts its last occasion in time and frequency.
struct example {
  ofdm_prach_demodulator::configuration config;
  unsigned scs_hz, repetitions;
  /// The first sample after the prefix, and K * k1 + k_bar from 0 Hz.
  unsigned start;
  int first_subcarrier;

  unsigned length() const { return is_long_preamble(config.format) ? 839 : 139; }
  unsigned size() const { return rate_hz / scs_hz; }
};

// format, {mu, slot}, first symbol, occasions in time and frequency, first RB, RBs, port
const example examples[] = {
    {{format::zero, {0, 0}, 0, 1, 1, 4, 106, 0}, 1250, 1, 3168, 144 * (4 - 53) + 7},
    {{format::zero, {0, 0}, 7, 1, 2, 4, 106, 1}, 1250, 1, 15360 + 3168, 144 * (10 - 53) + 7},
    {{format::zero, {1, 1}, 7, 1, 1, 4, 52, 0}, 1250, 1, 3168, 288 * (4 - 26) + 1},
    {{format::one, {1, 0}, 0, 1, 2, 24, 52, 0}, 1250, 2, 21024, 288 * (27 - 26) + 1},
    {{format::two, {0, 0}, 0, 1, 8, 0, 52, 0}, 1250, 4, 4688, 144 * (42 - 26) + 7},
    {{format::three, {1, 0}, 0, 1, 1, 20, 51, 0}, 5000, 4, 3168, 36 * (40 - 51) + 10},
    {{format::A1, {0, 0}, 0, 6, 1, 2, 52, 0}, 15000, 2, 10 * 2192 + 32 + 288, 12 * (2 - 26) + 2},
    {{format::A3_B3, {1, 1}, 2, 2, 2, 2, 52, 1}, 30000, 6, 8 * 1096 + 16 + 252, 12 * (14 - 26) + 2},
    {{format::B4, {1, 1}, 0, 1, 1, 20, 51, 0}, 30000, 12, 468 + 16, 6 * (40 - 51) + 2},
    {{format::C0, {1, 0}, 0, 7, 1, 2, 52, 0}, 30000, 1, 12 * 1096 + 16 + 620, 12 * (2 - 26) + 2},
    {{format::C2, {2, 1}, 0, 2, 1, 2, 24, 0}, 60000, 4, 6 * 548 + 512, 12 * (2 - 12) + 2},
    {{format::A2, {3, 4}, 1, 3, 1, 2, 16, 0}, 120000, 4, 9 * 274 + 16 + 72, 12 * (2 - 8) + 2},
};

std::unique_ptr<ofdm_prach_demodulator> demodulator_for(const example &e) {
  const auto range = e.scs_hz == 120000 ? frequency_range::FR2 : frequency_range::FR1;
  return nrprach_ocudu::create_demodulator_factory({rate_hz}, range)->create();
}

/// The subcarrier that carries a tone in a repetition.
unsigned tone(unsigned repetition) { return 138 - 11 * repetition; }

/// Samples that end with the occasion, and whose unitary transform is 1 on each tone.
std::vector<cf_t> send(const example &e) {
  std::vector<cf_t> samples(e.start);
  for (unsigned repetition = 0; repetition < e.repetitions; ++repetition) {
    const double turn = (e.first_subcarrier + int(tone(repetition))) / double(e.size());
    for (unsigned n = 0; n < e.size(); ++n) {
      samples.emplace_back(std::polar(1 / std::sqrt(e.size()), 6.283185307179586 * turn * n));
    }
  }
  return samples;
}

/// The largest error in the last occasion, if each tone should have this value.
float largest_error(const prach_buffer &buffer, const example &e, float value) {
  float largest = 0;
  for (unsigned repetition = 0; repetition < e.repetitions; ++repetition) {
    const cbf16_t *got = buffer.get_symbol(e.config.port, e.config.nof_td_occasions - 1,
                                           e.config.nof_fd_occasions - 1, repetition).data();
    for (unsigned k = 0; k < e.length(); ++k) {
      const uint32_t bits[] = {uint32_t(got[k].parts[0]) << 16, uint32_t(got[k].parts[1]) << 16};
      float parts[2];
      std::memcpy(parts, bits, sizeof bits);
      const float error = std::hypot(parts[0] - (k == tone(repetition) ? value : 0), parts[1]);
      CHECK(std::isfinite(error));
      largest = std::max(largest, error);
    }
  }
  return largest;
}

void occasions_are_where_the_standard_puts_them() {
  for (const example &e : examples) {
    prach_buffer buffer(e.length(), 2, 7, 8);
    const std::vector<cf_t> samples = send(e);
    demodulator_for(e)->demodulate(buffer, samples, e.config);
    if (!phy_log.errors.empty()) std::puts(phy_log.errors[0].c_str());
    CHECK(phy_log.errors.empty());
    // Rounding to bfloat16 takes up to 2^-8.
    CHECK(largest_error(buffer, e, 1) < 0.004);
  }
}

void a_lost_occasion_is_silent_and_the_next_is_served() {
  const example &e = examples[0];
  auto demodulator = demodulator_for(e);
  prach_buffer buffer(e.length(), 1);
  const std::vector<cf_t> good = send(e), cut(good.begin(), good.end() - 1);
  std::vector<cf_t> bad = good;
  bad[9000] = std::numeric_limits<float>::quiet_NaN();
  for (int occasion = 0; occasion < 20; ++occasion) {
    demodulator->demodulate(buffer, good, e.config);
    CHECK(largest_error(buffer, e, 1) < 0.004);
    demodulator->demodulate(buffer, occasion % 2 ? cut : bad, e.config);
    CHECK(largest_error(buffer, e, 0) == 0);
  }
  CHECK(phy_log.errors.size() == 5 && mentions(phy_log.errors[0], "NaN"));
}

void a_request_that_does_not_fit_is_logged() {
  const example &e = examples[0];
  const std::vector<cf_t> samples = send(e);
  auto logs = [&](prach_buffer buffer, sampling_rate rate, frequency_range range, const char *why) {
    phy_log.errors.clear();
    auto demodulator = nrprach_ocudu::create_demodulator_factory(rate, range)->create();
    demodulator->demodulate(buffer, samples, e.config);
    return phy_log.errors.size() == 1 && mentions(phy_log.errors[0], why);
  };
  CHECK(logs({839, 0}, {rate_hz}, frequency_range::FR1, "fewer ports"));
  CHECK(logs({139, 1}, {rate_hz}, frequency_range::FR1, "sequence length"));
  CHECK(logs({839, 1}, {rate_hz}, frequency_range::FR2, "frequency range"));
  CHECK(logs({839, 1}, {rate_hz + 1}, frequency_range::FR1, "30720001"));
}

}  // namespace

int main() {
  occasions_are_where_the_standard_puts_them();
  a_lost_occasion_is_silent_and_the_next_is_served();
  a_request_that_does_not_fit_is_logged();
  std::puts("OCUDU's demodulator: passed");
}
