// The detector's adapter on synthetic occasions of format 0.
// SPDX-License-Identifier: MIT OR Apache-2.0

#include <algorithm>
#include <nrprach.hpp>
#include <random>

#include "check.h"

using namespace ocudu;
using nrprach_ocudu::create_detector_factory;

namespace {

constexpr int length = 839;
constexpr double scs_hz = 1250, lag_s = 1 / (length * scs_hz), pi = 3.141592653589793;
std::mt19937 random_bits;

struct phone {
  unsigned index;
  double snr_db, delay_s, offset_hz = 0;
};

prach_detector::configuration cell(unsigned zcz, unsigned ports = 1) {
  return {{prach_format_type::zero, restricted_set_config::UNRESTRICTED, 1, zcz},
          prach_subcarrier_spacing{1250}, ports, 0, 64};
}

/// What a demodulator gives for these phones in noise of power 1.
prach_buffer receive(const prach_detector::configuration &config, std::vector<phone> phones = {}) {
  static auto generator = nrprach_ocudu::create_generator_factory()->create();
  std::vector<cf_t> signal(length);
  for (const phone &one : phones) {
    const cf_t *sent = generator->generate({config, one.index}).data();
    const double gain = std::pow(10, one.snr_db / 20) / std::sqrt(length);
    const double offset = one.offset_hz / scs_hz, phase = random_bits() % 1000;
    // An offset spreads each subcarrier over its neighbours.
    const int reach = offset == 0 ? 0 : 40;
    for (int k = 0; k < length; ++k) {
      const double angle = phase - 2 * pi * k * scs_hz * one.delay_s;
      const cf_t value = sent[k] * cf_t(std::polar(gain, angle));
      for (int to = std::max(k - reach, 0); to <= std::min(k + reach, length - 1); ++to) {
        signal[to] += value * float(reach ? std::sin(pi * offset) / (pi * (k - to + offset)) : 1);
      }
    }
  }
  prach_buffer buffer(length, config.nof_rx_ports);
  std::normal_distribution<float> noise(0, std::sqrt(0.5F));
  for (unsigned port = 0; port < config.nof_rx_ports; ++port) {
    std::vector<cf_t> noisy = signal;
    for (cf_t &value : noisy) value += cf_t{noise(random_bits), noise(random_bits)};
    ocuduvec::convert(buffer.get_symbol(port, 0, 0, 0), noisy);
  }
  return buffer;
}

prach_detection_result detect(const prach_detector::configuration &config,
                              std::vector<phone> phones) {
  static auto detector = create_detector_factory()->create();
  return detector->detect(receive(config, phones), config);
}

/// Whether the MAC would answer this phone, with the timing advance right within one step.
bool answers(const prach_detection_result &result, const phone &one) {
  return std::any_of(result.preambles.begin(), result.preambles.end(), [&](const auto &found) {
    return found.preamble_index == one.index &&
           std::abs(found.time_advance.seconds - std::max(one.delay_s, 0.0)) < 0.52e-6;
  });
}

/// In how many of the same occasions of one phone it is answered.
int count_answers(prach_detector_factory &factory, phone one, int occasions) {
  random_bits.seed(1);
  auto detector = factory.create();
  int count = 0;
  while (occasions-- > 0) count += answers(detector->detect(receive(cell(8), {one}), cell(8)), one);
  return count;
}

int count_alarms(prach_detector_factory &factory, int occasions) {
  random_bits.seed(2);
  auto detector = factory.create();
  int count = 0;
  while (occasions-- > 0) count += !detector->detect(receive(cell(1)), cell(1)).preambles.empty();
  return count;
}

void the_default_is_quiet_and_sensitive() {
  // The stack's detector has a rate of 9e-4.
  CHECK(count_alarms(*create_detector_factory(), 20000) <= 18);
  CHECK(count_answers(*create_detector_factory(), {7, -14, 5e-6}, 200) >= 190);
}

void options_keep_the_other_defaults() {
  nrprach_options options = nrprach::default_options();
  options.max_ports = 8;
  const phone weak{7, -17.3, 5e-6};
  const int by_default = count_answers(*create_detector_factory(), weak, 1000);
  CHECK(count_answers(*create_detector_factory(&options), weak, 1000) == by_default);
  options.false_alarm_rate = 0.1;
  CHECK(count_answers(*create_detector_factory(&options), weak, 1000) > by_default + 100);
}

void the_environment_sets_the_rate() {
  setenv("NRPRACH_FALSE_ALARM_RATE", "0.1", 1);
  const int alarms = count_alarms(*create_detector_factory(), 1000);
  CHECK(alarms > 50 && alarms < 130);
  for (const char *bad : {"0,1", "1", "", "nan"}) {
    setenv("NRPRACH_FALSE_ALARM_RATE", bad, 1);
    try {
      create_detector_factory();
      CHECK(!"a bad rate is refused");
    } catch (const std::runtime_error &error) {
      CHECK(mentions(error.what(), "must be 1e-9 to 0.1"));
    }
  }
  unsetenv("NRPRACH_FALSE_ALARM_RATE");
}

void the_correction_factor_scales_the_threshold() {
  // A threshold that is f times as high moves the level at which half are found by f.
  for (float factor : {0.75F, 1.0F, 1.5F, 4.0F}) {
    auto factory = create_detector_factory(1, factor);
    const double half_db = -17.3 + 10 * std::log10(factor);
    CHECK(count_answers(*factory, {7, half_db - 0.5, 5e-6}, 400) < 200);
    CHECK(count_answers(*factory, {7, half_db + 0.5, 5e-6}, 400) > 200);
  }
  CHECK(phy_log.warnings.empty());
  CHECK(count_alarms(*create_detector_factory(1, 0.0F), 1000) > 50);
  CHECK(phy_log.warnings.size() == 1);
  CHECK(mentions(phy_log.warnings[0], "prach_th_correction_factor"));
}

void both_readings_of_a_peak_are_answered() {
  // At zcz 5 a zone is 24.8 us long. This root puts the aliases in other zones.
  for (const phone &one : {phone{9, 10, 24e-6}, phone{9, 10, -1e-6}, phone{9, 10, 5e-6, 750},
                           phone{9, 10, 5e-6, -750}, phone{0, 10, 24.6e-6},
                           phone{9, 20, 5e-6, 1100}, phone{9, 20, 5e-6, -1400}}) {
    prach_detector::configuration config = cell(5);
    config.root_sequence_index = 100;
    const prach_detection_result result = detect(config, {one});
    CHECK(answers(result, one));
    CHECK(result.preambles.size() <= 2);
  }
}

void an_alias_in_the_same_zone_does_not_replace_a_late_delay() {
  // This root's d_u is 14, so one of the offsets puts the alias in the phone's own zone.
  prach_detector::configuration config = cell(5);
  config.root_sequence_index = 18;
  for (const phone &one : {phone{0, 10, 23.45e-6, 400}, phone{0, 10, 23.45e-6, -400}}) {
    CHECK(answers(detect(config, {one}), one));
  }
}

void a_phone_beside_the_mast_is_answered_once() {
  for (int occasion = 0; occasion < 50; ++occasion) {
    CHECK(detect(cell(5), {{9, 0, 0}}).preambles.size() == 1);
  }
}

void a_second_reading_never_replaces_a_first() {
  // Preamble 10 is the neighbour that an early 9 could be.
  const phone early{9, 10, -lag_s}, neighbour{10, 0, 5e-6};
  CHECK(detect(cell(5), {early}).preambles.at(1).preamble_index == neighbour.index);
  const prach_detection_result result = detect(cell(5), {early, neighbour});
  CHECK(result.preambles.size() == 2 && answers(result, early) && answers(result, neighbour));
}

void only_the_requested_preambles_are_answered() {
  prach_detector::configuration config = cell(5);
  config.nof_preamble_indices = 10;
  CHECK(detect(config, {{9, 10, -lag_s}}).preambles.size() == 1);
}

void powers_are_per_subcarrier() {
  const prach_detection_result result = detect(cell(1, 2), {{3, 10, 2e-6}});
  CHECK(std::abs(result.rssi_dB - 10 * std::log10(11)) < 0.2);
  CHECK(std::abs(result.preambles.at(0).preamble_power_dB - 10) < 0.2);
}

void nan_loses_one_occasion() {
  auto detector = create_detector_factory()->create();
  const phone one{3, 0, 2e-6};
  const prach_buffer good = receive(cell(1), {one});
  prach_buffer bad = good;
  bad.get_symbol(0, 0, 0, 0).data()[100].parts[0] = 0x7fc0;
  for (int occasion = 0; occasion < 100; ++occasion) {
    CHECK(detector->detect(bad, cell(1)).preambles.empty());
    CHECK(answers(detector->detect(good, cell(1)), one));
  }
  CHECK(phy_log.errors.size() == 7 && mentions(phy_log.errors[0], "NaN"));
}

void the_stacks_ports_are_served() {
  const phone one{3, -10, 2e-6};
  const auto config = cell(1, 16);
  auto factory = create_detector_factory(16, 1.0F);
  CHECK(!factory->create_validator()->is_valid(config).reason);
  CHECK(answers(factory->create()->detect(receive(config, {one}), config), one));
  CHECK(mentions(*create_detector_factory()->create_validator()->is_valid(config).reason, "ports"));
}

void cells_are_checked_at_start_up() {
  CHECK(!nrprach_ocudu::validate_cell(prach_format_type::zero, cell(0).ra_scs, 15, 8).reason);
  CHECK(nrprach_ocudu::validate_cell(prach_format_type::zero, cell(0).ra_scs, 16, 1).reason);
}

}  // namespace

int main() {
  unsetenv("NRPRACH_FALSE_ALARM_RATE");
  the_default_is_quiet_and_sensitive();
  options_keep_the_other_defaults();
  the_environment_sets_the_rate();
  the_correction_factor_scales_the_threshold();
  both_readings_of_a_peak_are_answered();
  an_alias_in_the_same_zone_does_not_replace_a_late_delay();
  a_phone_beside_the_mast_is_answered_once();
  a_second_reading_never_replaces_a_first();
  only_the_requested_preambles_are_answered();
  powers_are_per_subcarrier();
  nan_loses_one_occasion();
  the_stacks_ports_are_served();
  cells_are_checked_at_start_up();
  std::puts("OCUDU's detector: passed");
}
