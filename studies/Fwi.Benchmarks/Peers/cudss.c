/* Times NVIDIA's cuDSS on a complex symmetric system, with its own ordering and dense right-hand sides.
 *
 * Usage: cudss SYSTEM SOLUTION
 * The files are those of mumps.c, whose entries come row by row.
 * It factorises and solves once for each line on standard input, and answers with the seconds for each. */
#include <cudss.h>
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define CHECK(call)                                               \
    do {                                                          \
        int status = (call);                                      \
        if (status) {                                             \
            fprintf(stderr, "%s failed with %d\n", #call, status); \
            exit(1);                                              \
        }                                                         \
    } while (0)

static void *read_array(FILE *file, size_t count, size_t size)
{
    void *values = malloc(count * size);
    CHECK(!values || fread(values, size, count, file) != count);
    return values;
}

static void *upload(const void *values, size_t bytes)
{
    void *copy;
    CHECK(cudaMalloc(&copy, bytes));
    CHECK(cudaMemcpy(copy, values, bytes, cudaMemcpyHostToDevice));
    return copy;
}

static double now(void)
{
    struct timespec time;
    CHECK(cudaDeviceSynchronize());
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char **argv)
{
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    if (!file)
        return 2;
    int *sizes = read_array(file, 4, sizeof(int));
    size_t n = sizes[0], entries = sizes[1], sources = sizes[2], taps = sizes[3];
    int *rows = read_array(file, entries, sizeof(int)), *columns = read_array(file, entries, sizeof(int));
    double complex *values = read_array(file, entries, sizeof *values);
    free(read_array(file, n, sizeof(int)));
    int *first_taps = read_array(file, sources + 1, sizeof(int)), *nodes = read_array(file, taps, sizeof(int));
    double complex *weights = read_array(file, taps, sizeof *weights);

    int *starts = calloc(n + 1, sizeof *starts);
    double complex *fields = calloc(n * sources, sizeof *fields);
    for (size_t i = 0; i < entries; i++) {
        starts[rows[i]] = i + 1;
        columns[i]--;
    }
    for (size_t s = 0; s < sources; s++)
        for (int tap = first_taps[s] - 1; tap < first_taps[s + 1] - 1; tap++)
            fields[s * n + nodes[tap] - 1] += weights[tap];

    cudssHandle_t handle;
    cudssConfig_t config;
    cudssData_t data;
    cudssMatrix_t a, x, b;
    size_t bytes = n * sources * sizeof *fields;
    double complex *solutions = upload(fields, bytes);
    CHECK(cudssCreate(&handle));
    CHECK(cudssConfigCreate(&config));
    CHECK(cudssDataCreate(handle, &data));
    CHECK(cudssMatrixCreateCsr(&a, n, n, entries, upload(starts, (n + 1) * sizeof(int)), NULL,
                               upload(columns, entries * sizeof(int)), upload(values, entries * sizeof *values),
                               CUDA_R_32I, CUDA_C_64F, CUDSS_MTYPE_SYMMETRIC, CUDSS_MVIEW_UPPER, CUDSS_BASE_ZERO));
    CHECK(cudssMatrixCreateDn(&x, n, sources, n, solutions, CUDA_C_64F, CUDSS_LAYOUT_COL_MAJOR));
    CHECK(cudssMatrixCreateDn(&b, n, sources, n, upload(fields, bytes), CUDA_C_64F, CUDSS_LAYOUT_COL_MAJOR));
    CHECK(cudssExecute(handle, CUDSS_PHASE_ANALYSIS, config, data, a, x, b));

    while (getchar() == '\n') {
        double start = now();
        CHECK(cudssExecute(handle, CUDSS_PHASE_FACTORIZATION, config, data, a, x, b));
        double factorised = now();
        CHECK(cudssExecute(handle, CUDSS_PHASE_SOLVE, config, data, a, x, b));
        double solved = now();

        CHECK(cudaMemcpy(fields, solutions + (sources - 1) * n, n * sizeof *fields, cudaMemcpyDeviceToHost));
        FILE *solution = fopen(argv[2], "wb");
        CHECK(!solution || fwrite(fields, sizeof *fields, n, solution) != n || fclose(solution));
        printf("%g %g\n", factorised - start, solved - factorised);
        fflush(stdout);
    }
    return 0;
}
