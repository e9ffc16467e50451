/*
 * Shares a drifting demand for thrust among four motors, so that the most loaded one is loaded least.
 * Each tick of the control loop takes one step of the solver, in float and in static memory.
 */
#include <nonsmooth.h>

#include "board.h"

enum { MOTORS = 4, TICKS = 5000, TICKS_PER_DEMAND = 25 };

/* In newtons. */
static const float RATINGS[MOTORS] = {800.0f, 1200.0f, 2000.0f, 4000.0f};
static const float TOTAL_RATING = 8000.0f;

static uint64_t memory[600];

static bool fails(nonsmooth_code code) {
    if (code != NONSMOOTH_CODE_OK) {
        print(nonsmooth_code_text(code));
    }
    return code != NONSMOOTH_CODE_OK;
}

static float worst_load(const float *thrusts, float *subgradient) {
    int worst = 0;
    for (int i = 0; i < MOTORS; i++) {
        subgradient[i] = 0.0f;
        worst = thrusts[i] / RATINGS[i] > thrusts[worst] / RATINGS[worst] ? i : worst;
    }
    subgradient[worst] = 1.0f / RATINGS[worst];
    return thrusts[worst] / RATINGS[worst];
}

int run(void) {
    const float zeros[MOTORS] = {0.0f}, ones[MOTORS] = {1.0f, 1.0f, 1.0f, 1.0f};
    const nonsmooth_sizes sizes = {MOTORS, 8, 1, 0};
    nonsmoothf_solver *solver;
    size_t bytes;
    if (fails(nonsmoothf_memory_size(nonsmoothf_doubly_stabilized(), &sizes, &bytes)) ||
        fails(nonsmoothf_init(memory, sizeof memory, nonsmoothf_doubly_stabilized(), &sizes, &solver)) ||
        fails(nonsmoothf_set_bounds(solver, zeros, RATINGS)) || fails(nonsmoothf_start(solver, zeros))) {
        return 1;
    }

    float demand = 3000.0f, thrusts[MOTORS], subgradient[MOTORS];
    unsigned long right = 0, calls = 0;
    for (int tick = 0; tick < TICKS; tick++) {
        if (tick % TICKS_PER_DEMAND == 0) {
            demand += tick / 1000 % 2 ? -90.0f : 90.0f;
            if (fails(nonsmoothf_set_linear(solver, ones, &demand, &demand)) ||
                fails(nonsmoothf_warm_start(solver))) {
                return 1;
            }
        }
        if (nonsmoothf_ask(solver, thrusts) == NONSMOOTH_CODE_OK &&
            fails(nonsmoothf_tell(solver, worst_load(thrusts, subgradient), subgradient))) {
            return 1;
        }

        nonsmoothf_report report;
        if ((tick + 1) % TICKS_PER_DEMAND == 0 && !fails(nonsmoothf_get_report(solver, thrusts, &report))) {
            /* At the best, every motor has the same share of its rating. */
            float excess = report.value - demand / TOTAL_RATING;
            right += report.status == NONSMOOTH_STATUS_CONVERGED && -1e-4f < excess && excess < 1e-4f;
            calls += report.calls;
        }
    }
    print_number(right);
    print(" demands were shared best, in ");
    print_number(calls);
    print(" calls. The solver takes ");
    print_number(bytes);
    print(" bytes.\n");
    return right != TICKS / TICKS_PER_DEMAND;
}
