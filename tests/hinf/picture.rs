//! The picture of the example `design`.

#[path = "../../examples/design/plot.rs"]
mod plot;

use nonsmooth::hinf::dynamic::Designer;
use nonsmooth::hinf::{Channel, block};

use crate::jobs::{Goal, Job, System};

#[test]
fn a_goals_name_stays_text_in_the_picture() {
    let process = System::from_transfer_function(&[1.0], &[1.0, 3.0, 3.0, 1.0]).unwrap();
    for models in [[process.discretize(0.1).unwrap()], [process]] {
        let goals =
            [Goal::min_decay(1.0), Goal::gain(Channel::S).at_most(1.4).named("<script>&\0")];
        let (pi, mut designer) = (block::pi(), Designer::new());
        let design =
            designer.design(&Job::new(&models, &pi).soft(&goals[..1]).hard(&goals[1..])).unwrap();
        let picture = plot::draw(&design, &goals, 1).unwrap();
        assert!(picture.contains("&lt;script&gt;&amp;\u{fffd}: ") && !picture.contains("<script"));
        assert_eq!(picture.matches("after a step").count(), 3);
    }
}
