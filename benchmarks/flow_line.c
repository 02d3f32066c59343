/* The flow line as one would write it in plain C.
 *
 *     flow_line R1 R2 R3 B2 B3 REPLICATIONS
 *
 * Prints the CPU seconds and the mean output.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { WARM_UP = 2000, JOBS = 2050 };

static double exponential(double rate) {
  static uint64_t state; /* SplitMix64, so that the generator is not what is compared */
  uint64_t z = state += 0x9E3779B97F4A7C15;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
  z = (z ^ z >> 27) * 0x94D049BB133111EB;
  return -log(((int64_t)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52) / rate;
}

static double larger(double a, double b) { return a > b ? a : b; }

int main(int argc, char **argv) {
  if (argc != 7) return 2;
  double r1 = atof(argv[1]), r2 = atof(argv[2]), r3 = atof(argv[3]), sum = 0;
  int b2 = atoi(argv[4]), b3 = atoi(argv[5]), replications = atoi(argv[6]);
  static double d2[JOBS + 1], d3[JOBS + 1];
  clock_t began = clock();
  for (int replication = 0; replication < replications; replication++) {
    double d1 = 0;
    for (int j = 1; j <= JOBS; j++) {
      d1 = larger(d1 + exponential(r1), j > b2 ? d2[j - b2] : 0);
      d2[j] = larger(larger(d1, d2[j - 1]) + exponential(r2), j > b3 ? d3[j - b3] : 0);
      d3[j] = larger(d2[j], d3[j - 1]) + exponential(r3);
    }
    sum += (JOBS - WARM_UP) / (d3[JOBS] - d3[WARM_UP]);
  }
  printf("%g %.9g\n", (double)(clock() - began) / CLOCKS_PER_SEC, sum / replications);
}
