//! What a method with a penalty borrows. It solves the subproblem and moves the centre itself, and the
//! metric learns from a function other than the one that the steps lower.

use super::rules::{Lesson, Rules};
use super::{Bundle, Pairing, VariableMetricMethod, large};
use crate::Real;
use crate::layout::Layout;
use crate::run::{Reply, Search, Solved};
use crate::storage::VectorOf;

/// A secant on a smooth function tells the metric all that the step size could learn, unless the step
/// gained this share of its promise. The metric's damping could then keep the steps short for long.
const FAR_TOO_SHORT: f64 = 0.8;

/// What kind of function a step was taken on.
#[derive(Clone, Copy)]
pub struct Outlook<T> {
    pub is_nonconvex: bool,
    pub pairing: Pairing,
    /// The one that shaped the step.
    step_size: T,
}

impl<T: Real> Outlook<T> {
    pub fn is_descent<L: Layout<Real = T>>(
        &self,
        search: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) -> bool {
        let is_dense = search.bundle.is_dense();
        reply.is_descent(if is_dense {
            Rules::new(self.is_nonconvex).descent
        } else {
            T::of(large::DESCENT)
        })
    }
}

impl<T: Real, L: Layout<Real = T>> VariableMetricMethod<L> {
    pub fn step_size(&self) -> T {
        self.step_size.get()
    }

    pub fn scale_step_size(&mut self, factor: T) {
        self.step_size.scale(factor);
    }

    pub fn is_nonconvex(&self) -> bool {
        self.locality.is_nonconvex
    }

    /// That of the objective alone.
    pub fn outlook(&self) -> Outlook<T> {
        Outlook {
            is_nonconvex: self.is_nonconvex(),
            pairing: Pairing::Any,
            step_size: self.step_size(),
        }
    }

    /// The localities of the objective, and of another function that has shown this `concavity`.
    pub fn localities(&self, search: &Search<Bundle<L>>, concavity: T) -> (T, T) {
        let step_size = self.step_size();
        (self.locality.usual(search, step_size), self.locality.for_concavity(concavity, step_size))
    }

    /// The locality for a test of convexity, if one is due.
    pub fn locality_for_test(
        &mut self,
        search: &Search<Bundle<L>>,
        solved: &Solved<T>,
    ) -> Option<T> {
        if search.run.is_verifying() {
            return None;
        }
        self.locality.for_test(search, solved, self.step_size(), self.steps)
    }

    /// Gives the function that the metric learns this `slope` at the centre.
    pub fn set_centre_slope(&mut self, slope: &VectorOf<L>) {
        self.centre_slope.assign(slope);
    }

    /// That function's curvature along the step to its `answer`, over the metric's.
    pub fn curvature(&self, answer: &Reply<'_, Bundle<L>>) -> T {
        let turn = answer.rise() - self.centre_slope.dot(&answer.step);
        self.step_size() * turn / answer.coordinates.step.norm_squared()
    }

    /// Follows a stored `reply`, whose cuts gave the model this `lift`. The metric learns from the `answer`,
    /// and the step size is also multiplied by a `factor`.
    pub fn adapt_to(
        &mut self,
        search: &mut Search<Bundle<L>>,
        (reply, answer): (&Reply<'_, Bundle<L>>, &Reply<'_, Bundle<L>>),
        Outlook { is_nonconvex, pairing, step_size }: Outlook<T>,
        (is_descent, lift, factor): (bool, T, T),
    ) {
        if reply.is_verifying {
            if is_descent {
                self.step_size.resume_after(self.pending.step_size);
            }
            return;
        }
        let lesson = Lesson { lift, ..self.lesson(reply) };
        if !search.bundle.is_dense() {
            self.balance_step_size(search, (reply, &lesson), is_descent);
            return self.survey(search, answer, is_descent);
        }
        self.update_step_size(&Rules::new(is_nonconvex), (reply, &lesson), is_descent);
        if pairing == Pairing::Smooth && is_descent && lesson.agreement < T::of(FAR_TOO_SHORT) {
            self.step_size.set(step_size);
        }
        self.step_size.scale(factor);
        self.learn_metric(search, answer, (step_size, is_nonconvex), (pairing, is_descent));
        self.count_step(search, reply.scratch);
    }
}
