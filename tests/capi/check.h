/* Assertions for the C test programs. A failure is printed, and the program goes on. */

#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include <nrprach.h>

static unsigned failures;

/* The arguments after `condition` are printf's, and describe a failure. */
#define CHECK(condition, ...)                                     \
  do {                                                            \
    if (!(condition)) {                                           \
      failures++;                                                 \
      fprintf(stderr, "%s:%d: %s: ", __FILE__, __LINE__, #condition); \
      fprintf(stderr, __VA_ARGS__);                               \
      fputc('\n', stderr);                                        \
    }                                                             \
  } while (0)

/* For what the rest of the program cannot do without. */
#define REQUIRE(condition, ...)                       \
  do {                                                \
    unsigned before = failures;                       \
    CHECK(condition, __VA_ARGS__);                    \
    if (failures != before) exit(EXIT_FAILURE);       \
  } while (0)

#define MUST(call, message) REQUIRE((call) == NRPRACH_OK, "%s", message)

#define EACH_BACKEND(backend)                                                              \
  for (nrprach_backend backend = NRPRACH_BACKEND_SCALAR; backend <= NRPRACH_BACKEND_NEON; \
       backend++)

/* Prints the outcome, and gives the exit status. */
static int conclude(const char *program) {
  printf("%s: %s, with back ends", program, failures == 0 ? "passed" : "FAILED");
  EACH_BACKEND(backend) {
    if (nrprach_backend_available(backend)) printf(" %s", nrprach_backend_name(backend));
  }
  printf("\n");
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

#endif
