# The library under test, which is not installed.
add_library(nrprach::nrprach INTERFACE IMPORTED)
separate_arguments(flags UNIX_COMMAND "${NRPRACH_LIBS}")
set_property(TARGET nrprach::nrprach PROPERTY INTERFACE_LINK_LIBRARIES ${flags})
set(nrprach_FOUND TRUE)
