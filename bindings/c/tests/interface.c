/* The library as a careless program meets it. It runs under valgrind, in memory of exactly the size asked. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <nonsmooth.h>

static int failures;

#define CHECK(condition) \
    ((condition) ? (void)0 : (void)(failures++, fprintf(stderr, "line %d: %s\n", __LINE__, #condition)))
#define GIVES(code, call) CHECK((call) == NONSMOOTH_CODE_##code)

static const nonsmooth_sizes PLAIN = {2, 0, 0, 0};

/* It is at the start of its memory, so `free` takes it. */
static nonsmooth_solver *make(const nonsmooth_method *method, nonsmooth_sizes sizes) {
    size_t bytes;
    nonsmooth_solver *solver;
    GIVES(OK, nonsmooth_memory_size(method, &sizes, &bytes));
    GIVES(OK, nonsmooth_init(malloc(bytes), bytes, method, &sizes, &solver));
    return solver;
}

typedef struct {
    int calls, fail_at, stop_at;
    nonsmooth_solver *solver;
} Script;

/* |x - 1| + 2 |y + 2| */
static int kink(const double *x, double *value, double *slope, double *constraints, double *jacobian,
                void *context) {
    Script *script = context;
    (void)constraints, (void)jacobian;
    *value = fabs(x[0] - 1.0) + 2.0 * fabs(x[1] + 2.0);
    slope[0] = copysign(1.0, x[0] - 1.0);
    slope[1] = copysign(2.0, x[1] + 2.0);
    if (script && ++script->calls == script->stop_at) {
        nonsmooth_stop(script->solver);
    }
    return script && script->calls == script->fail_at;
}

static int kinkf(const float *x, float *value, float *slope, float *constraints, float *jacobian, void *context) {
    (void)constraints, (void)jacobian, (void)context;
    *value = fabsf(x[0] - 1.0f) + 2.0f * fabsf(x[1] + 2.0f);
    slope[0] = copysignf(1.0f, x[0] - 1.0f);
    slope[1] = copysignf(2.0f, x[1] + 2.0f);
    return 0;
}

/* Over x + y >= 0, the least is 1, at (2, -2), and the multiplier is -1. */
static void every_method_in_both_types(void) {
    const nonsmooth_method *doubles[] = {
        nonsmooth_variable_metric(), nonsmooth_doubly_stabilized(), nonsmooth_proximal(), nonsmooth_level(),
        nonsmooth_redistributed(),   nonsmooth_vu(),                nonsmooth_constrained()};
    const nonsmoothf_method *floats[] = {
        nonsmoothf_variable_metric(), nonsmoothf_doubly_stabilized(), nonsmoothf_proximal(), nonsmoothf_level(),
        nonsmoothf_redistributed(),   nonsmoothf_vu(),                nonsmoothf_constrained()};
    for (int i = 0; i < 7; i++) {
        nonsmooth_sizes sizes = {2, 0, 1, 0};
        nonsmooth_solver *solver = make(doubles[i], sizes);
        double x[] = {-40.0, 3.0}, multiplier;
        nonsmooth_report report;
        GIVES(OK, nonsmooth_set_linear(solver, (double[]){1, 1}, (double[]){0}, (double[]){INFINITY}));
        GIVES(OK, nonsmooth_minimize(solver, x, kink, NULL, &report));
        GIVES(OK, nonsmooth_get_linear_multipliers(solver, &multiplier));
        CHECK(report.status == NONSMOOTH_STATUS_CONVERGED && report.evidence != NONSMOOTH_EVIDENCE_NONE);
        CHECK(fabs(report.value - 1.0) < 1e-7 && fabs(x[0] - 2.0) < 1e-6 && fabs(multiplier + 1.0) < 1e-6);
        CHECK(report.lower_bound <= 1.0 && report.upper_bound == INFINITY);
        free(solver);

        /* Odd sizes put the most padding between floats. */
        size_t bytes;
        nonsmoothf_solver *single;
        nonsmoothf_report single_report;
        float y[] = {-40.0f, 3.0f, 0.0f};
        sizes = (nonsmooth_sizes){3, 11, 3, 0};
        GIVES(OK, nonsmoothf_memory_size(floats[i], &sizes, &bytes));
        GIVES(OK, nonsmoothf_init(malloc(bytes), bytes, floats[i], &sizes, &single));
        GIVES(OK, nonsmoothf_minimize(single, y, kinkf, NULL, &single_report));
        CHECK(single_report.status == NONSMOOTH_STATUS_CONVERGED && single_report.value < 1e-4f);
        free(single);
    }
}

static void bad_memory(void) {
    const nonsmooth_method *method = nonsmooth_proximal();
    nonsmooth_solver *solver;
    size_t bytes;
    GIVES(OK, nonsmooth_memory_size(method, &PLAIN, &bytes));
    char *memory = calloc(bytes + 8, 1), *copy = malloc(bytes);
    GIVES(NULL_POINTER, nonsmooth_init(NULL, bytes, method, &PLAIN, &solver));
    GIVES(NULL_POINTER, nonsmooth_init(memory, bytes, NULL, &PLAIN, &solver));
    GIVES(NULL_POINTER, nonsmooth_init(memory, bytes, method, NULL, &solver));
    GIVES(NULL_POINTER, nonsmooth_init(memory, bytes, method, &PLAIN, NULL));
    GIVES(MISALIGNED, nonsmooth_init(memory + 4, bytes, method, &PLAIN, &solver));
    GIVES(MEMORY_TOO_SMALL, nonsmooth_init(memory, bytes - 1, method, &PLAIN, &solver));
    GIVES(NULL_POINTER, nonsmooth_warm_start(solver));
    GIVES(NOT_A_SOLVER, nonsmooth_warm_start((nonsmooth_solver *)memory));

    GIVES(OK, nonsmooth_init(memory, bytes, method, &PLAIN, &solver));
    GIVES(NOT_A_SOLVER, nonsmooth_stop(memcpy(copy, memory, bytes)));
    GIVES(NOT_A_SOLVER, nonsmoothf_stop((nonsmoothf_solver *)solver));
    free(memory), free(copy);
}

static void bad_sizes(void) {
    const nonsmooth_method *method = nonsmooth_variable_metric();
    size_t bytes;
    GIVES(NULL_POINTER, nonsmooth_memory_size(method, &PLAIN, NULL));
    GIVES(NO_VARIABLES, nonsmooth_memory_size(method, &(nonsmooth_sizes){0, 0, 0, 0}, &bytes));
    GIVES(TOO_FEW_CUTS, nonsmooth_memory_size(method, &(nonsmooth_sizes){2, 3, 0, 0}, &bytes));
    GIVES(WRONG_CONSTRAINTS, nonsmooth_memory_size(method, &(nonsmooth_sizes){2, 0, 0, 1}, &bytes));
    for (int huge = 0; huge < 4; huge++) {
        nonsmooth_sizes sizes = {2, 8, 0, 0};
        *(size_t *[]){&sizes.variables, &sizes.cuts, &sizes.linear, &sizes.nonlinear}[huge] = SIZE_MAX;
        GIVES(TOO_LARGE, nonsmooth_memory_size(nonsmooth_constrained(), &sizes, &bytes));
    }
}

static void null_pointers(void) {
    nonsmooth_solver *solver = make(nonsmooth_constrained(), (nonsmooth_sizes){2, 0, 1, 1});
    double x[] = {0.0, 0.0, 0.0};
    nonsmooth_report report;
    GIVES(OK, nonsmooth_start(solver, x));
    nonsmooth_code codes[] = {
        nonsmooth_set_option(NULL, NONSMOOTH_OPTION_TARGET, 0.0),
        nonsmooth_set_scales(NULL, x),
        nonsmooth_set_bounds(solver, x, NULL),
        nonsmooth_set_linear(solver, NULL, x, x),
        nonsmooth_set_limits(solver, NULL, x, x),
        nonsmooth_start(solver, NULL),
        nonsmooth_start_maximizing(solver, NULL),
        nonsmooth_ask(solver, NULL),
        nonsmooth_tell(solver, 0.0, NULL),
        nonsmooth_tell_with(solver, 0.0, x, x, NULL),
        nonsmooth_tell_failure(NULL),
        nonsmooth_stop(NULL),
        nonsmooth_minimize(solver, x, NULL, NULL, &report),
        nonsmooth_minimize(solver, x, kink, NULL, NULL),
        nonsmooth_resume(solver, NULL, kink, NULL, &report),
        nonsmooth_get_report(solver, x, NULL),
        nonsmooth_get_constraints(solver, NULL),
        nonsmooth_get_linear_multipliers(solver, NULL),
        nonsmooth_explain(solver, NULL, 9),
    };
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        GIVES(NULL_POINTER, codes[i]);
    }
    GIVES(MISALIGNED, nonsmooth_ask(solver, (double *)((uintptr_t)x + 1)));
    GIVES(OK, nonsmooth_ask(solver, x));
    GIVES(WRONG_CONSTRAINTS, nonsmooth_tell(solver, 0.0, x));
    GIVES(NON_FINITE_CONSTRAINT, nonsmooth_tell_with(solver, 0.0, x, (double[]){NAN}, x));
    free(solver);
}

static void errors_keep_the_best_point(void) {
    nonsmooth_solver *solver = make(nonsmooth_doubly_stabilized(), PLAIN);
    Script script = {0, 3, 0, solver};
    double x[] = {40.0, 30.0};
    char text[80], few[6];
    nonsmooth_report report;
    GIVES(NOT_STARTED, nonsmooth_ask(solver, x));
    GIVES(INVALID_OPTION, nonsmooth_set_option(solver, 99, 1.0));
    GIVES(INVALID_OPTION, nonsmooth_set_option(solver, NONSMOOTH_OPTION_TOLERANCE, -1.0));
    GIVES(ORACLE_FAILED, nonsmooth_minimize(solver, x, kink, &script, &report));
    CHECK(report.status == NONSMOOTH_STATUS_RUNNING && report.calls == 3 && report.value < 103.0);
    GIVES(TELL_WITHOUT_ASK, nonsmooth_tell(solver, 0.0, x));
    GIVES(OK, nonsmooth_ask(solver, x));
    GIVES(NON_FINITE_SUBGRADIENT, nonsmooth_tell(solver, 0.0, (double[]){0.0, NAN}));
    GIVES(OK, nonsmooth_explain(solver, text, sizeof text));
    GIVES(OK, nonsmooth_explain(solver, few, sizeof few));
    CHECK(!strcmp(text, "entry 1 of the subgradient is not finite") && !strcmp(few, "entry"));
    GIVES(OK, nonsmooth_resume(solver, x, kink, &script, &report));
    CHECK(report.status == NONSMOOTH_STATUS_CONVERGED && report.value < 1e-7);
    GIVES(DONE, nonsmooth_ask(solver, x));

    script = (Script){0, 0, 2, solver};
    GIVES(OK, nonsmooth_minimize(solver, (double[]){40.0, 30.0}, kink, &script, &report));
    CHECK(report.status == NONSMOOTH_STATUS_STOPPED && script.calls == 2);
    free(solver);
}

static void a_budget_spreads_the_steps(void) {
    nonsmooth_solver *solver = make(nonsmooth_variable_metric(), PLAIN);
    double x[] = {40.0, 30.0}, value, subgradient[2];
    size_t least, work;
    int pauses = 0;
    nonsmooth_report unlimited, report;
    nonsmooth_code code;
    GIVES(OK, nonsmooth_minimize(solver, (double[]){40.0, 30.0}, kink, NULL, &unlimited));
    GIVES(OK, nonsmooth_get_least_budget(solver, &least));
    GIVES(BUDGET_TOO_SMALL, nonsmooth_set_budget(solver, least - 1));
    GIVES(OK, nonsmooth_set_budget(solver, least));
    GIVES(OK, nonsmooth_start(solver, x));
    while ((code = nonsmooth_ask(solver, x)) == NONSMOOTH_CODE_OK || code == NONSMOOTH_CODE_NOT_READY) {
        GIVES(OK, nonsmooth_get_work(solver, &work));
        CHECK(0 < work && work <= least);
        pauses += code == NONSMOOTH_CODE_NOT_READY;
        if (code == NONSMOOTH_CODE_OK) {
            kink(x, &value, subgradient, NULL, NULL, NULL);
            GIVES(OK, nonsmooth_tell(solver, value, subgradient));
        }
    }
    GIVES(OK, nonsmooth_get_report(solver, x, &report));
    CHECK(code == NONSMOOTH_CODE_DONE && pauses > 0);
    CHECK(report.calls == unlimited.calls && report.value == unlimited.value);
    GIVES(OK, nonsmooth_minimize(solver, (double[]){40.0, 30.0}, kink, NULL, &report));
    CHECK(report.status == NONSMOOTH_STATUS_CONVERGED && report.calls == unlimited.calls);
    free(solver);
}

static void texts(void) {
    CHECK(!strcmp(nonsmooth_status_text(NONSMOOTH_STATUS_LOCALLY_INFEASIBLE), "locally infeasible"));
    CHECK(!strcmp(nonsmooth_code_text(NONSMOOTH_CODE_ORACLE_FAILED), "the oracle failed"));
    CHECK(!strcmp(nonsmooth_status_text(-1), "no such status"));
    CHECK(!strcmp(nonsmooth_code_text(1000), "no such code"));
}

static void *make_and_solve(void *solved) {
    for (int round = 0; round < 200; round++) {
        nonsmooth_solver *solver = make(nonsmooth_level(), PLAIN);
        nonsmooth_report report;
        nonsmooth_code code = nonsmooth_minimize(solver, (double[]){round, 3.0}, kink, NULL, &report);
        *(int *)solved += code == NONSMOOTH_CODE_OK && report.value < 1e-7;
        free(solver);
    }
    return NULL;
}

static void threads_share_nothing(void) {
    pthread_t threads[4];
    int solved[4] = {0};
    for (int i = 0; i < 4; i++) {
        CHECK(pthread_create(&threads[i], NULL, make_and_solve, &solved[i]) == 0);
    }
    for (int i = 0; i < 4; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0 && solved[i] == 200);
    }
}

int main(void) {
    every_method_in_both_types();
    bad_memory();
    bad_sizes();
    null_pointers();
    errors_keep_the_best_point();
    a_budget_spreads_the_steps();
    texts();
    threads_share_nothing();
    return failures > 0;
}
