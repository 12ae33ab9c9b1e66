// SPDX-License-Identifier: MIT OR Apache-2.0

#pragma once

#include <cstdio>
#include <cstdlib>

#include "nrprach_ocudu.h"

#define CHECK(condition)                                                         \
  do {                                                                           \
    if (!(condition)) {                                                          \
      std::fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition); \
      std::exit(1);                                                              \
    }                                                                            \
  } while (0)

inline ocudulog::basic_logger &phy_log = ocudulog::fetch_basic_logger("PHY");

inline bool mentions(const std::string &text, const char *part) {
  return text.find(part) != std::string::npos;
}
