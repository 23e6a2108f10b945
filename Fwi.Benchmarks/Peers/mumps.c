/* Times sequential MUMPS on a complex symmetric system with a given ordering, for the solver benchmark.
 *
 * Usage: mumps SYSTEM SOLUTION default|tuned
 * SYSTEM holds int32 n, entries, sources and source entries; the matrix's rows, columns and values; the position of each
 * unknown in the ordering; and the sources as compressed columns. Indices count from 1. SOLUTION gets the last source's field.
 * It factorises and solves once for each line on standard input, and answers with the seconds for each.
 * "tuned" turns off the scaling and pivoting that our solver does not pay for either, and gives the sources as sparse. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmumps_c.h>

#define ICNTL(i) icntl[(i) - 1]
enum { INITIALISE = -1, ANALYSE = 1, FACTORISE = 2, SOLVE = 3, USE_COMM_WORLD = -987654 };

static void *read_array(FILE *file, size_t count, size_t size)
{
    void *values = malloc(count * size);
    if (!values || fread(values, size, count, file) != count) {
        fputs("cannot read the system\n", stderr);
        exit(1);
    }
    return values;
}

static double run(ZMUMPS_STRUC_C *id, int job)
{
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    id->job = job;
    zmumps_c(id);
    clock_gettime(CLOCK_MONOTONIC, &end);
    if (id->infog[0] < 0) {
        fprintf(stderr, "MUMPS job %d failed with INFOG(1) = %d\n", job, id->infog[0]);
        exit(1);
    }
    return (end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec);
}

int main(int argc, char **argv)
{
    FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
    if (!file)
        return 2;
    int *sizes = read_array(file, 4, sizeof(int));
    size_t n = sizes[0], sources = sizes[2];

    ZMUMPS_STRUC_C id = {.par = 1, .sym = 2, .comm_fortran = USE_COMM_WORLD};
    run(&id, INITIALISE);
    id.n = id.lrhs = n;
    id.nnz = sizes[1];
    id.nrhs = sources;
    id.nz_rhs = sizes[3];
    id.irn = read_array(file, id.nnz, sizeof(int));
    id.jcn = read_array(file, id.nnz, sizeof(int));
    id.a = read_array(file, id.nnz, sizeof *id.a);
    id.perm_in = read_array(file, n, sizeof(int));
    id.irhs_ptr = read_array(file, sources + 1, sizeof(int));
    id.irhs_sparse = read_array(file, id.nz_rhs, sizeof(int));
    id.rhs_sparse = read_array(file, id.nz_rhs, sizeof *id.a);
    id.rhs = malloc(n * sources * sizeof *id.rhs);

    int tuned = strcmp(argv[3], "tuned") == 0;
    id.ICNTL(1) = id.ICNTL(2) = id.ICNTL(3) = -1; /* silent */
    id.ICNTL(7) = id.ICNTL(12) = 1;               /* the given ordering, as it is */
    if (tuned) {
        id.ICNTL(6) = id.ICNTL(8) = 0;
        id.cntl[0] = 0;
        id.ICNTL(20) = 3;
    }
    run(&id, ANALYSE);

    for (char line[16]; fgets(line, sizeof line, stdin);) {
        double factorise = run(&id, FACTORISE);
        memset(id.rhs, 0, n * sources * sizeof *id.rhs);
        for (size_t s = 0; s < sources; s++)
            for (int k = id.irhs_ptr[s] - 1; k < id.irhs_ptr[s + 1] - 1; k++)
                id.rhs[s * n + id.irhs_sparse[k] - 1] = id.rhs_sparse[k];
        double solve = run(&id, SOLVE);

        FILE *solution = fopen(argv[2], "wb");
        if (!solution || fwrite(id.rhs + (sources - 1) * n, sizeof *id.rhs, n, solution) != n || fclose(solution))
            return 1;
        printf("%f %f\n", factorise, solve);
        fflush(stdout);
    }
    return 0;
}
