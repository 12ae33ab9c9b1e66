cmake_minimum_required(VERSION 3.16)
project(consumer C)

foreach(version 0.99 99.0)
  find_package(nrprach ${version} QUIET)
  if(nrprach_FOUND)
    message(FATAL_ERROR "nrprach ${nrprach_VERSION} claims to be ${version}")
  endif()
endforeach()

find_package(nrprach 0.1 REQUIRED)
# A large project asks more than once, and not always for a version.
find_package(nrprach REQUIRED)

add_executable(shared loopback.c)
target_link_libraries(shared PRIVATE nrprach::nrprach m)

add_executable(static loopback.c)
target_link_libraries(static PRIVATE nrprach::static)
