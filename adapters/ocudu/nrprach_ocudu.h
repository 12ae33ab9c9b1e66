// nrprach in OCUDU and srsRAN Project: factories for their PRACH interfaces. See README.md.
// SPDX-License-Identifier: MIT OR Apache-2.0

#pragma once

#include <memory>
#include <nrprach.h>

#if __has_include("ocudu/phy/upper/channel_processors/prach/factories.h")
#include "ocudu/ocudulog/ocudulog.h"
#include "ocudu/ocuduvec/conversion.h"
#include "ocudu/phy/lower/modulation/modulation_factories.h"
#include "ocudu/phy/upper/channel_processors/prach/factories.h"
#include "ocudu/support/error_handling.h"
namespace nrprach_ocudu {
namespace ran = ::ocudu;
namespace ranlog = ::ocudulog;
namespace ranvec = ::ocudu::ocuduvec;
}  // namespace nrprach_ocudu
#else
#include "srsran/phy/lower/modulation/modulation_factories.h"
#include "srsran/phy/upper/channel_processors/channel_processor_factories.h"
#include "srsran/srslog/srslog.h"
#include "srsran/srsvec/conversion.h"
#include "srsran/support/error_handling.h"
namespace nrprach_ocudu {
namespace ran = ::srsran;
namespace ranlog = ::srslog;
namespace ranvec = ::srsran::srsvec;
}  // namespace nrprach_ocudu
#endif

namespace nrprach_ocudu {

/// Makes detectors and validators for any cell of up to `options->max_ports` ports.
/// An option that `nrprach_options_init` left as it was takes the adapter's default, as all do
/// for null. The preamble range comes with each call.
std::shared_ptr<ran::prach_detector_factory> create_detector_factory(
    const nrprach_options *options = nullptr);

/// The same with the stack's own settings: room for `nof_rx_ports` at least, and the threshold
/// multiplied by `prach_th_correction_factor`.
std::shared_ptr<ran::prach_detector_factory> create_detector_factory(
    unsigned nof_rx_ports, float th_correction_factor, const nrprach_options *options = nullptr);

/// Stands for `validate_prach_detector_phy`, which checks a cell before any factory exists.
ran::error_type<std::string> validate_cell(ran::prach_format_type format,
                                           ran::prach_subcarrier_spacing scs, unsigned zcz,
                                           unsigned nof_rx_ports);

/// Makes demodulators for every format and spacing of a frequency range.
std::shared_ptr<ran::ofdm_prach_demodulator_factory> create_demodulator_factory(
    ran::sampling_rate rate, ran::frequency_range range);

/// Makes generators of the frequency-domain sequences.
std::shared_ptr<ran::prach_generator_factory> create_generator_factory();

namespace detail {

/// The stack's interfaces cannot fail, so the log says why an occasion was lost.
class failure_log {
  ranlog::basic_logger &logger = ranlog::fetch_basic_logger("PHY");
  uint64_t count = 0;

 public:
  /// Logs failures 1, 2, 4, 8 and so on, which limits the rate without a clock.
  void add(const char *step, const char *message) {
    ++count;
    if ((count & (count - 1)) == 0) {
      // The logger formats later, on another thread. It copies a C string, but not a view.
      logger.error("nrprach: {} failed, {} times so far: {}", step, count, message);
    }
  }
};

}  // namespace detail

}  // namespace nrprach_ocudu
