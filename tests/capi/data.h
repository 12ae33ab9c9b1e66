/* Reads the third-party data in the folder that NRPRACH_TEST_DATA names. */

#ifndef DATA_H
#define DATA_H

#include <string.h>

#include "check.h"

static FILE *open_data(const char *folder, const char *name) {
  char path[4096];
  snprintf(path, sizeof path, "%s/vectors/%s/%s", getenv("NRPRACH_TEST_DATA"), folder, name);
  FILE *file = fopen(path, "rb");
  REQUIRE(file, "cannot open %s", path);
  return file;
}

/* The whole file, followed by `padding` zero bytes, which `*bytes` counts. */
static void *load(const char *folder, const char *name, size_t padding, size_t *bytes) {
  FILE *file = open_data(folder, name);
  fseek(file, 0, SEEK_END);
  size_t size = (size_t)ftell(file);
  rewind(file);
  void *content = calloc(size + padding, 1);
  REQUIRE(content && fread(content, 1, size, file) == size, "cannot read %s", name);
  fclose(file);
  *bytes = size + padding;
  return content;
}

enum { CSV_LINE = 2048, CSV_COLUMNS = 40 };

typedef struct {
  char text[CSV_LINE];
  const char *cells[CSV_COLUMNS];
  size_t count;
} csv_line;

/* A CSV file that has a header and no quotes, at one of its rows. */
typedef struct {
  FILE *file;
  csv_line header, row;
  unsigned rows;
} csv;

static int read_line(FILE *file, csv_line *line) {
  if (!fgets(line->text, sizeof line->text, file)) return 0;
  line->text[strcspn(line->text, "\r\n")] = '\0';
  line->count = 0;
  for (char *cell = line->text; cell && line->count < CSV_COLUMNS;) {
    line->cells[line->count++] = cell;
    if ((cell = strchr(cell, ','))) *cell++ = '\0';
  }
  return 1;
}

/* Calls `test` for each row, of which there must be `rows`. */
static void each_row(const char *folder, const char *name, unsigned rows, void (*test)(const csv *)) {
  csv table = {.file = open_data(folder, name)};
  REQUIRE(read_line(table.file, &table.header), "%s/%s is empty", folder, name);
  for (; read_line(table.file, &table.row); table.rows++) test(&table);
  CHECK(table.rows == rows, "%s/%s has %u rows", folder, name, table.rows);
  fclose(table.file);
}

static const char *text(const csv *table, const char *column) {
  size_t i = 0;
  while (i < table->header.count && strcmp(table->header.cells[i], column) != 0) i++;
  REQUIRE(i < table->header.count && i < table->row.count, "no column %s", column);
  return table->row.cells[i];
}

static double real(const csv *table, const char *column) { return atof(text(table, column)); }

static uint32_t whole(const csv *table, const char *column) { return (uint32_t)real(table, column); }

#endif
