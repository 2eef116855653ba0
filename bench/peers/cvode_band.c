/* SUNDIALS CVODE with a band solver on the two problems of scipy_lines.py, with the same differences.
 * Build: cc -Ofast -march=native -o cvode_band cvode_band.c -lsundials_cvode -lsundials_nvecserial -lm
 * Run:   ./cvode_band burgers-front|brusselator ORDER CELLS TOLERANCE OUT
 * OUT gets the solution at the end as raw float64, faces included, node by node.
 */
#include <cvode/cvode.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>
#include <time.h>

#include "native_vectors.h"

/* By reach less 1, the weights of the nodes from -2 to 2. */
static const double FIRST[2][5] = {{0, -0.5, 0, 0.5, 0}, {1. / 12, -2. / 3, 0, 2. / 3, -1. / 12}};
static const double SECOND[2][5] = {{0, 1, -2, 1, 0}, {-1. / 12, 4. / 3, -2.5, 4. / 3, -1. / 12}};
/* `length` counts the values inside. `padded` has those of the two faces around them. */
static int burgers, unknowns, reach, length, band;
static double cells, diffusivity, *padded;

/* A wide stencil does not fit beside a face. The narrow one there keeps the order. */
static int reach_at(int i) { return i < unknowns || i >= length - unknowns ? 1 : reach; }

static inline void transport(double *restrict out, int from, int to, int r, int stride, int advects) {
  const double *restrict u = padded + stride;
  double diffusion = diffusivity * cells * cells, advection = advects * cells / 2;
  for (int i = from; i < to; i++) {
    double sum = 0;
    for (int j = -r; j <= r; j++) {
      double value = u[i + j * stride];
      sum += (diffusion * SECOND[r - 1][j + 2] - advection * FIRST[r - 1][j + 2] * value) * value;
    }
    out[i] = sum;
  }
}

static int slope(double t, N_Vector state, N_Vector result, void *data) {
  double *y = NV_DATA_S(state), *out = NV_DATA_S(result);
  memcpy(padded + unknowns, y, length * sizeof(double));
  if (burgers) reach == 1 ? transport(out, 1, length - 1, 1, 1, 1) : transport(out, 1, length - 1, 2, 1, 1);
  else reach == 1 ? transport(out, 2, length - 2, 1, 2, 0) : transport(out, 2, length - 2, 2, 2, 0);
  transport(out, 0, unknowns, 1, unknowns, burgers);
  transport(out, length - unknowns, length, 1, unknowns, burgers);
  for (int i = 0; !burgers && i < length; i += 2) {
    double exchange = y[i] * (y[i] * y[i + 1] - 3);
    out[i] += 1 - y[i] + exchange;
    out[i + 1] -= exchange;
  }
  return 0;
}

/* I - gamma J, always afresh: that is cheaper than the library's copying and scaling of an old J. */
static int newton_matrix(double t, N_Vector state, N_Vector f, SUNMatrix a, booleantype reuse, booleantype *fresh,
                         double gamma, void *data, N_Vector w1, N_Vector w2, N_Vector w3) {
  double *y = NV_DATA_S(state);
  memset(SM_DATA_B(a), 0, SM_LDATA_B(a) * sizeof(double));
  for (int i = 0; i < length; i++) {
    for (int r = reach_at(i), j = -r; j <= r; j++) {
      int k = i + j * unknowns;
      if (k < 0 || k >= length) continue;
      double entry = diffusivity * cells * SECOND[r - 1][j + 2] - burgers * FIRST[r - 1][j + 2] * y[k];
      SM_ELEMENT_B(a, i, k) = !j - gamma * cells * entry;
    }
  }
  for (int i = 0; !burgers && i < length; i += 2) {
    double by_u = gamma * (2 * y[i] * y[i + 1] - 3), by_v = gamma * y[i] * y[i];
    SM_ELEMENT_B(a, i, i) -= by_u - gamma;
    SM_ELEMENT_B(a, i, i + 1) -= by_v;
    SM_ELEMENT_B(a, i + 1, i) += by_u;
    SM_ELEMENT_B(a, i + 1, i + 1) += by_v;
  }
  *fresh = SUNTRUE;
  return 0;
}

/* The library's band elimination is not optimised either. These matrices need no pivoting. */
static int factor(SUNLinearSolver solver, SUNMatrix a) {
  for (int k = 0; k < length; k++) {
    double *column = SM_COLUMN_B(a, k);
    int below = length - 1 - k < band ? length - 1 - k : band;
    column[0] = 1 / column[0];
    for (int i = 1; i <= below; i++) column[i] *= column[0];
    for (int j = 1; j <= below; j++) {
      double *other = SM_COLUMN_B(a, k + j) - j;
      for (int i = 1; i <= below; i++) other[i] -= column[i] * other[0];
    }
  }
  return 0;
}

static inline void substitute(SUNMatrix a, double *restrict x, const double *b, int width) {
  int pitch = SM_LDIM_B(a) - 1;
  for (int k = 0; k < length; k++) {
    const double *diagonal = SM_COLUMN_B(a, k);
    double value = b[k];
    for (int j = width; j > 0; j--) if (j <= k) value -= diagonal[-j * pitch] * x[k - j];
    x[k] = value;
  }
  for (int k = length - 1; k >= 0; k--) {
    const double *diagonal = SM_COLUMN_B(a, k);
    double value = x[k];
    for (int j = width; j > 0; j--) if (k + j < length) value -= diagonal[j * pitch] * x[k + j];
    x[k] = value * diagonal[0];
  }
}

static int solve(SUNLinearSolver solver, SUNMatrix a, N_Vector x, N_Vector b, double tolerance) {
  if (band == 1) substitute(a, NV_DATA_S(x), NV_DATA_S(b), 1);
  else if (band == 2) substitute(a, NV_DATA_S(x), NV_DATA_S(b), 2);
  else substitute(a, NV_DATA_S(x), NV_DATA_S(b), 4);
  return 0;
}

int main(int argc, char **argv) {
  if (argc < 6) return 2;
  burgers = !strcmp(argv[1], "burgers-front");
  unknowns = burgers ? 1 : 2;
  diffusivity = burgers ? 0.001 : 0.02;
  reach = atoi(argv[2]) / 2;
  cells = atoi(argv[3]);
  length = unknowns * (cells - 1);
  band = unknowns * reach;
  double tolerance = atof(argv[4]), reached;
  padded = calloc(length + 2 * unknowns, sizeof(double));
  for (int i = 0; i <= cells; i++) {
    if (burgers) padded[i] = 0.5 - 0.5 * tanh((i / cells - 0.25) / (4 * diffusivity));
    else padded[2 * i] = 1 + sin(2 * M_PI * i / cells), padded[2 * i + 1] = 3;
  }
  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector y = new_vector(length, context);
  memcpy(NV_DATA_S(y), padded + unknowns, length * sizeof(double));

  struct timespec began, ended;
  clock_gettime(CLOCK_MONOTONIC, &began);
  void *cvode = CVodeCreate(CV_BDF, context);
  CVodeInit(cvode, slope, 0, y);
  CVodeSetUserData(cvode, &tolerance);
  CVodeWFtolerances(cvode, error_weights);
  CVodeSetMaxNumSteps(cvode, 1000000);
  SUNMatrix matrix = SUNBandMatrix(length, band, band, context);
  SUNLinearSolver solver = SUNLinSol_Band(y, matrix, context);
  solver->ops->setup = factor;
  solver->ops->solve = solve;
  CVodeSetLinearSolver(cvode, solver, matrix);
  CVodeSetLinSysFn(cvode, newton_matrix);
  if (CVode(cvode, burgers ? 1 : 10, y, &reached, CV_NORMAL) < 0) return 1;
  clock_gettime(CLOCK_MONOTONIC, &ended);
  printf("{\"seconds\": %.6f}\n", ended.tv_sec - began.tv_sec + 1e-9 * (ended.tv_nsec - began.tv_nsec));

  memcpy(padded + unknowns, NV_DATA_S(y), length * sizeof(double));
  size_t count = length + 2 * unknowns;
  FILE *out = fopen(argv[5], "wb");
  return !out || fwrite(padded, sizeof(double), count, out) != count || fclose(out);
}
