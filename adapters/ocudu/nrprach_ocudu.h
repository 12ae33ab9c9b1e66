// nrprach in OCUDU and srsRAN Project: factories for their PRACH interfaces. See README.md.
// SPDX-License-Identifier: MIT OR Apache-2.0

#pragma once

#include <memory>
#include <nrprach.h>

#if __has_include("ocudu/phy/upper/channel_processors/prach/factories.h")
#include "ocudu/ocudulog/ocudulog.h"
#include "ocudu/phy/upper/channel_processors/prach/factories.h"
#include "ocudu/support/error_handling.h"
namespace nrprach_ocudu {
namespace ran = ::ocudu;
namespace ranlog = ::ocudulog;
}  // namespace nrprach_ocudu
#else
#include "srsran/phy/upper/channel_processors/channel_processor_factories.h"
#include "srsran/srslog/srslog.h"
#include "srsran/support/error_handling.h"
namespace nrprach_ocudu {
namespace ran = ::srsran;
namespace ranlog = ::srslog;
}  // namespace nrprach_ocudu
#endif

namespace nrprach_ocudu {

/// Makes detectors and validators for any cell of up to `options->max_ports` ports.
/// Null options are the library's defaults. The preamble range comes with each call.
std::shared_ptr<ran::prach_detector_factory> create_detector_factory(
    const nrprach_options *options = nullptr);

/// Makes generators of the frequency-domain sequences.
std::shared_ptr<ran::prach_generator_factory> create_generator_factory();

}  // namespace nrprach_ocudu
