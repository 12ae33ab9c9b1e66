# Sends srsRAN's PRACH calls to the adapter when its programs are linked.
# The end of srsRAN's top CMakeLists.txt includes this.
# SPDX-License-Identifier: MIT OR Apache-2.0

set(NRPRACH_PROGRAMS "srsenb;srsue" CACHE STRING "The programs that use nrprach")

if(BUILD_WITH_LTO)
  message(FATAL_ERROR "nrprach needs BUILD_WITH_LTO=OFF: with it, the linker may not redirect calls")
endif()

find_package(nrprach 0.1 REQUIRED)

add_library(nrprach_srsran STATIC
  "${CMAKE_CURRENT_LIST_DIR}/nrprach_srsran.c" "${CMAKE_CURRENT_LIST_DIR}/nrprach_srsran_wrap.c")
target_link_libraries(nrprach_srsran PRIVATE srsran_phy nrprach::nrprach)
foreach(call set_cfg set_detect_factor detect_offset gen free)
  target_link_libraries(nrprach_srsran PRIVATE "-Wl,--wrap=srsran_prach_${call}")
endforeach()

foreach(program IN LISTS NRPRACH_PROGRAMS)
  if(TARGET ${program})
    set_property(TARGET ${program} APPEND PROPERTY LINK_LIBRARIES nrprach_srsran)
    message(STATUS "${program} uses nrprach")
  else()
    message(STATUS "NRPRACH_PROGRAMS names ${program}, which is not being built")
  endif()
endforeach()
