/*
 * nonsmooth minimises functions with kinks, from values and subgradients. docs/c.md is its manual.
 *
 * Each function and type named nonsmooth_ works in double, and has a twin named nonsmoothf_ in float.
 * An array has an entry for each variable or constraint of the solver's sizes, and a matrix is by rows.
 * A pointer may be NULL only where that is said, or for an array of no entries. One thread at a time
 * may use a solver; different solvers share nothing.
 */

#ifndef NONSMOOTH_H
#define NONSMOOTH_H

/* cbindgen makes this file: bindings/c/run.sh --header */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// What a solver's memory must be aligned to, in bytes.
#define NONSMOOTH_ALIGNMENT 8

// What a function returns. After any error the solver is still usable and has its best point.
enum nonsmooth_code
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // No error.
  NONSMOOTH_CODE_OK = 0,
  // The run is over, so there is no point to ask for. It is no error.
  NONSMOOTH_CODE_DONE = 1,
  // A pointer is null.
  NONSMOOTH_CODE_NULL_POINTER = 2,
  // The memory, or an array, is not aligned.
  NONSMOOTH_CODE_MISALIGNED = 3,
  // The memory is smaller than `nonsmooth_memory_size` says.
  NONSMOOTH_CODE_MEMORY_TOO_SMALL = 4,
  // The pointer is not one that `nonsmooth_init` gave, or the memory has moved.
  NONSMOOTH_CODE_NOT_A_SOLVER = 5,
  // Without an operating system: another task or interrupt is inside `nonsmooth_init`.
  NONSMOOTH_CODE_BUSY = 6,
  // There must be at least one variable.
  NONSMOOTH_CODE_NO_VARIABLES = 7,
  // There must be room for 4 cuts, or 6 with `nonsmooth_constrained`.
  NONSMOOTH_CODE_TOO_FEW_CUTS = 8,
  // The sizes need more memory than can be addressed, or over 65,534 cuts or rows.
  NONSMOOTH_CODE_TOO_LARGE = 9,
  // Nonlinear constraints need `nonsmooth_constrained` and `nonsmooth_tell_with`.
  NONSMOOTH_CODE_WRONG_CONSTRAINTS = 10,
  // An option is unknown, or its value is out of range.
  NONSMOOTH_CODE_INVALID_OPTION = 11,
  // A scale is not positive and finite.
  NONSMOOTH_CODE_INVALID_SCALE = 12,
  // A bound is NaN, or no number lies between two.
  NONSMOOTH_CODE_INVALID_BOUNDS = 13,
  // No number lies between a constraint's limits, or its tolerance is negative.
  NONSMOOTH_CODE_INVALID_LIMITS = 14,
  // A constraint's coefficient, value or subgradient is NaN or infinite.
  NONSMOOTH_CODE_NON_FINITE_CONSTRAINT = 15,
  // No point meets the bounds and the linear constraints.
  NONSMOOTH_CODE_EMPTY_DOMAIN = 16,
  // The start holds NaN or an infinity.
  NONSMOOTH_CODE_NON_FINITE_START = 17,
  // The function has no finite value at the start.
  NONSMOOTH_CODE_INFINITE_AT_START = 18,
  // The square of the first point, value or subgradient is beyond the float type's range.
  NONSMOOTH_CODE_OUT_OF_RANGE = 19,
  // The value is NaN. The next point is nearer the best.
  NONSMOOTH_CODE_NAN_VALUE = 20,
  // The subgradient holds NaN or an infinity. The next point is nearer the best.
  NONSMOOTH_CODE_NON_FINITE_SUBGRADIENT = 21,
  // An answer came when no point was waiting for one.
  NONSMOOTH_CODE_TELL_WITHOUT_ASK = 22,
  // There is no run to go on from.
  NONSMOOTH_CODE_NOT_STARTED = 23,
  // The oracle returned other than zero. The next point is nearer the best.
  NONSMOOTH_CODE_ORACLE_FAILED = 24,
  // An error without a code of its own. `nonsmooth_explain` names it.
  NONSMOOTH_CODE_OTHER_ERROR = 25,
  // The step has used up its budget, and the next `nonsmooth_ask` goes on with it. It is no error.
  NONSMOOTH_CODE_NOT_READY = 26,
  // The budget is below what `nonsmooth_get_least_budget` says.
  NONSMOOTH_CODE_BUDGET_TOO_SMALL = 27,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum nonsmooth_code nonsmooth_code;
#else
typedef int32_t nonsmooth_code;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where a run stands. `NONSMOOTH_STATUS_CONVERGED` is the only success.
enum nonsmooth_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // There is no run.
  NONSMOOTH_STATUS_NOT_STARTED = 0,
  // The run goes on.
  NONSMOOTH_STATUS_RUNNING = 1,
  // The certificate meets the tolerance, and every constraint is met.
  NONSMOOTH_STATUS_CONVERGED = 2,
  // The oracle was called as often as allowed. Raising the limit lets the run go on.
  NONSMOOTH_STATUS_CALL_LIMIT = 3,
  // A value reached the target.
  NONSMOOTH_STATUS_TARGET_REACHED = 4,
  // The caller stopped the run, or changed its problem.
  NONSMOOTH_STATUS_STOPPED = 5,
  // The float type cannot resolve the tolerance on this function.
  NONSMOOTH_STATUS_PRECISION_LIMIT = 6,
  // The stated noise hides any further progress.
  NONSMOOTH_STATUS_NOISE_LEVEL = 7,
  // Progress ended short of the tolerance. Check the subgradient.
  NONSMOOTH_STATUS_STALLED = 8,
  // The function kept falling over an enormous distance.
  NONSMOOTH_STATUS_UNBOUNDED = 9,
  // No point meets the bounds and the linear constraints.
  NONSMOOTH_STATUS_INFEASIBLE = 10,
  // The violation of the nonlinear constraints has a local minimum above zero.
  NONSMOOTH_STATUS_LOCALLY_INFEASIBLE = 11,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum nonsmooth_status nonsmooth_status;
#else
typedef int32_t nonsmooth_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What `NONSMOOTH_STATUS_CONVERGED` rests on.
enum nonsmooth_evidence
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The run has not converged.
  NONSMOOTH_EVIDENCE_NONE = 0,
  // If the function is convex, no point of the domain is better by more than the tolerance.
  NONSMOOTH_EVIDENCE_PROOF = 1,
  // The subgradients near the point cancel.
  NONSMOOTH_EVIDENCE_ESTIMATE = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum nonsmooth_evidence nonsmooth_evidence;
#else
typedef int32_t nonsmooth_evidence;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What `nonsmooth_set_option` can set, each with its default if it has one.
enum nonsmooth_option
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Aim for f - f* <= tolerance * (1 + |f*|). It is 1e-8 in double and 2.4e-5 in float.
  NONSMOOTH_OPTION_TOLERANCE = 0,
  // The most oracle calls of a run: 10,000.
  NONSMOOTH_OPTION_MAX_CALLS = 1,
  // The most cuts and bounds that enter the subproblem in one step: no limit.
  NONSMOOTH_OPTION_MAX_PIVOTS = 2,
  // Stop at the first value that is at least this good.
  NONSMOOTH_OPTION_TARGET = 3,
  // A value that the minimum is known not to be below.
  NONSMOOTH_OPTION_LOWER_BOUND = 4,
  // The same for a maximum.
  NONSMOOTH_OPTION_UPPER_BOUND = 5,
  // The rough distance to the solution.
  NONSMOOTH_OPTION_FIRST_STEP = 6,
  // A bound on the error of a value.
  NONSMOOTH_OPTION_VALUE_NOISE = 7,
  // A bound on the Euclidean norm of a subgradient's error.
  NONSMOOTH_OPTION_SUBGRADIENT_NOISE = 8,
  // Unless it is zero, an answer with NaN makes the solver back off, with no error.
  NONSMOOTH_OPTION_SKIP_BAD_ANSWERS = 9,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum nonsmooth_option nonsmooth_option;
#else
typedef int32_t nonsmooth_option;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A method. A program links only those that it names.
typedef struct nonsmoothf_method nonsmoothf_method;

// A method. A program links only those that it names.
typedef struct nonsmooth_method nonsmooth_method;

// A solver, inside the memory that it was given.
typedef struct nonsmoothf_solver nonsmoothf_solver;

// A solver, inside the memory that it was given.
typedef struct nonsmooth_solver nonsmooth_solver;

// What a solver is made for.
typedef struct nonsmooth_sizes {
  size_t variables;
  // The room for cuts. Zero selects a default, which up to 128 variables is 2 * variables + 4, and
  // more for nonlinear constraints.
  size_t cuts;
  // The number of linear constraints.
  size_t linear;
  // The number of nonlinear ones.
  size_t nonlinear;
} nonsmooth_sizes;

// Writes the function's `value` and one `subgradient` at `x`, and any nonlinear `constraints` and their
// `jacobian`. The arrays come filled with zeros. It returns zero, or else the run pauses with
// `NONSMOOTH_ORACLE_FAILED`.
typedef int (*nonsmooth_oracle)(const double *x,
                                double *value,
                                double *subgradient,
                                double *constraints,
                                double *jacobian,
                                void *context);

// Where a run stands. For a convex function, every feasible y has
// f(y) >= value - error - subgradient_norm * |y - x|. For another, that holds near x.
typedef struct nonsmooth_report {
  nonsmooth_status status;
  nonsmooth_evidence evidence;
  // How often the oracle has answered.
  size_t calls;
  // At the best point x. It is infinite until there is one.
  double value;
  double subgradient_norm;
  double error;
  // The distance over which the stopping test weighs `subgradient_norm`.
  double radius;
  // What the minimum is proved not to be below, or minus infinity.
  double lower_bound;
  // What the maximum is proved not to be above, or infinity.
  double upper_bound;
} nonsmooth_report;

// How a nonlinear constraint stands at the best point.
typedef struct nonsmooth_constraint_report {
  double value;
  // By how much the value passes a limit, or zero.
  double violation;
  // The most violation that counts as feasible.
  double tolerance;
  // It is positive at an upper limit and negative at a lower one. Its size is what the optimum
  // gains as that limit gives way by one.
  double multiplier;
  // Whether it is among those that cannot be met together.
  bool is_in_conflict;
} nonsmooth_constraint_report;

typedef int (*nonsmoothf_oracle)(const float *x,
                                 float *value,
                                 float *subgradient,
                                 float *constraints,
                                 float *jacobian,
                                 void *context);

// Where a run stands. For a convex function, every feasible y has
// f(y) >= value - error - subgradient_norm * |y - x|. For another, that holds near x.
typedef struct nonsmoothf_report {
  nonsmooth_status status;
  nonsmooth_evidence evidence;
  // How often the oracle has answered.
  size_t calls;
  // At the best point x. It is infinite until there is one.
  float value;
  float subgradient_norm;
  float error;
  // The distance over which the stopping test weighs `subgradient_norm`.
  float radius;
  // What the minimum is proved not to be below, or minus infinity.
  float lower_bound;
  // What the maximum is proved not to be above, or infinity.
  float upper_bound;
} nonsmoothf_report;

// How a nonlinear constraint stands at the best point.
typedef struct nonsmoothf_constraint_report {
  float value;
  // By how much the value passes a limit, or zero.
  float violation;
  // The most violation that counts as feasible.
  float tolerance;
  // It is positive at an upper limit and negative at a lower one. Its size is what the optimum
  // gains as that limit gives way by one.
  float multiplier;
  // Whether it is among those that cannot be met together.
  bool is_in_conflict;
} nonsmoothf_constraint_report;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// A `nonsmooth_code` in words.
const char *nonsmooth_code_text(int32_t code);

// A `nonsmooth_status` in words.
const char *nonsmooth_status_text(int32_t status);

// For any function: the one to pick when in doubt.
const struct nonsmooth_method *nonsmooth_variable_metric(void);

// For convex functions of many variables, and Lagrangian duals.
const struct nonsmooth_method *nonsmooth_doubly_stabilized(void);

// For convex functions, with the cheapest steps.
const struct nonsmooth_method *nonsmooth_proximal(void);

// For convex functions, by level sets.
const struct nonsmooth_method *nonsmooth_level(void);

// For nonconvex functions with noise.
const struct nonsmooth_method *nonsmooth_redistributed(void);

// For maxima of smooth convex pieces, to many digits.
const struct nonsmooth_method *nonsmooth_vu(void);

// For any function under nonlinear constraints.
const struct nonsmooth_method *nonsmooth_constrained(void);

// Writes how many `bytes` a solver of these `sizes` needs.
nonsmooth_code nonsmooth_memory_size(const struct nonsmooth_method *method,
                                     const struct nonsmooth_sizes *sizes,
                                     size_t *bytes);

// Makes a solver in `size` bytes of `memory`, aligned to `NONSMOOTH_ALIGNMENT`, and writes it to
// `solver`. It lasts while the memory stays in place, and needs no freeing. It has the default options,
// and no bounds or limits but that each nonlinear constraint is at most zero.
nonsmooth_code nonsmooth_init(void *memory,
                              size_t size,
                              const struct nonsmooth_method *method,
                              const struct nonsmooth_sizes *sizes,
                              struct nonsmooth_solver **solver);

// Sets a `nonsmooth_option`, also during a run.
nonsmooth_code nonsmooth_set_option(struct nonsmooth_solver *solver, int32_t option, double value);

// States the typical size of a change in each variable. With NULL, the default, the solver learns
// them. Like the next three, it copies its arrays and stops a run that is going on.
nonsmooth_code nonsmooth_set_scales(struct nonsmooth_solver *solver, const double *scales);

// lower <= x <= upper, where a bound may be infinite. The oracle is only called inside them.
nonsmooth_code nonsmooth_set_bounds(struct nonsmooth_solver *solver,
                                    const double *lower,
                                    const double *upper);

// lower <= matrix * x <= upper, with a row for each linear constraint. The oracle is only called
// inside them, to rounding. Equal limits make an equality.
nonsmooth_code nonsmooth_set_linear(struct nonsmooth_solver *solver,
                                    const double *matrix,
                                    const double *lower,
                                    const double *upper);

// lower <= c(x) <= upper for the nonlinear constraints. The `tolerances`, in the units of c, may be
// NULL, and then follow each one's scale.
nonsmooth_code nonsmooth_set_limits(struct nonsmooth_solver *solver,
                                    const double *lower,
                                    const double *upper,
                                    const double *tolerances);

// Lets each start, ask and tell do at most so much `work`. A step that needs more gives
// `NONSMOOTH_CODE_NOT_READY`. The manual's page on deadlines says what a unit is.
nonsmooth_code nonsmooth_set_budget(struct nonsmooth_solver *solver, size_t work);

// Writes the least budget for this method, these sizes, and the present bounds and linear constraints.
nonsmooth_code nonsmooth_get_least_budget(const struct nonsmooth_solver *solver, size_t *work);

// Writes what the last start, ask or tell was charged, under a budget.
nonsmooth_code nonsmooth_get_work(const struct nonsmooth_solver *solver, size_t *work);

// Begins a minimisation from `x`, which is projected on the bounds and the linear constraints.
nonsmooth_code nonsmooth_start(struct nonsmooth_solver *solver, const double *x);

// Begins a maximisation. The oracle gives its own values and supergradients.
nonsmooth_code nonsmooth_start_maximizing(struct nonsmooth_solver *solver, const double *x);

// Begins again from the best point, after the function, bounds or limits have changed a little.
nonsmooth_code nonsmooth_warm_start(struct nonsmooth_solver *solver);

// Writes the next point to `x`, or returns `NONSMOOTH_CODE_DONE`, or under a budget `NONSMOOTH_CODE_NOT_READY`.
// Nearly all of a step's work is here.
nonsmooth_code nonsmooth_ask(struct nonsmooth_solver *solver,
                             double *x);

// Answers with the value and one subgradient there. An infinite value means "not here".
nonsmooth_code nonsmooth_tell(struct nonsmooth_solver *solver, double value, const double *subgradient);

// The same, with each nonlinear constraint's value, and its subgradient as a row of `jacobian`.
nonsmooth_code nonsmooth_tell_with(struct nonsmooth_solver *solver,
                                   double value,
                                   const double *subgradient,
                                   const double *constraints,
                                   const double *jacobian);

// Answers that the oracle failed. The next point is nearer the best.
nonsmooth_code nonsmooth_tell_failure(struct nonsmooth_solver *solver);

// Ends the run. The oracle of `nonsmooth_minimize` may call it.
nonsmooth_code nonsmooth_stop(struct nonsmooth_solver *solver);

// Runs from `x` to the end. It writes the best point to `x` and fills the `report`, also after an
// error of the oracle. `NONSMOOTH_OK` says only that the run is over: the report's status says why.
nonsmooth_code nonsmooth_minimize(struct nonsmooth_solver *solver,
                                  double *x,
                                  nonsmooth_oracle oracle,
                                  void *context,
                                  struct nonsmooth_report *report);

// The same for a run that has begun: after a warm start, or an error. `x` is only written.
nonsmooth_code nonsmooth_resume(struct nonsmooth_solver *solver,
                                double *x,
                                nonsmooth_oracle oracle,
                                void *context,
                                struct nonsmooth_report *report);

// Writes the best point so far to `x`, and where the run stands to `report`.
nonsmooth_code nonsmooth_get_report(const struct nonsmooth_solver *solver,
                                    double *x,
                                    struct nonsmooth_report *report);

// Writes how each nonlinear constraint stands at the best point.
nonsmooth_code nonsmooth_get_constraints(const struct nonsmooth_solver *solver,
                                         struct nonsmooth_constraint_report *constraints);

// Writes each linear constraint's multiplier, which means as much as a nonlinear one's once the run
// has converged.
nonsmooth_code nonsmooth_get_linear_multipliers(const struct nonsmooth_solver *solver, double *multipliers);

// Writes the solver's last error in words, with any index, as a string of at most `size` bytes.
nonsmooth_code nonsmooth_explain(const struct nonsmooth_solver *solver, char *text, size_t size);

const struct nonsmoothf_method *nonsmoothf_variable_metric(void);

const struct nonsmoothf_method *nonsmoothf_doubly_stabilized(void);

const struct nonsmoothf_method *nonsmoothf_proximal(void);

const struct nonsmoothf_method *nonsmoothf_level(void);

const struct nonsmoothf_method *nonsmoothf_redistributed(void);

const struct nonsmoothf_method *nonsmoothf_vu(void);

const struct nonsmoothf_method *nonsmoothf_constrained(void);

nonsmooth_code nonsmoothf_memory_size(const struct nonsmoothf_method *method,
                                      const struct nonsmooth_sizes *sizes,
                                      size_t *bytes);

nonsmooth_code nonsmoothf_init(void *memory,
                               size_t size,
                               const struct nonsmoothf_method *method,
                               const struct nonsmooth_sizes *sizes,
                               struct nonsmoothf_solver **solver);

nonsmooth_code nonsmoothf_set_option(struct nonsmoothf_solver *solver, int32_t option, float value);

nonsmooth_code nonsmoothf_set_scales(struct nonsmoothf_solver *solver, const float *scales);

nonsmooth_code nonsmoothf_set_bounds(struct nonsmoothf_solver *solver,
                                     const float *lower,
                                     const float *upper);

nonsmooth_code nonsmoothf_set_linear(struct nonsmoothf_solver *solver,
                                     const float *matrix,
                                     const float *lower,
                                     const float *upper);

nonsmooth_code nonsmoothf_set_limits(struct nonsmoothf_solver *solver,
                                     const float *lower,
                                     const float *upper,
                                     const float *tolerances);

nonsmooth_code nonsmoothf_set_budget(struct nonsmoothf_solver *solver, size_t work);

nonsmooth_code nonsmoothf_get_least_budget(const struct nonsmoothf_solver *solver, size_t *work);

nonsmooth_code nonsmoothf_get_work(const struct nonsmoothf_solver *solver, size_t *work);

nonsmooth_code nonsmoothf_start(struct nonsmoothf_solver *solver, const float *x);

nonsmooth_code nonsmoothf_start_maximizing(struct nonsmoothf_solver *solver, const float *x);

nonsmooth_code nonsmoothf_warm_start(struct nonsmoothf_solver *solver);

nonsmooth_code nonsmoothf_ask(struct nonsmoothf_solver *solver, float *x);

nonsmooth_code nonsmoothf_tell(struct nonsmoothf_solver *solver, float value, const float *subgradient);

nonsmooth_code nonsmoothf_tell_with(struct nonsmoothf_solver *solver,
                                    float value,
                                    const float *subgradient,
                                    const float *constraints,
                                    const float *jacobian);

nonsmooth_code nonsmoothf_tell_failure(struct nonsmoothf_solver *solver);

nonsmooth_code nonsmoothf_stop(struct nonsmoothf_solver *solver);

nonsmooth_code nonsmoothf_minimize(struct nonsmoothf_solver *solver,
                                   float *x,
                                   nonsmoothf_oracle oracle,
                                   void *context,
                                   struct nonsmoothf_report *report);

nonsmooth_code nonsmoothf_resume(struct nonsmoothf_solver *solver,
                                 float *x,
                                 nonsmoothf_oracle oracle,
                                 void *context,
                                 struct nonsmoothf_report *report);

nonsmooth_code nonsmoothf_get_report(const struct nonsmoothf_solver *solver,
                                     float *x,
                                     struct nonsmoothf_report *report);

nonsmooth_code nonsmoothf_get_constraints(const struct nonsmoothf_solver *solver,
                                          struct nonsmoothf_constraint_report *constraints);

nonsmooth_code nonsmoothf_get_linear_multipliers(const struct nonsmoothf_solver *solver, float *multipliers);

nonsmooth_code nonsmoothf_explain(const struct nonsmoothf_solver *solver, char *text, size_t size);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NONSMOOTH_H */
