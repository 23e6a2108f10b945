/* The time engine's scheme as one would first write it in C: a sweep over the grid for each half step, with the absorbing
 * layers in loops of their own and denormals flushed. Build with -DREACH=2 or 4, and -DBY_SHOT to give each thread a shot
 * instead of a share of the columns.
 *
 * Usage: vti INPUT OUTPUT. For each line on its input it runs two shots and prints the seconds taken.
 * INPUT: int32 nz, nx, layer, steps, source row, two source columns; then float32 c11, c13, c33, bz and bx by columns;
 * the gain and decay at nodes and between them, for z and then x; and the source at each step.
 * OUTPUT: float32 pressure at every step, in the first source's row and 100 columns past it. */
#include "peer.h"

static int nz, nx, layer, steps, row, columns[2], stride;
static float *c11, *c13, *c33, *bx, *bz, *zp, *xp, *source, *trace;

static void shot(int s, float *memory) {
  const size_t size = (size_t)stride * (nx + 2 * REACH);
  float *f[8];
  memset(memory, 0, 8 * size * sizeof(float));
  for (int k = 0; k < 8; k++) f[k] = memory + k * size + REACH * stride + REACH;
  float *px = f[0], *pz = f[1], *vx = f[2], *vz = f[3], *mpx = f[4], *mpz = f[5], *mvx = f[6], *mvz = f[7];
  const int strips[2][2] = {{0, layer}, {nz - layer - 1, nz}};

  for (int n = 0; n < steps; n++) {
    COLUMNS
    for (int x = 0; x < nx; x++) {
      const int a = x * stride, m = x * nz;
#pragma omp simd
      for (int z = 0; z < nz; z++) {
        vx[a + z] += bx[m + z] * difference(px + a + z + stride, stride);
        vz[a + z] += bz[m + z] * difference(pz + a + z + 1, 1);
      }
      for (int k = 0; k < 2; k++)
#pragma omp simd
        for (int z = strips[k][0]; z < strips[k][1]; z++) {
          mpz[a + z] = zp[3 * nz + z] * mpz[a + z] + zp[2 * nz + z] * difference(pz + a + z + 1, 1);
          vz[a + z] += bz[m + z] * mpz[a + z];
        }
      if (x < layer || x >= nx - layer - 1)
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          mpx[a + z] = xp[3 * nx + x] * mpx[a + z] + xp[2 * nx + x] * difference(px + a + z + stride, stride);
          vx[a + z] += bx[m + z] * mpx[a + z];
        }
    }
    COLUMNS
    for (int x = 0; x < nx; x++) {
      const int a = x * stride, m = x * nz;
#pragma omp simd
      for (int z = 0; z < nz; z++) {
        const float ex = difference(vx + a + z, stride), ez = difference(vz + a + z, 1);
        px[a + z] += c11[m + z] * ex + c13[m + z] * ez;
        pz[a + z] += c13[m + z] * ex + c33[m + z] * ez;
      }
      for (int k = 0; k < 2; k++)
#pragma omp simd
        for (int z = strips[k][0]; z < strips[k][1]; z++) {
          const float e = mvz[a + z] = zp[nz + z] * mvz[a + z] + zp[z] * difference(vz + a + z, 1);
          px[a + z] += c13[m + z] * e;
          pz[a + z] += c33[m + z] * e;
        }
      if (x < layer || x >= nx - layer - 1)
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          const float e = mvx[a + z] = xp[nx + x] * mvx[a + z] + xp[x] * difference(vx + a + z, stride);
          px[a + z] += c11[m + z] * e;
          pz[a + z] += c13[m + z] * e;
        }
    }
    const int at = columns[s] * stride + row, cell = columns[s] * nz + row;
    px[at] += (c11[cell] + c13[cell]) * source[n] / 2;
    pz[at] += (c13[cell] + c33[cell]) * source[n] / 2;
    if (s == 0) trace[n] = (px[at + 100 * stride] + pz[at + 100 * stride]) / 2;
  }
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  int head[7];
  if (!file || fread(head, sizeof(int), 7, file) != 7) return 1;
  nz = head[0], nx = head[1], layer = head[2], steps = head[3], row = head[4], columns[0] = head[5], columns[1] = head[6];
  stride = nz + 2 * REACH;
  c11 = floats(file, nz * nx), c13 = floats(file, nz * nx), c33 = floats(file, nz * nx);
  bz = floats(file, nz * nx), bx = floats(file, nz * nx);
  zp = floats(file, 4 * nz), xp = floats(file, 4 * nx), source = floats(file, steps);
  trace = malloc(steps * sizeof(float));
  return serve(shot, 8 * (size_t)stride * (nx + 2 * REACH), trace, steps, argv[2]);
}
