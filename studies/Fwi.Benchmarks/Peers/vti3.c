/* vti.c in 3D, with the same options and usage.
 *
 * INPUT: int32 nz, nx, ny, layer, steps, source row, two source columns (x + nx y); then float32 c11, c13, c33, bz, bx and by
 * by columns; the gain and decay at nodes and between them, for z, x and y; and the source at each step.
 * OUTPUT: float32 pressure at every step, in the first source's row and 10 columns past it. */
#include "peer.h"

static int nz, nx, ny, layer, steps, row, columns[2], sx, sy;
static float *c11, *c13, *c33, *bx, *by, *bz, *zp, *xp, *yp, *source, *trace;
static size_t size;

static void shot(int s, float *memory) {
  float *f[11];
  memset(memory, 0, 11 * size * sizeof(float));
  for (int k = 0; k < 11; k++) f[k] = memory + k * size + REACH * (sy + sx + 1);
  float *px = f[0], *pz = f[1], *vx = f[2], *vy = f[3], *vz = f[4];
  float *mpx = f[5], *mpy = f[6], *mpz = f[7], *mvx = f[8], *mvy = f[9], *mvz = f[10];
  const int strips[2][2] = {{0, layer}, {nz - layer - 1, nz}};

  for (int n = 0; n < steps; n++) {
    COLUMNS
    for (int y = 0; y < ny; y++)
      for (int x = 0; x < nx; x++) {
        const int a = y * sy + x * sx, m = (y * nx + x) * nz;
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          vx[a + z] += bx[m + z] * difference(px + a + z + sx, sx);
          vy[a + z] += by[m + z] * difference(px + a + z + sy, sy);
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
            mpx[a + z] = xp[3 * nx + x] * mpx[a + z] + xp[2 * nx + x] * difference(px + a + z + sx, sx);
            vx[a + z] += bx[m + z] * mpx[a + z];
          }
        if (y < layer || y >= ny - layer - 1)
#pragma omp simd
          for (int z = 0; z < nz; z++) {
            mpy[a + z] = yp[3 * ny + y] * mpy[a + z] + yp[2 * ny + y] * difference(px + a + z + sy, sy);
            vy[a + z] += by[m + z] * mpy[a + z];
          }
      }
    COLUMNS
    for (int y = 0; y < ny; y++)
      for (int x = 0; x < nx; x++) {
        const int a = y * sy + x * sx, m = (y * nx + x) * nz;
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          const float ex = difference(vx + a + z, sx) + difference(vy + a + z, sy), ez = difference(vz + a + z, 1);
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
            const float e = mvx[a + z] = xp[nx + x] * mvx[a + z] + xp[x] * difference(vx + a + z, sx);
            px[a + z] += c11[m + z] * e;
            pz[a + z] += c13[m + z] * e;
          }
        if (y < layer || y >= ny - layer - 1)
#pragma omp simd
          for (int z = 0; z < nz; z++) {
            const float e = mvy[a + z] = yp[ny + y] * mvy[a + z] + yp[y] * difference(vy + a + z, sy);
            px[a + z] += c11[m + z] * e;
            pz[a + z] += c13[m + z] * e;
          }
      }
    const int at = columns[s] / nx * sy + columns[s] % nx * sx + row, cell = columns[s] * nz + row;
    px[at] += (c11[cell] + c13[cell]) * source[n] / 2;
    pz[at] += (c13[cell] + c33[cell]) * source[n] / 2;
    if (s == 0) trace[n] = (px[at + 10 * sx] + pz[at + 10 * sx]) / 2;
  }
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  int head[8];
  if (!file || fread(head, sizeof(int), 8, file) != 8) return 1;
  nz = head[0], nx = head[1], ny = head[2], layer = head[3], steps = head[4], row = head[5], columns[0] = head[6], columns[1] = head[7];
  sx = nz + 2 * REACH, sy = sx * (nx + 2 * REACH), size = (size_t)sy * (ny + 2 * REACH);
  const size_t cells = (size_t)nz * nx * ny;
  c11 = floats(file, cells), c13 = floats(file, cells), c33 = floats(file, cells);
  bz = floats(file, cells), bx = floats(file, cells), by = floats(file, cells);
  zp = floats(file, 4 * nz), xp = floats(file, 4 * nx), yp = floats(file, 4 * ny), source = floats(file, steps);
  trace = malloc(steps * sizeof(float));
  return serve(shot, 11 * size, trace, steps, argv[2]);
}
