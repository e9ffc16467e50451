//! The price of each task.
//!
//! Prices are counted in passes: a product of two vectors, or the like, with the scalar work around
//! it. Each formula follows its task's loops, and lies a tenth or more above the most instructions
//! that the task was seen to take on a Cortex-M4. `examples/firmware/deadline.sh` checks their sums.

use crate::storage::{Blank, Supply};

/// A pass costs so many units for each variable, and so many more.
const PER_VARIABLE: usize = 7;
const PER_PASS: usize = 32;

/// What a method keeps beside the subproblem.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    Convex,
    /// Each cut's place.
    Local,
    /// That, subspaces and a Hessian.
    Curved,
    /// That place, and a metric.
    Metric,
    /// The same, and nonlinear constraints.
    Penalised,
}

/// A piece of a step. A number is that of the subproblem's columns, unless it says otherwise.
#[derive(Clone, Copy)]
pub enum Task {
    /// Finding its place again, and little else.
    Bookkeeping,

    // What a call does before it can pause.
    Start,
    Ask,
    Tell,

    // The subproblem.
    /// The bases of a new factorisation.
    Choose(usize),
    /// One of its columns, or the vector that it follows.
    Split(usize),
    /// A move of the multipliers, with a drop.
    Approach(usize),
    /// The same where rounding is forgiven.
    Forgive(usize),
    /// That drop alone.
    Drop(usize),
    /// The factorisation's part in merging two cuts.
    Merge(usize),
    /// The search for a broken constraint.
    Price(usize),
    Enter(usize),
    /// The aggregate cut, and what the method makes of it.
    Conclude(usize),

    // The domain.
    /// Expressing the cuts about another point.
    Shift,
    /// What a projection on a ball does before and after its rounds.
    Spoke,
    /// A round of the projection on a ball.
    Shorten,
    /// The same for a tangent, and then its place in the bundle.
    Touch,
    Tangent(usize),
    /// A projection on each row.
    Sweep,
    /// Moving the centre without an answer.
    Recentre,

    // The run.
    /// The preliminaries of a plan.
    Begin(usize),
    /// Setting the cuts' errors or slopes for a solve.
    Pose,
    /// Forming the step and its slope in the variables.
    Propose(usize),
    /// The stopping tests.
    Judge,
    /// A round of a proof.
    Prove(usize),
    /// Taking one cut out of a metric.
    Unframe,
    /// An update of the metric, and then of the subproblem.
    Twist,
    Shear(usize),
    /// Looking at its size and condition.
    Renew,
    Rescale,
    SecondChance,

    // Nonlinear constraints.
    /// Taking one into the model.
    Admit,
    Reweigh,
    /// What the end of a run means, or a step around it.
    Verdict,

    // Subspaces and Hessians.
    /// Listing the normals of the active constraints.
    Normals,
    /// Carrying a slope along a curvature.
    Carry,
    /// So many products with an N × N matrix.
    Products(usize),
}

/// The sizes that prices depend on.
#[derive(Clone, Copy)]
pub struct Tariff {
    pub kind: Kind,
    pub variables: usize,
    pub cuts: usize,
    pub parts: usize,
    pub rows: usize,
    pub constraints: usize,
    /// The numbers that a cut carries.
    pub payload: usize,
    /// The passes that take a vector into the metric.
    pub frame: usize,
    /// Whether there is a metric, and it is a full matrix.
    pub is_dense: bool,
    pub has_bounds: bool,
    pub is_ball: bool,
}

impl Blank for Tariff {
    const BLANK: Self = Self {
        kind: Kind::Convex,
        variables: 0,
        cuts: 0,
        parts: 0,
        rows: 0,
        constraints: 0,
        payload: 0,
        frame: 0,
        is_dense: false,
        has_bounds: false,
        is_ball: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        (self.constraints, self.payload) = (supply.counts.constraints, supply.counts.payload);
    }
}

impl Tariff {
    /// The same, with the run-time sizes that another has learnt from its reserve.
    pub(super) fn with_counts_of(self, other: &Self) -> Self {
        let (constraints, payload) =
            (self.constraints.max(other.constraints), self.payload.max(other.payload));
        Self { constraints, payload, ..self }
    }

    pub(super) fn price(&self, task: Task) -> usize {
        self.in_units(self.passes(task))
    }

    /// The least budget: the price of the dearest call that cannot pause.
    pub(super) fn least(&self) -> usize {
        use Task::*;
        let (most, kind) = (self.most_columns(), self.kind);
        let dearest =
            |tasks: &[Task]| tasks.iter().map(|&task| self.passes(task)).max().unwrap_or(0);
        let when = |is_used: bool, task: Task| if is_used { self.passes(task) } else { 0 };
        let (is_curved, is_penalised) = (kind == Kind::Curved, kind == Kind::Penalised);
        let landing =
            when(self.rows > 0, Sweep) + when(self.is_ball, Spoke) + when(self.is_ball, Shorten);
        // A task, with those that a resumed step repeats on its way there.
        let firsts = [
            when(self.is_ball, Shift)
                + dearest(&[Forgive(most), Enter(most), Price(most), Conclude(most)]),
            when(self.is_ball, Touch) + when(self.is_ball, Tangent(most)),
            self.passes(Propose(most)) + landing.max(dearest(&[Prove(most), Recentre])),
            dearest(&[Begin(most), Pose, Merge(most), Rescale, SecondChance]),
            when(self.frame > 0, Twist).max(when(self.frame > 0, Shear(most))),
            when(self.frame > 0, Renew),
            when(is_penalised, Admit).max(when(is_penalised, Reweigh)),
            when(is_penalised, Verdict) + landing,
            when(is_curved, Bookkeeping) + when(is_curved, Products(10)),
            when(is_curved, Normals) + when(is_curved, Products(3)),
            2 * when(is_curved, Carry),
        ];
        let ask = self.passes(Ask) + firsts.into_iter().max().unwrap_or(0);
        self.in_units(ask.max(dearest(&[Start, Tell])))
    }

    fn in_units(&self, passes: usize) -> usize {
        passes.saturating_mul(PER_VARIABLE * self.variables + PER_PASS)
    }

    /// In a metric, bounds take columns too.
    fn has_bound_rows(&self) -> bool {
        self.has_bounds && self.is_dense
    }

    fn most_columns(&self) -> usize {
        if self.has_bound_rows() {
            self.variables
        } else {
            self.variables.min(self.cuts + self.rows)
        }
    }

    /// The passes that form the normals of the rows among so many `columns`.
    fn normals(&self, columns: usize) -> usize {
        columns.min(self.rows) * (self.frame + 3)
            + if self.has_bound_rows() { 2 * columns } else { 0 }
    }

    /// Those that measure the terms of such normals in a metric.
    fn blur(&self, columns: usize) -> usize {
        if self.is_dense { columns.min(self.rows) * (self.frame + 2) } else { 0 }
    }

    /// Those that find the multipliers of fixed variables.
    fn fixing(&self, columns: usize) -> usize {
        let can_fix = self.has_bounds && !self.has_bound_rows();
        if can_fix { 14 + columns + self.normals(columns) } else { 0 }
    }

    /// Those that find a cut a place, but for the factorisation's part in a merge.
    fn storing(&self) -> usize {
        let Self { variables, cuts, parts, payload, .. } = *self;
        let siblings = if parts > 1 { cuts * cuts / variables.saturating_add(6) } else { 0 };
        let element = if self.kind == Kind::Convex { 0 } else { 6 };
        6 + cuts / 2 + 2 * payload.div_ceil(variables.max(1)) + element + siblings
    }

    fn passes(&self, task: Task) -> usize {
        let Self { kind, variables, cuts, parts, rows, constraints, frame, .. } = *self;
        let when = |is_so: bool, passes: usize| if is_so { passes } else { 0 };
        let (is_local, is_penalised) = (kind != Kind::Convex, kind == Kind::Penalised);
        let dropping = |columns: usize| 2 + 5 * columns;
        let merging = |columns: usize| 2 * dropping(columns);
        let approaching = |columns: usize| {
            10 + 4 * columns + 2 * parts + self.fixing(columns) + dropping(columns)
        };
        match task {
            Task::Bookkeeping => 8,
            Task::Start => 26 + frame,
            Task::Ask => 24 + cuts / 4 + when(kind == Kind::Curved, variables),
            Task::Tell => self.telling(),

            Task::Choose(columns) => 8 + columns / 2 + parts,
            Task::Split(columns) => 12 + 4 * columns + self.normals(1) + parts,
            Task::Approach(columns) => approaching(columns),
            Task::Forgive(columns) => {
                approaching(columns) + 8 + 2 * columns + self.normals(columns)
            }
            Task::Drop(columns) => dropping(columns),
            Task::Merge(columns) => merging(columns),
            Task::Price(columns) => {
                let bounds = when(self.has_bounds, 6) + when(self.has_bound_rows(), 2 * variables);
                10 + cuts + 2 * parts + bounds + rows * (8 + frame) + 3 * self.normals(columns)
            }
            Task::Enter(columns) => {
                let among_walls = 2 + columns + self.normals(columns) + self.blur(columns + 1);
                16 + 4 * columns
                    + 2 * self.normals(1)
                    + self.fixing(columns)
                    + among_walls
                    + dropping(columns)
            }
            Task::Conclude(columns) => {
                let domain =
                    when(self.has_bounds, 4) + when(self.is_ball, 12) + 2 * columns.min(rows);
                22 + when(!is_local, 12)
                    + cuts / 4
                    + 2 * (columns + parts)
                    + domain
                    + self.normals(columns)
            }

            Task::Shift => 6 + cuts,
            Task::Spoke => 8,
            Task::Shorten => 28,
            Task::Touch => 40 + frame,
            Task::Tangent(columns) => 26 + 2 * columns + frame + self.storing() + merging(columns),
            Task::Sweep => 16 + 11 * rows,
            Task::Recentre => 16 + 2 * frame + 3 * cuts,

            Task::Begin(columns) => {
                32 + cuts / 2
                    + 5 * columns
                    + when(is_local, cuts / 2)
                    + when(is_penalised, 10 + 2 * cuts + 6 * constraints)
            }
            Task::Pose => match kind {
                Kind::Convex => 12 + cuts / 4,
                Kind::Local => 16 + 3 * cuts,
                Kind::Curved => 14 + 2 * cuts + 5 * self.most_columns(),
                Kind::Metric => 10 + cuts,
                Kind::Penalised => {
                    20 + 5 * cuts + 2 * (self.storing() + frame) + merging(self.most_columns())
                }
            },
            Task::Propose(columns) => 18 + columns + frame + self.normals(columns),
            Task::Judge => 30,
            Task::Prove(columns) => {
                36 + cuts / 4 + 6 * columns + 2 * (frame + parts + self.normals(columns))
            }
            Task::Unframe => 6 + 2 * frame,
            Task::Twist => 12 + 4 * frame + 2 * cuts,
            Task::Shear(columns) => 12 + 2 * cuts + 12 * columns,
            Task::Renew => 12 + 4 * (frame + cuts),
            Task::Rescale => {
                16 + 2 * cuts
                    + when(is_local, 3 * cuts)
                    + when(kind == Kind::Curved, 2 * variables)
                    + 3 * rows
            }
            Task::SecondChance => 50 + cuts / 4 + 2 * (self.most_columns() + rows),

            Task::Admit => {
                20 + 2 * (constraints + cuts + frame)
                    + self.storing()
                    + merging(self.most_columns())
            }
            Task::Reweigh => 24 + 3 * cuts + 4 * constraints,
            Task::Verdict => 60 + 3 * cuts + 8 * constraints,

            Task::Normals => 12 + variables + 3 * rows + 2 * self.most_columns(),
            Task::Carry => 20 + 2 * variables + when(self.payload > 0, 3 * variables),
            Task::Products(count) => 12 + count * variables,
        }
    }

    /// An answer's last cut leaves its merge to the next `ask`, unless there are nonlinear constraints.
    fn telling(&self) -> usize {
        let Self { variables, cuts, parts, rows, constraints, frame, .. } = *self;
        let most = self.most_columns();
        let merge = self.passes(Task::Merge(most));
        // A limited metric is renewed in one piece.
        let metric =
            2 * cuts + 4 * frame + if self.is_dense { 0 } else { (4 * cuts + frame) * frame };
        let own = match self.kind {
            Kind::Convex => 0,
            Kind::Local => 3 * cuts,
            Kind::Curved => 2 * cuts + 6 * variables,
            Kind::Metric => metric,
            Kind::Penalised => {
                let held = constraints.min(most) * (frame + cuts);
                metric + 40 + 2 * (frame + cuts + merge) + 16 * constraints + held
            }
        };
        64 + 2 * (cuts + most) + 3 * rows + parts * (8 + self.storing() + merge) - merge + own
    }
}
