/* Times sequential MUMPS on a complex symmetric system with a given ordering, for the solver benchmark.
 *
 * Usage: mumps SYSTEM SOLUTION default|tuned|TOLERANCE
 * SYSTEM holds int32 n, entries, sources and source entries; the matrix's rows, columns and values; the position of each
 * unknown in the ordering; and the sources as compressed columns. Indices count from 1. SOLUTION gets the last source's field.
 * It factorises and solves once for each line on standard input, and answers with the seconds for each.
 * "tuned" turns off the scaling and pivoting that our solver does not pay for either, and gives the sources as sparse.
 * A number does that too, and compresses the fronts to that tolerance (block low-rank). The share of the entries that are left comes third. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <zmumps_c.h>

/* With -DSINGLE it works in complex float. The files hold complex double either way. */
#ifdef SINGLE
#include <cmumps_c.h>
#define zmumps_c cmumps_c
typedef CMUMPS_STRUC_C solver;
typedef mumps_complex number;
#else
typedef ZMUMPS_STRUC_C solver;
typedef mumps_double_complex number;
#endif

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

static number *read_numbers(FILE *file, size_t count)
{
    mumps_double_complex *stored = read_array(file, count, sizeof *stored);
    number *values = malloc(count * sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = (number){stored[i].r, stored[i].i};
    free(stored);
    return values;
}

static double run(solver *id, int job)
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

/* MUMPS gives a large count as minus its millions. */
static double count(int given)
{
    return given < 0 ? -1e6 * given : given;
}

int main(int argc, char **argv)
{
    FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
    if (!file)
        return 2;
    int *sizes = read_array(file, 4, sizeof(int));
    size_t n = sizes[0], sources = sizes[2];

    solver id = {.par = 1, .sym = 2, .comm_fortran = USE_COMM_WORLD};
    run(&id, INITIALISE);
    id.n = id.lrhs = n;
    id.nnz = sizes[1];
    id.nrhs = sources;
    id.nz_rhs = sizes[3];
    id.irn = read_array(file, id.nnz, sizeof(int));
    id.jcn = read_array(file, id.nnz, sizeof(int));
    id.a = read_numbers(file, id.nnz);
    id.perm_in = read_array(file, n, sizeof(int));
    id.irhs_ptr = read_array(file, sources + 1, sizeof(int));
    id.irhs_sparse = read_array(file, id.nz_rhs, sizeof(int));
    id.rhs_sparse = read_numbers(file, id.nz_rhs);
    id.rhs = malloc(n * sources * sizeof *id.rhs);

    int tuned = strcmp(argv[3], "default") != 0;
    double tolerance = atof(argv[3]);
    id.ICNTL(1) = id.ICNTL(2) = id.ICNTL(3) = -1; /* silent */
    id.ICNTL(7) = id.ICNTL(12) = 1;               /* the given ordering, as it is */
    if (tuned) {
        id.ICNTL(6) = id.ICNTL(8) = 0;
        id.cntl[0] = 0;
        id.ICNTL(20) = 3;
    }
    if (tolerance > 0) {
        id.ICNTL(35) = 2;
        id.cntl[6] = tolerance;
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
        for (size_t i = (sources - 1) * n; solution && i < sources * n; i++)
            fwrite(&(mumps_double_complex){id.rhs[i].r, id.rhs[i].i}, sizeof(mumps_double_complex), 1, solution);
        if (!solution || ferror(solution) || fclose(solution))
            return 1;
        printf("%f %f %f\n", factorise, solve, count(id.infog[34]) / count(id.infog[28]));
        fflush(stdout);
    }
    return 0;
}
