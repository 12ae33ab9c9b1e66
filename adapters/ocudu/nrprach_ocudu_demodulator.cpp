// SPDX-License-Identifier: MIT OR Apache-2.0

#include <algorithm>
#include <cmath>
#include <nrprach.hpp>
#include <vector>

#include "nrprach_ocudu.h"

namespace nrprach_ocudu {
namespace {

using namespace ran;

constexpr unsigned max_fd_occasions = 8;
/// Formats 2 and 3 have the most: four repetitions of 839.
constexpr unsigned max_subcarriers_per_occasion = 4 * 839;

/// What the formats that can share a plan have in common.
struct shape {
  uint32_t scs_hz = 0, length = 0, repetitions = 0;

  bool operator==(const shape &other) const {
    return scs_hz == other.scs_hz && repetitions == other.repetitions;
  }
};

/// The cell and the shape of one occasion in time. A short format has the carrier's spacing.
nrprach_status map_occasion(prach_format_type format, unsigned td_occasion,
                            unsigned nof_td_occasions, uint32_t carrier_scs_hz, nrprach_cell &cell,
                            shape &out, nrprach_error &error) {
  const uint32_t long_scs_hz = format == prach_format_type::three ? 5000 : 1250;
  cell = nrprach::default_cell();
  cell.scs_hz = out.scs_hz = is_long_preamble(format) ? long_scs_hz : carrier_scs_hz;
  const nrprach_status status = nrprach_fapi_format(static_cast<uint32_t>(format), td_occasion,
                                                    nof_td_occasions, &cell.format, &error);
  return status ? status : nrprach_cell_shape(&cell, &out.length, &out.repetitions, &error);
}

class demodulator final : public ofdm_prach_demodulator {
  using plan = std::pair<shape, nrprach::demodulator>;

  uint32_t rate_hz;
  /// The format comes with each call. A plan that this rate does not allow keeps the reason.
  std::vector<plan> plans;
  std::vector<cf_t> subcarriers;
  nrprach_error error;
  detail::failure_log failures;

  const nrprach::demodulator *find_plan(const shape &wanted) const {
    for (const plan &candidate : plans) {
      if (candidate.first == wanted) return &candidate.second;
    }
    return nullptr;
  }

  void add_plans(uint32_t carrier_scs_hz) {
    for (int format = 0; format <= static_cast<int>(prach_format_type::C2); ++format) {
      const auto type = static_cast<prach_format_type>(format);
      nrprach_cell cell;
      shape occasion;
      // FR2 has no long formats.
      if ((is_long_preamble(type) && carrier_scs_hz > 60000) ||
          map_occasion(type, 0, 1, carrier_scs_hz, cell, occasion, error) || find_plan(occasion)) {
        continue;
      }
      nrprach_demodulator_options options = nrprach::default_demodulator_options();
      // The stack's transform is unitary.
      options.gain = std::sqrt(static_cast<float>(rate_hz / occasion.scs_hz));
      plans.emplace_back(occasion, nrprach::demodulator(cell, rate_hz, options));
    }
  }

  nrprach_status place_in_time(const configuration &config, const nrprach_cell &cell,
                               unsigned td_occasion, nrprach_placement &placement) {
    if (is_long_preamble(config.format)) {
      // Its first symbol counts from the subframe at 15 kHz, but the samples begin with a slot.
      const double slot_start =
          1e-3 * rate_hz * config.slot.subframe_slot_index() / (1U << config.slot.numerology());
      const nrprach_status status =
          nrprach_placement_set_symbol(&placement, &cell, 0, config.start_symbol, rate_hz, &error);
      placement.start_samples = std::max(placement.start_samples - slot_start, 0.0);
      return status;
    }
    const unsigned symbol =
        config.start_symbol + td_occasion * get_preamble_duration(config.format);
    return nrprach_placement_set_symbol(&placement, &cell, config.slot.subframe_slot_index(),
                                        symbol, rate_hz, &error);
  }

  nrprach_status place_in_frequency(const configuration &config, const nrprach_cell &cell,
                                    const shape &occasion, nrprach_placement &placement) {
    const uint32_t carrier_scs_hz = 15000U << config.slot.numerology(), rb_hz = 12 * carrier_scs_hz;
    const uint32_t size_rb = (occasion.length * occasion.scs_hz + rb_hz - 1) / rb_hz;
    placement.frequency_occasions = config.nof_fd_occasions;
    nrprach_status status = NRPRACH_OK;
    for (unsigned i = 0; i < std::min(config.nof_fd_occasions, max_fd_occasions) && !status; ++i) {
      status = nrprach_cell_first_subcarrier(&cell, carrier_scs_hz, config.nof_prb_ul_grid,
                                             config.rb_offset + i * size_rb,
                                             &placement.first_subcarrier[i], &error);
    }
    return status;
  }

  /// Returns the reason for a failure, or null.
  const char *demodulate_occasion(prach_buffer &buffer, span<const cf_t> input,
                                  const configuration &config, unsigned td_occasion) {
    nrprach_cell cell;
    shape occasion;
    nrprach_placement placement = nrprach::default_placement();
    if (map_occasion(config.format, td_occasion, config.nof_td_occasions,
                     15000U << config.slot.numerology(), cell, occasion, error) ||
        place_in_time(config, cell, td_occasion, placement) ||
        place_in_frequency(config, cell, occasion, placement)) {
      return error.message;
    }
    if (occasion.length != buffer.get_sequence_length() ||
        occasion.repetitions > buffer.get_max_nof_symbols()) {
      return "the buffer's sequence length or symbols do not fit the format";
    }
    const nrprach::demodulator *handle = find_plan(occasion);
    if (handle == nullptr) return "the format and spacing are not those of the frequency range";
    if (handle->status() ||
        nrprach_demodulate(*handle, &placement,
                           reinterpret_cast<const nrprach_cf32 *>(input.data()), input.size(),
                           reinterpret_cast<nrprach_cf32 *>(subcarriers.data()),
                           subcarriers.size())) {
      return handle->message();
    }
    const cf_t *next = subcarriers.data();
    for (unsigned fd_occasion = 0; fd_occasion < config.nof_fd_occasions; ++fd_occasion) {
      for (unsigned symbol = 0; symbol < occasion.repetitions; ++symbol, next += occasion.length) {
        ranvec::convert(buffer.get_symbol(config.port, td_occasion, fd_occasion, symbol),
                        span<const cf_t>(next, occasion.length));
      }
    }
    return nullptr;
  }

  /// Buffers are reused, so without this an old preamble would be found again.
  static void silence(prach_buffer &buffer, unsigned port, unsigned td_occasion) {
    for (unsigned fd_occasion = 0; fd_occasion < buffer.get_max_nof_fd_occasions(); ++fd_occasion) {
      for (unsigned symbol = 0; symbol < buffer.get_max_nof_symbols(); ++symbol) {
        span<cbf16_t> values = buffer.get_symbol(port, td_occasion, fd_occasion, symbol);
        std::fill(values.begin(), values.end(), cbf16_t());
      }
    }
  }

 public:
  demodulator(uint32_t rate_hz_, frequency_range range)
      : rate_hz(rate_hz_), subcarriers(max_fd_occasions * max_subcarriers_per_occasion) {
    if (range == frequency_range::FR1) {
      for (uint32_t scs_hz : {15000, 30000, 60000}) add_plans(scs_hz);
    } else {
      add_plans(120000);
    }
  }

  void demodulate(prach_buffer &buffer, span<const cf_t> input,
                  const configuration &config) override {
    if (config.port >= buffer.get_max_nof_ports() ||
        config.nof_td_occasions > buffer.get_max_nof_td_occasions() ||
        config.nof_fd_occasions > buffer.get_max_nof_fd_occasions()) {
      failures.add("demodulation", "the buffer has fewer ports or occasions than the request");
      return;
    }
    for (unsigned td_occasion = 0; td_occasion < config.nof_td_occasions; ++td_occasion) {
      if (const char *reason = demodulate_occasion(buffer, input, config, td_occasion)) {
        failures.add("demodulation", reason);
        silence(buffer, config.port, td_occasion);
      }
    }
  }
};

struct demodulator_factory final : ofdm_prach_demodulator_factory {
  uint32_t rate_hz;
  frequency_range range;

  std::unique_ptr<ofdm_prach_demodulator> create() override {
    return std::make_unique<demodulator>(rate_hz, range);
  }
};

}  // namespace

std::shared_ptr<ofdm_prach_demodulator_factory> create_demodulator_factory(sampling_rate rate,
                                                                           frequency_range range) {
  auto factory = std::make_shared<demodulator_factory>();
  factory->rate_hz = rate.to_Hz();
  factory->range = range;
  return factory;
}

}  // namespace nrprach_ocudu
