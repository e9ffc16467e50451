/* As trace.rs. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <nonsmooth.h>

static void trace(const char *name, const nonsmooth_method *method, size_t nonlinear) {
    static uint64_t memory[2048];
    nonsmooth_solver *solver;
    nonsmooth_init(memory, sizeof memory, method, &(nonsmooth_sizes){3, 0, 2, nonlinear}, &solver);
    nonsmooth_set_bounds(solver, (double[]){-5, -1, -INFINITY}, (double[]){5, 5, 5});
    nonsmooth_set_linear(solver, (double[]){1, 0, 1, 1, 3, -1}, (double[]){-INFINITY, -6}, (double[]){4, INFINITY});
    nonsmooth_set_limits(solver, (double[]){-INFINITY}, (double[]){4}, NULL);
    double x[] = {9, 1, -7};
    nonsmooth_start(solver, x);
    for (double drift = 3.0; drift < 3.5; drift += 0.25) {
        while (nonsmooth_ask(solver, x) == NONSMOOTH_CODE_OK) {
            uint64_t bits[3];
            memcpy(bits, x, sizeof bits);
            printf("%s %016" PRIx64 " %016" PRIx64 " %016" PRIx64 "\n", name, bits[0], bits[1], bits[2]);
            double a = x[0] - drift, b = 1000 * x[1] + x[0], c = x[2] - 2;
            double subgradient[] = {copysign(1, a) + copysign(1, b), copysign(1000, b), 2 * c};
            double constraint = x[0] * x[0] + x[2] * x[2], jacobian[] = {2 * x[0], 0, 2 * x[2]};
            nonsmooth_tell_with(solver, fabs(a) + fabs(b) + c * c, subgradient, &constraint, jacobian);
        }
        nonsmooth_report report;
        nonsmooth_get_report(solver, x, &report);
        printf("%s %s\n", name, nonsmooth_status_text(report.status));
        nonsmooth_warm_start(solver);
    }
}

int main(void) {
    trace("variable_metric", nonsmooth_variable_metric(), 0);
    trace("doubly_stabilized", nonsmooth_doubly_stabilized(), 0);
    trace("proximal", nonsmooth_proximal(), 0);
    trace("level", nonsmooth_level(), 0);
    trace("redistributed", nonsmooth_redistributed(), 0);
    trace("vu", nonsmooth_vu(), 0);
    trace("constrained", nonsmooth_constrained(), 1);
    return 0;
}
