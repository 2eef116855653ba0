/* What the CVODE peers share. */
#include <math.h>
#include <nvector/nvector_serial.h>

/* Debian builds SUNDIALS without optimisation, and most of its time goes in these loops. */
#define EACH(out, value) \
  double *result = NV_DATA_S(out); \
  for (int i = 0; i < NV_LENGTH_S(out); i++) result[i] = (value)
#define AT(vector) NV_Ith_S(vector, i)
static void combine(double a, N_Vector x, double b, N_Vector y, N_Vector z) { EACH(z, a * AT(x) + b * AT(y)); }
static void constant(double c, N_Vector z) { EACH(z, c); }
static void product(N_Vector x, N_Vector y, N_Vector z) { EACH(z, AT(x) * AT(y)); }
static void quotient(N_Vector x, N_Vector y, N_Vector z) { EACH(z, AT(x) / AT(y)); }
static void scale(double c, N_Vector x, N_Vector z) { EACH(z, c * AT(x)); }

static double dot(N_Vector x, N_Vector y) {
  double sum = 0;
  for (int i = 0; i < NV_LENGTH_S(x); i++) sum += AT(x) * AT(y);
  return sum;
}

static double weighted_rms(N_Vector x, N_Vector w) {
  double sum = 0;
  for (int i = 0; i < NV_LENGTH_S(x); i++) sum += AT(x) * AT(w) * AT(x) * AT(w);
  return sqrt(sum / NV_LENGTH_S(x));
}

static int error_weights(N_Vector u, N_Vector weights, void *tolerance) {
  double inverse = 1 / *(double *)tolerance;
  EACH(weights, inverse / (1 + fabs(AT(u))));
  return 0;
}

static N_Vector new_vector(int length, SUNContext context) {
  N_Vector v = N_VNew_Serial(length, context);
#ifndef PACKAGED_VECTORS
  v->ops->nvlinearsum = combine;
  v->ops->nvconst = constant;
  v->ops->nvprod = product;
  v->ops->nvdiv = quotient;
  v->ops->nvscale = scale;
  v->ops->nvdotprod = dot;
  v->ops->nvwrmsnorm = weighted_rms;
#endif
  return v;
}
