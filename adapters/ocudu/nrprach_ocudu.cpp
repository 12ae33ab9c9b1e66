// SPDX-License-Identifier: MIT OR Apache-2.0

#include "nrprach_ocudu.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <nrprach.hpp>

namespace nrprach_ocudu {
namespace {

using namespace ran;

constexpr unsigned long_length = 839, short_length = 139, max_ports = 64, max_repetitions = 12;

/// Just under the rate of the stack's detector. A lower one would be less sensitive than that.
constexpr double default_false_alarm_rate = 7e-4;
constexpr double highest_false_alarm_rate = 0.1;
/// About how many independent values a search compares with the threshold.
constexpr double searched_lags = 3000;
/// A phone beside the mast often seems a little early, and an answer to its neighbour is a ghost.
constexpr double clearly_early_lags = 0.2;

// The stack numbers its formats as FAPI does, and its restricted sets as RRC does.
static_assert(static_cast<int>(prach_format_type::B4) == 8);
static_assert(static_cast<int>(prach_format_type::A3_B3) == 13);
static_assert(static_cast<int>(restricted_set_config::TYPE_B) == NRPRACH_TYPE_B);

/// For the steps that the interfaces give no way to fail.
void require(nrprach_status status, const char *message) {
  report_fatal_error_if_not(status == NRPRACH_OK, "nrprach: {}", message);
}

nrprach_options with_defaults(const nrprach_options *given) {
  const nrprach_options library = nrprach::default_options();
  nrprach_options options = given != nullptr ? *given : library;
  options.max_length = long_length;
  if (options.false_alarm_rate == library.false_alarm_rate) {
    options.false_alarm_rate = default_false_alarm_rate;
    if (const char *text = std::getenv("NRPRACH_FALSE_ALARM_RATE")) {
      char *end;
      const double rate = options.false_alarm_rate = std::strtod(text, &end);
      report_error_if_not(*end == 0 && rate >= 1e-9 && rate <= highest_false_alarm_rate,
                          "NRPRACH_FALSE_ALARM_RATE is '{}', but must be 1e-9 to 0.1", text);
    }
  }
  return options;
}

/// The rate at which the threshold is `factor` times as high, for a factor below 1.
/// The threshold is near ln(searched_lags / rate).
double loosened(double rate, double factor) {
  const double wanted = searched_lags * std::pow(rate / searched_lags, factor);
  if (wanted > highest_false_alarm_rate) {
    ranlog::fetch_basic_logger("PHY").warning(
        "nrprach: prach_th_correction_factor is {}, but has no more effect below {:.2f}", factor,
        std::log(searched_lags / highest_false_alarm_rate) / std::log(searched_lags / rate));
  }
  return std::min(wanted, highest_false_alarm_rate);
}

/// Whether a second reading is likely enough to be worth a response and an RNTI.
bool is_ambiguous(const nrprach_detection &found, const nrprach_report &report) {
  const bool is_late_neighbour =
      found.delay_s < 0 && found.alternative_delay_s > report.max_delay_s;
  const bool is_clearly_early = found.delay_s < -clearly_early_lags * report.resolution_s;
  return found.has_alternative && (!is_late_neighbour || is_clearly_early);
}

/// The first reading's delay, which the second has if it is beyond the report's range.
double true_delay_s(const nrprach_detection &found, const nrprach_report &report) {
  const bool is_cut = found.delay_s == report.max_delay_s && found.has_alternative &&
                      found.alternative_index == found.index &&
                      found.alternative_delay_s > report.max_delay_s;
  return is_cut ? found.alternative_delay_s : found.delay_s;
}

/// Lists each index once, and first readings before second ones.
void list_preambles(const nrprach_report &report, float least_metric,
                    prach_detection_result &result) {
  std::bitset<64> listed;
  auto list = [&](const nrprach_detection &found, unsigned index, double delay_s) {
    if (found.metric < least_metric || listed[index]) return;
    listed[index] = true;
    // The stack drops a preamble whose delay is negative.
    const auto delay = phy_time_unit::from_seconds(std::max(delay_s, 0.0));
    result.preambles.push_back({index, delay, found.metric / least_metric, found.power_db});
  };
  for (const nrprach_detection &found : nrprach::detections(report)) {
    list(found, found.index, true_delay_s(found, report));
  }
  for (const nrprach_detection &found : nrprach::detections(report)) {
    if (is_ambiguous(found, report)) {
      list(found, found.alternative_index, found.alternative_delay_s);
    }
  }
}

/// Takes a detector's or a generator's configuration.
template <typename Config>
nrprach_status map_cell(const Config &config, uint32_t scs_hz, nrprach_cell &cell,
                        nrprach_error &error) {
  cell = nrprach::default_cell();
  cell.scs_hz = scs_hz;
  cell.root_index = config.root_sequence_index;
  cell.restricted_set = static_cast<nrprach_restricted_set>(config.restricted_set);
  cell.zcz = config.zero_correlation_zone;
  // The stack reads only a slot's first occasion, which in a mixed pair has the A format.
  return nrprach_fapi_format(static_cast<uint32_t>(config.format), 0, 2, &cell.format, &error);
}

nrprach_status map_request(const prach_detector::configuration &config, nrprach_cell &cell,
                           nrprach_options &options, nrprach_error &error) {
  options.first_preamble = config.start_preamble_index;
  options.preamble_count = config.nof_preamble_indices;
  return map_cell(config, is_scs_valid(config.ra_scs) ? ra_scs_to_Hz(config.ra_scs) : 0, cell,
                  error);
}

class validator final : public prach_detector_validator {
  nrprach_options options;

 public:
  explicit validator(const nrprach_options &options_) : options(options_) {}

  error_type<std::string> is_valid(const prach_detector::configuration &config) const override {
    if (config.nof_rx_ports == 0 || config.nof_rx_ports > options.max_ports) {
      return make_unexpected(fmt::format("nof_rx_ports is {}, but max_ports allows 1 to {}",
                                         config.nof_rx_ports, options.max_ports));
    }
    nrprach_cell cell;
    nrprach_options request = options;
    nrprach_error error;
    if (map_request(config, cell, request, error) ||
        nrprach_detector_check(&cell, &request, &error)) {
      return make_unexpected(std::string(error.message));
    }
    return default_success_t();
  }
};

class detector final : public prach_detector {
  nrprach_options options;
  float least_metric;
  nrprach::detector handle;
  std::array<const void *, max_ports * max_repetitions> symbols;
  detail::failure_log failures;

  prach_detection_result fail(const char *message) {
    failures.add("detection", message);
    prach_detection_result result{};
    result.rssi_dB = -std::numeric_limits<float>::infinity();
    return result;
  }

  /// Cells come with the calls. Until then it has format 0, which leaves room for both lengths.
  static nrprach::detector make_handle(const nrprach_options &options) {
    nrprach_options room = nrprach::default_options();
    room.backend = options.backend;
    room.max_ports = options.max_ports;
    return nrprach::detector(nrprach::default_cell(), room);
  }

 public:
  detector(const nrprach_options &options_, float least_metric_)
      : options(options_), least_metric(least_metric_), handle(make_handle(options)) {
    require(handle.status(), handle.message());
  }

  prach_detection_result detect(const prach_buffer &input, const configuration &config) override {
    nrprach_samples samples = nrprach::default_samples();
    nrprach_cell cell;
    nrprach_error error;
    uint32_t length;
    if (map_request(config, cell, options, error) ||
        nrprach_cell_shape(&cell, &length, &samples.repetitions, &error)) {
      return fail(error.message);
    }
    if (config.nof_rx_ports > std::min(input.get_max_nof_ports(), max_ports) ||
        samples.repetitions > input.get_max_nof_symbols()) {
      return fail("the buffer has fewer ports or symbols than the configuration");
    }
    auto next = symbols.begin();
    for (unsigned port = 0; port < config.nof_rx_ports; ++port) {
      for (unsigned repetition = 0; repetition < samples.repetitions; ++repetition) {
        *next++ = input.get_symbol(port, 0, 0, repetition).data();
      }
    }
    samples.format = NRPRACH_SAMPLES_CBF16;
    samples.ports = config.nof_rx_ports;
    samples.symbols = symbols.data();
    samples.bytes = input.get_sequence_length() * sizeof(cbf16_t);

    const nrprach_report *report;
    if (nrprach_detector_configure(handle, &cell, &options) ||
        nrprach_detect(handle, &samples, &report)) {
      return fail(handle.message());
    }
    prach_detection_result result;
    result.rssi_dB = report->rssi_db;
    result.time_resolution = phy_time_unit::from_seconds(report->resolution_s);
    result.time_advance_max = phy_time_unit::from_seconds(report->max_delay_s);
    list_preambles(*report, least_metric, result);
    return result;
  }
};

class generator final : public prach_generator {
  nrprach::zc long_plan{long_length}, short_plan{short_length};
  std::array<cf_t, long_length> sequence;

 public:
  generator() {
    require(long_plan.status(), long_plan.message());
    require(short_plan.status(), short_plan.message());
  }

  span<const cf_t> generate(const configuration &config) override {
    const bool is_long = is_long_preamble(config.format);
    nrprach_cell cell;
    nrprach_error error;
    uint32_t u, shift;
    // A short sequence is the same at every spacing.
    require(map_cell(config, is_long ? NRPRACH_AUTO : 15000, cell, error), error.message);
    require(nrprach_preamble(&cell, config.preamble_index, &u, &shift, &error), error.message);
    const nrprach::zc &plan = is_long ? long_plan : short_plan;
    auto *out = reinterpret_cast<nrprach_cf32 *>(sequence.data());
    const nrprach_status status = nrprach_zc_spectrum(plan, u, shift, out, sequence.size());
    require(status, plan.message());
    return span<const cf_t>(sequence).first(is_long ? long_length : short_length);
  }
};

struct detector_factory final : prach_detector_factory {
  nrprach_options options;
  float least_metric;

  using prach_detector_factory::create;
  std::unique_ptr<prach_detector> create() override {
    return std::make_unique<detector>(options, least_metric);
  }
  std::unique_ptr<prach_detector_validator> create_validator() override {
    return std::make_unique<validator>(options);
  }
};

struct generator_factory final : prach_generator_factory {
  std::unique_ptr<prach_generator> create() override { return std::make_unique<generator>(); }
};

}  // namespace

std::shared_ptr<prach_detector_factory> create_detector_factory(const nrprach_options *options) {
  return create_detector_factory(1, 1.0F, options);
}

std::shared_ptr<prach_detector_factory> create_detector_factory(unsigned nof_rx_ports,
                                                                float th_correction_factor,
                                                                const nrprach_options *given) {
  auto factory = std::make_shared<detector_factory>();
  nrprach_options &options = factory->options = with_defaults(given);
  options.max_ports = std::max(options.max_ports, nof_rx_ports);
  // The rate cannot go low enough for every higher threshold, but the metric is relative to it.
  factory->least_metric = std::max(th_correction_factor, 1.0F);
  if (th_correction_factor < 1) {
    options.false_alarm_rate = loosened(options.false_alarm_rate, th_correction_factor);
  }
  ranlog::fetch_basic_logger("PHY").info(
      "nrprach {}: false_alarm_rate {:.1e}, least metric {}", nrprach_version_string(),
      options.false_alarm_rate, factory->least_metric);
  return factory;
}

error_type<std::string> validate_cell(prach_format_type format, prach_subcarrier_spacing scs,
                                      unsigned zcz, unsigned nof_rx_ports) {
  nrprach_options options = nrprach::default_options();
  options.max_ports = max_ports;
  prach_detector::configuration config{};
  config.format = format;
  config.ra_scs = scs;
  config.zero_correlation_zone = zcz;
  config.nof_rx_ports = nof_rx_ports;
  config.nof_preamble_indices = 64;
  return validator(options).is_valid(config);
}

std::shared_ptr<prach_generator_factory> create_generator_factory() {
  return std::make_shared<generator_factory>();
}

}  // namespace nrprach_ocudu
