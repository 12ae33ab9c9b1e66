/* Which cells the hooks take over from OpenAirInterface. Include it after OAI's headers.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NRPRACH_OAI_USE_H
#define NRPRACH_OAI_USE_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* USE_AUTO leaves to OAI the cells in which it departs from the standard. There, its UE and its gNB
 * understand only each other. */
typedef enum { USE_AUTO, USE_ALWAYS, USE_NEVER } nrprach_oai_use;

/* Ends the sentence that names a departure. */
#define NRPRACH_OAI_LEFT "so OAI's code stays in use; NRPRACH_USE=always follows the standard"

static inline bool nrprach_oai_read_use(nrprach_oai_use *use) {
  static const char *const names[] = {"auto", "always", "never"};
  const char *text = getenv("NRPRACH_USE");
  for (*use = USE_AUTO; *use <= USE_NEVER; ++*use) {
    if (text == NULL || strcmp(text, names[*use]) == 0) {
      return true;
    }
  }
  LOG_E(NR_PHY, "nrprach: NRPRACH_USE is '%s', but must be auto, always or never\n", text);
  return false;
}

/* How OAI's 64 sequences differ from the standard's, or NULL if they do not. */
static inline const char *nrprach_oai_sequence_departure(int restricted_set, int root_index) {
  if (restricted_set != 0) {
    return "OAI's restricted sets are not the standard's";
  }
  return root_index > 255 ? "OAI keeps only 8 bits of the root index" : NULL;
}

#endif
