/*
 * Places a depot so that the longest drive along a street grid is least. It must lie in the county, east
 * of a railway, and at least 4 km from a lake. Then one customer moves, and a warm start follows.
 * Coordinates are a map's, in metres.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <nonsmooth.h>

#define EAST 500000.0
#define NORTH 5400000.0

typedef struct {
    double customers[4][2];
    double lake[2];
} Map;

static void require(nonsmooth_code code) {
    if (code != NONSMOOTH_CODE_OK) {
        fprintf(stderr, "error: %s\n", nonsmooth_code_text(code));
        exit(EXIT_FAILURE);
    }
}

static int oracle(const double *x, double *value, double *subgradient, double *constraints,
                  double *jacobian, void *context) {
    const Map *map = (const Map *)context;
    *value = 0.0;
    for (int i = 0; i < 4; i++) {
        double east = x[0] - map->customers[i][0], north = x[1] - map->customers[i][1];
        if (fabs(east) + fabs(north) > *value) {
            *value = fabs(east) + fabs(north);
            subgradient[0] = copysign(1.0, east);
            subgradient[1] = copysign(1.0, north);
        }
    }
    constraints[0] = hypot(x[0] - map->lake[0], x[1] - map->lake[1]);
    jacobian[0] = (x[0] - map->lake[0]) / constraints[0];
    jacobian[1] = (x[1] - map->lake[1]) / constraints[0];
    return 0;
}

/* Prints the result, and says whether the drive is the `expected` one. */
static bool show(const double *x, const nonsmooth_report *report, double expected) {
    printf("%s after %zu calls: %.1f m, from (%.1f, %.1f)\n", nonsmooth_status_text(report->status),
           report->calls, report->value, x[0], x[1]);
    return report->status == NONSMOOTH_STATUS_CONVERGED && fabs(report->value - expected) < 1e-2;
}

int main(void) {
    Map map = {{{EAST - 9e3, NORTH}, {EAST + 9e3, NORTH}, {EAST, NORTH - 9e3}, {EAST, NORTH + 9e3}},
               {EAST - 1e3, NORTH}};
    const double lower[] = {EAST - 2e4, NORTH - 2e4}, upper[] = {EAST + 2e4, NORTH + 2e4};
    const double railway[] = {1.0, 0.1}, beyond[] = {EAST + 0.1 * NORTH};
    const double clearance[] = {4e3}, none[] = {INFINITY};

    /* Two variables, the default room for cuts, one linear constraint and one nonlinear. */
    const nonsmooth_sizes sizes = {2, 0, 1, 1};
    size_t bytes;
    require(nonsmooth_memory_size(nonsmooth_constrained(), &sizes, &bytes));
    void *memory = malloc(bytes);
    nonsmooth_solver *solver;
    require(nonsmooth_init(memory, bytes, nonsmooth_constrained(), &sizes, &solver));
    require(nonsmooth_set_bounds(solver, lower, upper));
    require(nonsmooth_set_linear(solver, railway, beyond, none));
    require(nonsmooth_set_limits(solver, clearance, none, NULL));

    double x[] = {EAST + 1.5e4, NORTH + 1e3};
    nonsmooth_report report;
    require(nonsmooth_minimize(solver, x, oracle, &map, &report));
    bool is_right = show(x, &report, 12e3);

    /* The same by ask and tell, where the loop is ours. */
    map.customers[0][0] -= 500.0;
    require(nonsmooth_warm_start(solver));
    while (nonsmooth_ask(solver, x) == NONSMOOTH_CODE_OK) {
        double value, subgradient[2], distance, slope[2];
        oracle(x, &value, subgradient, &distance, slope, &map);
        require(nonsmooth_tell_with(solver, value, subgradient, &distance, slope));
    }
    require(nonsmooth_get_report(solver, x, &report));
    is_right = show(x, &report, 12.5e3) && is_right;

    nonsmooth_constraint_report lake;
    require(nonsmooth_get_constraints(solver, &lake));
    printf("Each metre nearer the lake would save %.2f m.\n", -lake.multiplier);

    free(memory);
    return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
