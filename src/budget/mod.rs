//! Work in instalments.
//!
//! A step is made of tasks, none of which costs more than a few products of a vector with the bundle
//! or the metric. Each is paid for before it runs. When the budget cannot pay, the step returns with
//! a pause, and the next call runs the same code again. [`Bookmark`]s then take it past what is done.
//!
//! So after a call that may pause, either remember its result with [`once`] or pay for nothing more.
//!
//! Without a meter no pause exists and no bookmark has a size, so all this compiles to nothing.

mod bookmark;
mod checklist;
mod meter;
mod tariff;

pub use bookmark::{Bookmark, KeptVector};
pub(crate) use bookmark::{bookmarks, once};
pub use checklist::{Checklist, Ticks};
pub use meter::{Meter, Pace, Paced, Unmetered};
pub use tariff::{Kind, Tariff, Task};
