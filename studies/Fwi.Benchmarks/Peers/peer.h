/* What vti.c, vti3.c and elastic.c share: the stencil, the input and the timed loop. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef __SSE3__
#include <pmmintrin.h>
#endif

#if REACH == 2
static const float w[] = {9.0 / 8, -1.0 / 24};
#else
static const float w[] = {1225.0 / 1024, -245.0 / 3072, 49.0 / 5120, -5.0 / 7168};
#endif

#ifdef BY_SHOT
#define SHOTS _Pragma("omp parallel for")
#define COLUMNS
#else
#define SHOTS
#define COLUMNS _Pragma("omp parallel for")
#endif

/* The difference between f[0] and f[-step]. */
static inline float difference(const float *f, int step) {
  float sum = 0;
  for (int k = 0; k < REACH; k++) sum += w[k] / w[0] * (f[k * step] - f[-(k + 1) * step]);
  return sum;
}

static float *floats(FILE *file, size_t count) {
  float *values = malloc(count * sizeof(float));
  if (!values || fread(values, sizeof(float), count, file) != count) exit(1);
  return values;
}

/* For each line of input, runs two shots, writes the trace and prints the seconds taken. */
static int serve(void (*shot)(int, float *), size_t values, const float *trace, int steps, const char *path) {
  float *memory[2];
  for (int s = 0; s < 2; s++) memory[s] = malloc(values * sizeof(float));
#ifdef __SSE3__
#pragma omp parallel
  {
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
  }
#endif

  while (getchar() == '\n') {
    const double start = omp_get_wtime();
    SHOTS
    for (int s = 0; s < 2; s++) shot(s, memory[s]);
    const double seconds = omp_get_wtime() - start;
    FILE *out = fopen(path, "wb");
    if (!out || fwrite(trace, sizeof(float), steps, out) != (size_t)steps || fclose(out)) return 1;
    printf("%f\n", seconds);
    fflush(stdout);
  }
  return 0;
}
