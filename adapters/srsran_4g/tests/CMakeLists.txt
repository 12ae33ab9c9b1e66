cmake_minimum_required(VERSION 3.5)
project(stand_in C)
set(CMAKE_C_STANDARD 99)
set(CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/stand-ins")
include_directories(stand-ins .. ../../../tests/capi)

add_library(srsran_phy STATIC stand-ins/phy.c)
add_executable(srsenb test.c)
target_link_libraries(srsenb srsran_phy)

include(../nrprach.cmake)
