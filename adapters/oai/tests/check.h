/* What both test programs share: an assertion, and a log that they can read. */

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                           \
  do {                                                                                             \
    if (!(condition)) {                                                                            \
      fprintf(stderr, "%s:%d: %s fails: %s\nLast log: %s\n", __FILE__, __LINE__, __func__,         \
              #condition, last_log);                                                               \
      exit(1);                                                                                     \
    }                                                                                              \
  } while (0)

static char last_log[512];
static int log_lines;

void record_log(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(last_log, sizeof last_log, format, arguments);
  va_end(arguments);
  log_lines++;
}

static int logged(const char *text) { return strstr(last_log, text) != NULL; }

/* Each test starts without settings and with an empty log. */
static void run(void (*test)(void)) {
  unsetenv("NRPRACH_USE");
  unsetenv("NRPRACH_FALSE_ALARM_RATE");
  last_log[0] = '\0';
  log_lines = 0;
  test();
}
