//! The solver's hardest load case, body by body.

use crate::{assert_near, run};

#[test]
fn every_body_of_the_wedge_ends_where_statics_puts_it_at_any_step() {
    for step in ["10 ms", "1 ms", "0.1 ms"] {
        let signals = run("wedge", &[("time_step", step)], None, &[]).signals;
        assert_near(signals["cage.position"].last, 34.99e-6, 1e-3);
        for stone in 1..=4 {
            assert_near(
                signals[&format!("stone_{stone}.position")].last,
                15e-6,
                1e-3,
            );
            assert_near(
                signals[&format!("on_wall_{stone}.force")].last,
                19_980.3 / 4.0,
                1e-4,
            );
            assert!(signals[&format!("on_wall_{stone}.force")].max < 1.01 * 19_980.3 / 4.0);
        }
    }
}
