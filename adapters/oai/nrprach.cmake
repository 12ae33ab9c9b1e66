# Adds the adapter to OAI's libraries. The end of OAI's top CMakeLists.txt includes this.
# SPDX-License-Identifier: MIT OR Apache-2.0

find_package(nrprach 0.1 REQUIRED)

target_sources(SCHED_NR_LIB PRIVATE
  "${CMAKE_CURRENT_LIST_DIR}/nrprach_oai_gnb.c" "${CMAKE_CURRENT_LIST_DIR}/nrprach_oai_gnb_hooks.c")
target_sources(SCHED_NR_UE_LIB PRIVATE
  "${CMAKE_CURRENT_LIST_DIR}/nrprach_oai_ue.c" "${CMAKE_CURRENT_LIST_DIR}/nrprach_oai_ue_hooks.c")
set_source_files_properties("${CMAKE_CURRENT_LIST_DIR}/nrprach_oai_ue.c"
  PROPERTIES COMPILE_DEFINITIONS NRPRACH_OAI_WITHOUT_AMP)
target_link_libraries(SCHED_NR_LIB PRIVATE nrprach::nrprach)
target_link_libraries(SCHED_NR_UE_LIB PRIVATE nrprach::nrprach)
