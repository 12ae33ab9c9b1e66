// Uses everything in nrprach.hpp.

#include <cassert>
#include <cstdio>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

#include <nrprach.hpp>

static_assert(!std::is_copy_constructible_v<nrprach::detector>);
static_assert(std::is_nothrow_move_constructible_v<nrprach::detector>);
static_assert(std::is_convertible_v<nrprach::detector &, nrprach_detector *>);
static_assert(!std::is_convertible_v<nrprach::detector, nrprach_detector *>, "it would dangle");

static void failures_are_explained() {
  nrprach::dft dft(140);
  assert(!dft && dft.status() == NRPRACH_INVALID_ARGUMENT && std::strstr(dft.message(), "140"));
  dft = nrprach::dft(139);
  assert(dft && dft.status() == NRPRACH_OK && !*dft.message());
  assert(nrprach_dft_forward(dft, nullptr, nullptr, 139) == NRPRACH_NULL_POINTER);
  assert(std::strstr(dft.message(), "NULL"));
}

static void owners_move() {
  nrprach::zc first(839, NRPRACH_BACKEND_SCALAR);
  nrprach::zc second = std::move(first);
  assert(!first && nrprach_zc_backend(second) == NRPRACH_BACKEND_SCALAR);

  const uint32_t root = 1;
  std::vector<nrprach::correlator> pool;
  for (uint32_t length : {139u, 571u, 839u}) pool.emplace_back(length, &root, 1);
  assert(nrprach_correlator_profile_len(pool[0]) < nrprach_correlator_profile_len(pool[2]));
}

static void two_users_are_detected() {
  constexpr uint32_t rate_hz = 7'680'000;
  auto config = nrprach::default_schedule_config();
  config.config_index = 16;
  config.zcz = 8;
  config.carrier_scs_hz = 15'000;
  config.carrier_size_rb = 25;
  nrprach::schedule schedule(config);
  auto row = nrprach::default_table_row();
  auto occasion = nrprach::default_occasion();
  auto cell = nrprach::default_cell();
  auto placement = nrprach::default_placement();
  assert(nrprach_table_row_get(config.spectrum, config.config_index, &row, nullptr) == NRPRACH_OK);
  assert(nrprach_schedule_first(schedule, 0, 0, &occasion) == NRPRACH_OK);
  assert(nrprach_schedule_cell(schedule, &occasion, &cell) == NRPRACH_OK && cell.format == row.format);
  assert(nrprach_placement_set_occasions(&placement, &occasion, 1, rate_hz, nullptr) == NRPRACH_OK);

  nrprach::modulator modulator(cell, rate_hz);
  std::vector<nrprach_cf32> air(rate_hz / 1000), weak(air), y(839);
  assert(nrprach_modulate_preamble(modulator, &placement, 50, 2, air.data(), air.size()) == NRPRACH_OK);
  assert(nrprach_modulate_preamble(modulator, &placement, 9, 1, weak.data(), weak.size()) == NRPRACH_OK);
  for (std::size_t n = 0; n < air.size(); n++) air[n] = {air[n].re + weak[n].re, air[n].im + weak[n].im};

  nrprach::demodulator demodulator(cell, rate_hz);
  assert(nrprach_demodulate(demodulator, &placement, air.data(), air.size(), y.data(), y.size()) ==
         NRPRACH_OK);

  nrprach::detector detector(cell);
  auto samples = nrprach::default_samples();
  samples.data = y.data();
  samples.bytes = y.size() * sizeof y[0];
  const nrprach_report *report;
  assert(nrprach_detect(detector, &samples, &report) == NRPRACH_OK);

  nrprach::detections all(*report);
  std::vector<nrprach_detection> kept(all.begin(), all.end());
  assert(kept.size() == 2 && kept[0].index == 50 && kept[1].index == 9);
  for (const auto &found : all) std::printf("detected preamble %u\n", found.index);

  float peak;
  assert(nrprach_detector_profile(detector, 50, kept[0].delay_s, 0, &peak, 1) == NRPRACH_OK && peak > 1);
  assert(nrprach::foreign_roots(*report).begin() == nrprach::foreign_roots(*report).end());

  nrprach::receiver receiver(cell, rate_hz);
  const nrprach_cf32 *antennas[] = {air.data()};
  assert(nrprach_receive(receiver, &placement, antennas, 1, air.size()) == NRPRACH_OK);
  nrprach::detections received(*nrprach_receiver_report(receiver, 0));
  kept.assign(received.begin(), received.end());
  assert(kept.size() == 2 && kept[0].index == 50 && kept[1].index == 9);
}

static void a_neighbours_root_is_named() {
  auto cell = nrprach::default_cell();
  cell.zcz = 8;
  std::vector<nrprach_cf32> y(839);
  nrprach::zc zc(839);
  assert(nrprach_zc_spectrum(zc, 411, 0, y.data(), y.size()) == NRPRACH_OK);

  nrprach::detector detector(cell);
  auto samples = nrprach::default_samples();
  samples.data = y.data();
  samples.bytes = y.size() * sizeof y[0];
  const nrprach_report *report;
  assert(nrprach_detect(detector, &samples, &report) == NRPRACH_OK && report->count == 0);
  nrprach::foreign_roots roots(*report);
  assert(std::vector<uint32_t>(roots.begin(), roots.end()) == std::vector<uint32_t>{411});
}

int main() {
  failures_are_explained();
  owners_move();
  two_users_are_detected();
  a_neighbours_root_is_named();
}
