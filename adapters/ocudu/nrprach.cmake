# Builds the adapter, and links it to the two libraries of the stack that call it.
# SPDX-License-Identifier: MIT OR Apache-2.0

find_package(nrprach 0.1 REQUIRED)
add_library(nrprach_adapter STATIC
  ${CMAKE_CURRENT_LIST_DIR}/nrprach_ocudu.cpp
  ${CMAKE_CURRENT_LIST_DIR}/nrprach_ocudu_demodulator.cpp)
target_include_directories(nrprach_adapter PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}>)

if(TARGET ocudu_upper_phy)
  target_link_libraries(nrprach_adapter PUBLIC nrprach::nrprach
    ocudu_channel_processors ocuduvec ocudulog)
  target_link_libraries(ocudu_upper_phy nrprach_adapter)
  target_link_libraries(ocudu_ru_sdr nrprach_adapter)
else()
  target_link_libraries(nrprach_adapter PUBLIC nrprach::nrprach
    srsran_channel_processors srsvec srslog)
  target_link_libraries(srsran_upper_phy nrprach_adapter)
  target_link_libraries(srsran_ru_sdr nrprach_adapter)
endif()
