//! Controller design.

mod block;
mod custom;
mod designer;
mod goal;
mod system;

pub use block::Block;
pub use designer::Designer;
pub use system::System;
