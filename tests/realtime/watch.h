/* The instruments of watched.c: they see the heap, locks, global state and a forgotten function. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../capi/check.h"

static volatile unsigned intrusions;

#define COUNT_HEAP(type, name, parameters, arguments) \
  type __libc_##name parameters;                      \
  type name parameters {                              \
    intrusions++;                                     \
    return __libc_##name arguments;                   \
  }
COUNT_HEAP(void *, malloc, (size_t size), (size))
COUNT_HEAP(void *, calloc, (size_t count, size_t size), (count, size))
COUNT_HEAP(void *, realloc, (void *old, size_t size), (old, size))
COUNT_HEAP(void *, memalign, (size_t alignment, size_t size), (alignment, size))

int posix_memalign(void **to, size_t alignment, size_t size) {
  return (*to = memalign(alignment, size)) == NULL;
}

void __libc_free(void *old);
void free(void *old) {
  intrusions++;
  __libc_free(old);
}

/* Only one thread runs at a time, so a lock need not be taken. */
#define COUNT_LOCK(name, type) \
  int name(type *lock) { return (void)lock, intrusions++, 0; }
COUNT_LOCK(pthread_mutex_lock, pthread_mutex_t)
COUNT_LOCK(pthread_rwlock_rdlock, pthread_rwlock_t)
COUNT_LOCK(pthread_rwlock_wrlock, pthread_rwlock_t)

static void *library;
static char *library_data;
static int watching;

/* Gives the library's writable segments the protection at `protection`. */
static int protect(struct dl_phdr_info *object, size_t size, void *protection) {
  uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
  for (int i = 0; strstr(object->dlpi_name, "libnrprach") && i < object->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
    if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_W)) continue;
    uintptr_t start = object->dlpi_addr + segment->p_vaddr, end = start + segment->p_memsz;
    start -= start % page;
    REQUIRE(mprotect((void *)start, end - start, *(int *)protection) == 0, "mprotect failed");
    library_data = (char *)end - 1;
  }
  return (void)size, 0;
}

/* run.sh writes this from the library's exports. It defines EXPORTS(X), and makes
 * each `name(...)` a CALL of nrprach_name. */
#include "exports.h"

#define DECLARE(name)                               \
  static __typeof__(nrprach_##name) *loaded_##name; \
  static int calls_of_##name[2]; /* Outside the watch, and in it. */
EXPORTS(DECLARE)

static void count_call(int calls[2]) { calls[watching]++; }
#define CALL(name, ...) (count_call(calls_of_##name), loaded_##name(__VA_ARGS__))

static void load(const char *path) {
  REQUIRE((library = dlopen(path, RTLD_LAZY | RTLD_LOCAL)), "%s", dlerror());
#define LOAD(name) REQUIRE((*(void **)&loaded_##name = dlsym(library, "nrprach_" #name)), #name);
  EXPORTS(LOAD)
}

/* Only _new and _free may use the heap, so only they are not called under watch. */
static void check_called(const char *name, const int calls[2]) {
  const char *last = strrchr(name, '_');
  int is_watched = strcmp(last, "_new") && strcmp(last, "_free");
  CHECK(calls[is_watched], "watched.c needs a call of %s", name);
}

static void check_every_export_was_called(void) {
#define CHECK_CALLED(name) check_called("nrprach_" #name, calls_of_##name);
  EXPORTS(CHECK_CALLED)
}

/* check.h prints the back ends through these, and the program is not linked to the library. */
#define FORWARD(type, name)                                                \
  type name(nrprach_backend backend) {                                     \
    __typeof__(name) *loaded;                                              \
    *(void **)&loaded = dlsym(library, #name);                             \
    return loaded(backend);                                                \
  }
FORWARD(int32_t, nrprach_backend_available)
FORWARD(const char *, nrprach_backend_name)
