/* nrprach for C++17: owners for the handles of nrprach.h, and ranges over a report.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * An owner converts to its C pointer, so the C functions are the methods. Nothing here throws,
 * and only the constructors and destructors touch the heap.
 */

#ifndef NRPRACH_HPP
#define NRPRACH_HPP

#include <cstddef>
#include <iterator>
#include <memory>

#include "nrprach.h"

namespace nrprach {

namespace detail {

template <class T>
T initialized(nrprach_status (*init)(T *, std::size_t)) noexcept {
  T value{};
  init(&value, sizeof value);
  return value;
}

template <class T, void (*Free)(T *), const char *(*Message)(const T *)>
class owner {
 public:
  /** The handle: null if construction failed, or after a move. */
  T *get() const noexcept { return handle_.get(); }
  operator T *() const & noexcept { return get(); }
  /** A temporary's handle would dangle. */
  operator T *() const && = delete;

  /** The outcome of construction. */
  nrprach_status status() const noexcept { return status_; }
  /** Why construction failed or, if it did not, why the latest call did. */
  const char *message() const noexcept { return handle_ ? Message(get()) : error_.message; }

 protected:
  template <class New, class... Arguments>
  explicit owner(New create, Arguments... arguments) noexcept {
    T *handle = nullptr;
    status_ = create(arguments..., &handle, &error_);
    handle_.reset(handle);
  }

 private:
  struct deleter {
    void operator()(T *handle) const noexcept { Free(handle); }
  };

  std::unique_ptr<T, deleter> handle_;
  nrprach_status status_ = NRPRACH_OK;
  nrprach_error error_{};
};

}  // namespace detail

/* Each struct as its nrprach_*_init leaves it. */
inline nrprach_cell default_cell() noexcept { return detail::initialized(nrprach_cell_init); }
inline nrprach_options default_options() noexcept {
  return detail::initialized(nrprach_options_init);
}
inline nrprach_samples default_samples() noexcept {
  return detail::initialized(nrprach_samples_init);
}
inline nrprach_placement default_placement() noexcept {
  return detail::initialized(nrprach_placement_init);
}
inline nrprach_demodulator_options default_demodulator_options() noexcept {
  return detail::initialized(nrprach_demodulator_options_init);
}
inline nrprach_schedule_config default_schedule_config() noexcept {
  return detail::initialized(nrprach_schedule_config_init);
}
inline nrprach_occasion default_occasion() noexcept {
  return detail::initialized(nrprach_occasion_init);
}
inline nrprach_table_row default_table_row() noexcept {
  return detail::initialized(nrprach_table_row_init);
}

/* Each constructor takes the arguments of its nrprach_*_new. Owners move, and do not copy. */
struct detector : detail::owner<nrprach_detector, nrprach_detector_free, nrprach_detector_error> {
  explicit detector(const nrprach_cell &cell,
                    const nrprach_options &options = default_options()) noexcept
      : owner(nrprach_detector_new, &cell, &options) {}
};

struct demodulator
    : detail::owner<nrprach_demodulator, nrprach_demodulator_free, nrprach_demodulator_error> {
  demodulator(const nrprach_cell &cell, uint32_t sample_rate_hz,
              const nrprach_demodulator_options &options = default_demodulator_options()) noexcept
      : owner(nrprach_demodulator_new, &cell, sample_rate_hz, &options) {}
};

struct modulator
    : detail::owner<nrprach_modulator, nrprach_modulator_free, nrprach_modulator_error> {
  modulator(const nrprach_cell &cell, uint32_t sample_rate_hz,
            nrprach_backend backend = NRPRACH_BACKEND_AUTO) noexcept
      : owner(nrprach_modulator_new, &cell, sample_rate_hz, backend) {}
};

struct receiver : detail::owner<nrprach_receiver, nrprach_receiver_free, nrprach_receiver_error> {
  receiver(const nrprach_cell &cell, uint32_t sample_rate_hz,
           const nrprach_demodulator_options &demodulation = default_demodulator_options(),
           const nrprach_options &detection = default_options()) noexcept
      : owner(nrprach_receiver_new, &cell, sample_rate_hz, &demodulation, &detection) {}
};

struct schedule : detail::owner<nrprach_schedule, nrprach_schedule_free, nrprach_schedule_error> {
  explicit schedule(const nrprach_schedule_config &config) noexcept
      : owner(nrprach_schedule_new, &config) {}
};

struct zc : detail::owner<nrprach_zc, nrprach_zc_free, nrprach_zc_error> {
  explicit zc(uint32_t length, nrprach_backend backend = NRPRACH_BACKEND_AUTO) noexcept
      : owner(nrprach_zc_new, length, backend) {}
};

struct dft : detail::owner<nrprach_dft, nrprach_dft_free, nrprach_dft_error> {
  explicit dft(uint32_t length, nrprach_backend backend = NRPRACH_BACKEND_AUTO) noexcept
      : owner(nrprach_dft_new, length, backend) {}
};

struct correlator
    : detail::owner<nrprach_correlator, nrprach_correlator_free, nrprach_correlator_error> {
  correlator(uint32_t length, const uint32_t *roots, std::size_t root_count,
             nrprach_backend backend = NRPRACH_BACKEND_AUTO) noexcept
      : owner(nrprach_correlator_new, length, roots, root_count, backend) {}
};

/** A report's detections, strongest first. It lasts as long as the report. */
class detections {
 public:
  /* It asks the library for each element, because a later library's may be longer. */
  struct iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = nrprach_detection;
    using difference_type = std::ptrdiff_t;
    using pointer = const nrprach_detection *;
    using reference = const nrprach_detection &;

    const nrprach_report *report;
    std::size_t index;

    pointer operator->() const noexcept { return nrprach_report_get(report, index); }
    reference operator*() const noexcept { return *operator->(); }
    iterator &operator++() noexcept { return ++index, *this; }
    iterator operator++(int) noexcept { return {report, index++}; }
    bool operator==(const iterator &other) const noexcept { return index == other.index; }
    bool operator!=(const iterator &other) const noexcept { return index != other.index; }
  };

  explicit detections(const nrprach_report &report) noexcept : report_(&report) {}
  iterator begin() const noexcept { return {report_, 0}; }
  iterator end() const noexcept { return {report_, report_->count}; }

 private:
  const nrprach_report *report_;
};

/** A report's foreign roots as sequence numbers u, strongest first. It lasts as long as the report. */
class foreign_roots {
 public:
  explicit foreign_roots(const nrprach_report &report) noexcept : report_(&report) {}
  const uint32_t *begin() const noexcept { return report_->foreign_roots; }
  const uint32_t *end() const noexcept { return begin() + report_->foreign_root_count; }

 private:
  const nrprach_report *report_;
};

}  // namespace nrprach

#endif /* NRPRACH_HPP */
