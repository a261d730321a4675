//! The validation page's sections on things that move fast.

use std::fmt::Write;

use crate::convergence::exceptions;

const BENCHMARKS: &str = "
## Benchmarks

The scenes are in `tests/dynamics` and `tests/bodies`. `dynamics.rs` and `bodies.rs` in `tests/suite` have their values and
tolerances. None sets a step to reach its value.

| Case | What it tries | Source |
|---|---|---|
| Pendulum | Energy and phase over 10 s | IFToMM A01, González et al. 2006 |
| Double four-bar | Singular positions | IFToMM A02, the same |
| Andrews' mechanism | Three loops, and very short times | Hairer and Wanner, *Solving ODEs II*, VII.7 |
| Bricard's mechanism | Redundant constraints | IFToMM A04, in the layout of Exudyn's test model |
| Spatial slider-crank | Ball joints | IFToMM library, with the figures of Exudyn's test model |
| Bouncing ball, steel stop | Restitution, and the peak of a blow | closed forms |
| Incline, stick-slip | Coulomb friction | closed forms |
| Ringing cylinder, closing valve, overrunning load, hydraulic arm | The oil's spring, and cavitation | closed forms after Merritt, *Hydraulic Control Systems*, or the case's own equations integrated apart |
| Heavy top | A ball joint through the vertical | Brüls and Cardona 2010, with the figures of Exudyn's test model |
| Tumbling block, conical pendulum, rolling ball | Energy and momentum of free bodies | Euler's equations, and closed forms |
| Scale, pusher, stack, boom, shafts, cams | Free parts in the mechanism, struts, reactions and arcs | statics and closed forms |
| Slider with play | Restitution in a linkage | Flores, Leine and Glocker 2010 |
| Woodpecker toy | Blows with friction | Glocker and Studer 2005 |

The woodpecker is a **known miss** of its usual figure. It falls 0.31 m in 2 s, where rigid stepping with Newton's impact law
gives 0.14 to 0.22 m, as the sleeve's corners share the load. The two agree until the beak first strikes. Rigid stepping that
follows the slip through that blow gives 0.29 m, and the test holds it to that.
";

const CONVERGENCE: &str = "
## Convergence

`tests/suite/convergence.rs` runs a scene at 1 % and at 0.1 %. The verdict must be the same, also at a quarter of the
tick, and each check and each signal's peak must agree within 2 %. For a check under a tenth of its limit or design
value, that is 2 % of those; for a small peak, 0.2 % of the largest in its unit. `cargo test` tries one sequence of each
machine, and [a longer test](../CONTRIBUTING.md) every sequence and fault.

The values below are the exceptions. They are **chaotic**: the least nudge changes them, at any accuracy, so one run gives
one sample. Where two runs differ in one, a parameter is moved in steps of 0.2 %, and the means of five runs at each
accuracy, or else of twenty, must agree within 2 % and three standard errors.

| Machine | Checks and signals | Parameter moved | Why |
|---|---|---|---|
";

pub fn sections() -> String {
    let mut page = BENCHMARKS.to_owned() + CONVERGENCE;
    for exception in exceptions() {
        let (scene, cause) = (exception.scene, exception.cause);
        let names = exception.names.replace(' ', "`, `");
        let nudged = match exception.set.as_str() {
            "" => format!("`{}`", exception.nudged),
            set => format!("`{}`, with `{set}`", exception.nudged),
        };
        writeln!(page, "| {scene} | `{names}` | {nudged} | {cause} |").unwrap();
    }
    page
}
