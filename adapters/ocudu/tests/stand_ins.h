// The few declarations of OCUDU that the adapter uses, as simply as they can be had.
// run.sh puts this file behind each header that the adapter includes.
// SPDX-License-Identifier: MIT OR Apache-2.0

#pragma once

#include <complex>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace fmt {
/// Gives the pattern and then the values, which is enough to search in.
template <typename... Values>
std::string format(const char *pattern, const Values &...values) {
  std::ostringstream text;
  text << pattern;
  ((text << ' ' << values), ...);
  return text.str();
}
}  // namespace fmt

namespace ocudulog {
struct basic_logger {
  std::vector<std::string> errors, warnings, infos;

  template <typename... Values>
  void error(const char *pattern, const Values &...values) {
    static_assert(!(std::is_same_v<Values, std::string_view> || ...),
                  "the real logger would read the view after the call has returned");
    errors.push_back(fmt::format(pattern, values...));
  }
  template <typename... Values>
  void warning(const char *pattern, const Values &...values) {
    warnings.push_back(fmt::format(pattern, values...));
  }
  template <typename... Values>
  void info(const char *pattern, const Values &...values) {
    infos.push_back(fmt::format(pattern, values...));
  }
};

inline basic_logger &fetch_basic_logger(const char *) {
  static basic_logger logger;
  return logger;
}
}  // namespace ocudulog

namespace ocudu {

template <typename... Values>
void report_error_if_not(bool holds, const char *pattern, const Values &...values) {
  if (!holds) throw std::runtime_error(fmt::format(pattern, values...));
}
#define report_fatal_error_if_not report_error_if_not

struct default_success_t {};
template <typename Reason>
struct error_type {
  std::optional<Reason> reason;
  error_type(default_success_t) {}
  explicit error_type(Reason why) : reason(why) {}
};
inline error_type<std::string> make_unexpected(std::string why) {
  return error_type<std::string>(why);
}

template <typename T>
struct span {
  T *start;
  size_t length;
  span(T *start_, size_t length_) : start(start_), length(length_) {}
  template <typename Container>
  span(Container &all) : span(all.data(), all.size()) {}
  T *data() const { return start; }
  size_t size() const { return length; }
  T *begin() const { return start; }
  T *end() const { return start + length; }
  span first(size_t count) const { return {start, count}; }
};

using cf_t = std::complex<float>;
struct cbf16_t {
  uint16_t parts[2] = {};
};

namespace ocuduvec {
inline void convert(span<cbf16_t> out, span<const cf_t> in) {
  if (out.size() != in.size()) throw std::length_error("convert");
  for (size_t i = 0; i < in.size(); ++i) {
    uint32_t bits[2];
    std::memcpy(bits, in.data() + i, sizeof bits);
    for (int part : {0, 1}) out.data()[i].parts[part] = (bits[part] + 0x8000) >> 16;
  }
}
}  // namespace ocuduvec

struct phy_time_unit {
  double seconds;
  static phy_time_unit from_seconds(double value) { return {value}; }
};

struct slot_point {
  unsigned mu = 0, in_subframe = 0;
  unsigned numerology() const { return mu; }
  unsigned subframe_slot_index() const { return in_subframe; }
};

struct sampling_rate {
  unsigned hz;
  unsigned to_Hz() const { return hz; }
};

enum class frequency_range { FR1, FR2 };
enum class restricted_set_config { UNRESTRICTED, TYPE_A, TYPE_B };

/// In FAPI's order.
enum class prach_format_type {
  zero, one, two, three, A1, A2, A3, B1, B4, C0, C2, A1_B1, A2_B2, A3_B3
};
inline bool is_long_preamble(prach_format_type format) { return format < prach_format_type::A1; }
/// N_dur of TS 38.211 tables 6.3.3.2-2 to 4.
inline unsigned get_preamble_duration(prach_format_type format) {
  const unsigned symbols[] = {0, 0, 0, 0, 2, 4, 6, 2, 12, 2, 6, 2, 4, 6};
  return symbols[static_cast<int>(format)];
}

/// Each value is its spacing in Hz.
enum class prach_subcarrier_spacing : unsigned {};
inline unsigned ra_scs_to_Hz(prach_subcarrier_spacing scs) { return static_cast<unsigned>(scs); }
inline bool is_scs_valid(prach_subcarrier_spacing scs) { return ra_scs_to_Hz(scs) != 0; }

class prach_buffer {
  unsigned ports, times, frequencies, symbols, length;
  std::vector<cbf16_t> values;

  size_t offset(unsigned port, unsigned time, unsigned frequency, unsigned symbol) const {
    if (port >= ports || time >= times || frequency >= frequencies || symbol >= symbols) {
      throw std::out_of_range("get_symbol");
    }
    return (((port * times + time) * frequencies + frequency) * symbols + symbol) * length;
  }

 public:
  prach_buffer(unsigned length_, unsigned ports_, unsigned times_ = 1, unsigned frequencies_ = 1)
      : ports(ports_), times(times_), frequencies(frequencies_), symbols(length_ == 839 ? 4 : 12),
        length(length_), values(ports * times * frequencies * symbols * length) {}
  unsigned get_max_nof_ports() const { return ports; }
  unsigned get_max_nof_td_occasions() const { return times; }
  unsigned get_max_nof_fd_occasions() const { return frequencies; }
  unsigned get_max_nof_symbols() const { return symbols; }
  unsigned get_sequence_length() const { return length; }
  template <typename... Place>
  span<cbf16_t> get_symbol(Place... place) {
    return {&values[offset(place...)], length};
  }
  template <typename... Place>
  span<const cbf16_t> get_symbol(Place... place) const {
    return {&values[offset(place...)], length};
  }
};

struct prach_detection_result {
  struct preamble {
    unsigned preamble_index;
    phy_time_unit time_advance;
    float detection_metric, preamble_power_dB;
  };
  float rssi_dB;
  phy_time_unit time_resolution, time_advance_max;
  std::vector<preamble> preambles;
};

struct preamble_set {
  prach_format_type format;
  restricted_set_config restricted_set;
  unsigned root_sequence_index, zero_correlation_zone;
};

struct prach_detector {
  struct configuration : preamble_set {
    prach_subcarrier_spacing ra_scs;
    unsigned nof_rx_ports, start_preamble_index, nof_preamble_indices;
  };
  virtual ~prach_detector() = default;
  virtual prach_detection_result detect(const prach_buffer &, const configuration &) = 0;
};

struct prach_detector_validator {
  virtual ~prach_detector_validator() = default;
  virtual error_type<std::string> is_valid(const prach_detector::configuration &) const = 0;
};

struct prach_generator {
  struct configuration : preamble_set {
    unsigned preamble_index;
  };
  virtual ~prach_generator() = default;
  virtual span<const cf_t> generate(const configuration &) = 0;
};

struct ofdm_prach_demodulator {
  struct configuration {
    prach_format_type format;
    slot_point slot;
    unsigned start_symbol, nof_td_occasions, nof_fd_occasions, rb_offset, nof_prb_ul_grid, port;
  };
  virtual ~ofdm_prach_demodulator() = default;
  virtual void demodulate(prach_buffer &, span<const cf_t>, const configuration &) = 0;
};

template <typename Product>
struct factory_of {
  virtual ~factory_of() = default;
  virtual std::unique_ptr<Product> create() = 0;
};
using prach_generator_factory = factory_of<prach_generator>;
using ofdm_prach_demodulator_factory = factory_of<ofdm_prach_demodulator>;
struct prach_detector_factory : factory_of<prach_detector> {
  virtual std::unique_ptr<prach_detector_validator> create_validator() = 0;
};

}  // namespace ocudu
