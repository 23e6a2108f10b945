/* The time engine's elastic scheme as one would first write it in C: a sweep over the grid for each half step, with the
 * absorbing layers in loops of their own and denormals flushed. The cells are square, and all four sides absorb. It is
 * built as vti.c is.
 *
 * Usage: elastic INPUT OUTPUT. For each line on its input it runs two shots and prints the seconds taken.
 * INPUT: int32 nz, nx, layer, steps, source row, two source columns; then float32 K, mu, mu for sxz, bz and bx by
 * columns; the gain and decay at nodes and between them, along the axis and across it, for z and then x; and the source
 * at each step.
 * OUTPUT: float32 pressure at every step, in the first source's row and 100 columns past it. */
#include "peer.h"

static int nz, nx, layer, steps, row, columns[2], stride;
static float *bulk, *mu, *muxz, *bx, *bz, *zp, *xp, *source, *trace;

/* A layer's four profiles, each of n gains and then n decays. */
enum { ON, BETWEEN, ON_ACROSS, BETWEEN_ACROSS };

/* Steps a layer's memory of one derivative, and returns what it adds to that derivative. */
static inline float absorb(float *memory, float derivative, const float *profiles, int which, int n) {
  return *memory = profiles[(2 * which + 1) * n] * *memory + profiles[2 * which * n] * derivative;
}

static void shot(int s, float *memory) {
  const size_t size = (size_t)stride * (nx + 2 * REACH);
  float *f[21];
  memset(memory, 0, 21 * size * sizeof(float));
  for (int k = 0; k < 21; k++) f[k] = memory + k * size + REACH * stride + REACH;
  float *sxx = f[0], *szz = f[1], *sxz = f[2], *vx = f[3], *vz = f[4], **ends = f + 5, **sides = f + 13;
  const int strips[2][2] = {{0, layer}, {nz - layer - 1, nz}};

  for (int n = 0; n < steps; n++) {
    COLUMNS
    for (int x = 0; x < nx; x++) {
      const int a = x * stride, m = x * nz;
#pragma omp simd
      for (int z = 0; z < nz; z++) {
        vx[a + z] += bx[m + z] * (difference(sxx + a + z + stride, stride) + difference(sxz + a + z, 1));
        vz[a + z] += bz[m + z] * (difference(sxz + a + z, stride) + difference(szz + a + z + 1, 1));
      }
      for (int k = 0; k < 2; k++)
#pragma omp simd
        for (int z = strips[k][0]; z < strips[k][1]; z++) {
          const int i = a + z;
          const float xx = absorb(ends[0] + i, difference(sxx + i + stride, stride), zp + z, ON_ACROSS, nz);
          const float xz = absorb(ends[1] + i, difference(sxz + i, 1), zp + z, ON, nz);
          const float zx = absorb(ends[2] + i, difference(sxz + i, stride), zp + z, BETWEEN_ACROSS, nz);
          const float zz = absorb(ends[3] + i, difference(szz + i + 1, 1), zp + z, BETWEEN, nz);
          vx[i] += bx[m + z] * (xx + xz);
          vz[i] += bz[m + z] * (zx + zz);
        }
      if (x < layer || x >= nx - layer - 1)
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          const int i = a + z;
          const float xx = absorb(sides[0] + i, difference(sxx + i + stride, stride) + ends[0][i], xp + x, BETWEEN, nx);
          const float xz = absorb(sides[1] + i, difference(sxz + i, 1) + ends[1][i], xp + x, BETWEEN_ACROSS, nx);
          const float zx = absorb(sides[2] + i, difference(sxz + i, stride) + ends[2][i], xp + x, ON, nx);
          const float zz = absorb(sides[3] + i, difference(szz + i + 1, 1) + ends[3][i], xp + x, ON_ACROSS, nx);
          vx[i] += bx[m + z] * (xx + xz);
          vz[i] += bz[m + z] * (zx + zz);
        }
    }
    COLUMNS
    for (int x = 0; x < nx; x++) {
      const int a = x * stride, m = x * nz;
#pragma omp simd
      for (int z = 0; z < nz; z++) {
        const float ex = difference(vx + a + z, stride), ez = difference(vz + a + z, 1);
        const float mean = bulk[m + z] * (ex + ez), deviation = mu[m + z] * (ex - ez);
        sxx[a + z] += mean + deviation;
        szz[a + z] += mean - deviation;
        sxz[a + z] += muxz[m + z] * (difference(vx + a + z + 1, 1) + difference(vz + a + z + stride, stride));
      }
      for (int k = 0; k < 2; k++)
#pragma omp simd
        for (int z = strips[k][0]; z < strips[k][1]; z++) {
          const int i = a + z;
          const float ex = absorb(ends[4] + i, difference(vx + i, stride), zp + z, ON_ACROSS, nz);
          const float ez = absorb(ends[5] + i, difference(vz + i, 1), zp + z, ON, nz);
          const float xz = absorb(ends[6] + i, difference(vx + i + 1, 1), zp + z, BETWEEN, nz);
          const float zx = absorb(ends[7] + i, difference(vz + i + stride, stride), zp + z, BETWEEN_ACROSS, nz);
          sxx[i] += bulk[m + z] * (ex + ez) + mu[m + z] * (ex - ez);
          szz[i] += bulk[m + z] * (ex + ez) - mu[m + z] * (ex - ez);
          sxz[i] += muxz[m + z] * (xz + zx);
        }
      if (x < layer || x >= nx - layer - 1)
#pragma omp simd
        for (int z = 0; z < nz; z++) {
          const int i = a + z;
          const float ex = absorb(sides[4] + i, difference(vx + i, stride) + ends[4][i], xp + x, ON, nx);
          const float ez = absorb(sides[5] + i, difference(vz + i, 1) + ends[5][i], xp + x, ON_ACROSS, nx);
          const float xz = absorb(sides[6] + i, difference(vx + i + 1, 1) + ends[6][i], xp + x, BETWEEN_ACROSS, nx);
          const float zx = absorb(sides[7] + i, difference(vz + i + stride, stride) + ends[7][i], xp + x, BETWEEN, nx);
          sxx[i] += bulk[m + z] * (ex + ez) + mu[m + z] * (ex - ez);
          szz[i] += bulk[m + z] * (ex + ez) - mu[m + z] * (ex - ez);
          sxz[i] += muxz[m + z] * (xz + zx);
        }
    }
    const int at = columns[s] * stride + row, cell = columns[s] * nz + row;
    sxx[at] -= bulk[cell] * source[n];
    szz[at] -= bulk[cell] * source[n];
    if (s == 0) trace[n] = -(sxx[at + 100 * stride] + szz[at + 100 * stride]) / 2;
  }
}

int main(int argc, char **argv) {
  FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  int head[7];
  if (!file || fread(head, sizeof(int), 7, file) != 7) return 1;
  nz = head[0], nx = head[1], layer = head[2], steps = head[3], row = head[4], columns[0] = head[5], columns[1] = head[6];
  stride = nz + 2 * REACH;
  bulk = floats(file, nz * nx), mu = floats(file, nz * nx), muxz = floats(file, nz * nx);
  bz = floats(file, nz * nx), bx = floats(file, nz * nx);
  zp = floats(file, 8 * nz), xp = floats(file, 8 * nx), source = floats(file, steps);
  trace = malloc(steps * sizeof(float));
  return serve(shot, 21 * (size_t)stride * (nx + 2 * REACH), trace, steps, argv[2]);
}
