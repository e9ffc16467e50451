//! Blocks that change what another says of its parameters.

use super::{Block, Parameter, Setting};
use crate::Real;
use crate::hinf::{Error, Fault, Name, Realization, Structure};

/// A block with a parameter fixed or bounded. See [`Block::set`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Set<B, T> {
    block: B,
    name: Name,
    setting: Setting<T>,
}

impl<B, T> Set<B, T> {
    pub(super) fn new(block: B, name: Name, setting: Setting<T>) -> Self {
        Self { block, name, setting }
    }
}

impl<T: Real, B: Block<T>> Structure<T> for Set<B, T> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        self.block.realize(controller);
    }
}

impl<T: Real, B: Block<T>> Block<T> for Set<B, T> {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        let mut is_known = false;
        self.block.declare(&mut |parameter| {
            let is_meant = parameter.name == self.name;
            is_known |= is_meant;
            declare(if is_meant { parameter.set(self.setting) } else { parameter });
        })?;
        is_known.then_some(()).ok_or(Error::Parameter { name: self.name, fault: Fault::Unknown })
    }

    fn size(&self) -> (usize, usize) {
        self.block.size()
    }
}

/// A block with a name. See [`Block::named`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Named<B> {
    block: B,
    name: Name,
}

impl<B> Named<B> {
    pub(super) fn new(block: B, name: Name) -> Self {
        Self { block, name }
    }

    fn qualify(&self, name: Name) -> Name {
        Name::join(&self.name, &[".", &name])
    }

    fn claim(&self, error: Error) -> Error {
        match error {
            Error::Block { name, fault } => Error::Block { name: self.qualify(name), fault },
            Error::Parameter { name, fault } => {
                Error::Parameter { name: self.qualify(name), fault }
            }
            other => other,
        }
    }
}

impl<T: Real, B: Block<T>> Structure<T> for Named<B> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        let context = controller.context();
        let (extent, refusal) = context.visit(&self.block, &mut |_| {});
        controller.cover(extent);
        refusal.into_iter().for_each(|error| controller.refuse(self.claim(error)));
        context.visit(&self.block, &mut |term| controller.pass_on(term));
    }
}

impl<T: Real, B: Block<T>> Block<T> for Named<B> {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        let mut rename =
            |own: Parameter<T>| declare(Parameter { name: self.qualify(own.name), ..own });
        self.block.declare(&mut rename).map_err(|error| self.claim(error))
    }

    fn size(&self) -> (usize, usize) {
        self.block.size()
    }
}
