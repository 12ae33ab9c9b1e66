/* The C side of speed.py: the loop that a C program would run over the same samples. */

#include <nrprach.h>

nrprach_detector *new_detector(int is_long, uint32_t root_index, uint32_t zcz) {
    nrprach_cell cell;
    nrprach_detector *detector = NULL;
    nrprach_cell_init(&cell, sizeof cell);
    cell.format = is_long ? NRPRACH_FORMAT_0 : NRPRACH_FORMAT_B4;
    cell.scs_hz = is_long ? 1250 : 30000;
    cell.root_index = root_index;
    cell.zcz = zcz;
    nrprach_detector_new(&cell, NULL, &detector, NULL);
    return detector;
}

/* Gives the preambles in `count` occasions of `bytes` each, or -1 after a failure. */
int detect_all(nrprach_detector *detector, const char *data, uint32_t count, uint32_t bytes,
               uint32_t ports, uint32_t repetitions) {
    nrprach_samples samples;
    nrprach_samples_init(&samples, sizeof samples);
    samples.bytes = bytes;
    samples.ports = ports;
    samples.repetitions = repetitions;
    int found = 0;
    for (size_t i = 0; i < count; i++) {
        const nrprach_report *report;
        samples.data = data + i * bytes;
        if (nrprach_detect(detector, &samples, &report) != NRPRACH_OK) return -1;
        found += (int)report->count;
    }
    return found;
}
