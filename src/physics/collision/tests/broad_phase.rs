use std::cell::Cell;

use super::*;
use crate::geometry::{Profile, Vec2};
use crate::physics::collision::collider::Collider;
use crate::physics::collision::pair::overlap;

/// The touches at each pose of body 1, and the least clearance at the end.
fn follow(
    broad_phase: &BroadPhase,
    path: impl IntoIterator<Item = Pose>,
) -> (Vec<Vec<Touch>>, Clearance) {
    let mut state = broad_phase.start();
    let step = |(step, pose): (usize, Pose)| {
        let mut touches = Vec::new();
        broad_phase.update(
            &mut state,
            &[Pose::IDENTITY, pose],
            step as f64,
            &|_| false,
            &mut touches,
        );
        touches
    };
    let touches = path.into_iter().enumerate().map(step).collect();
    (touches, state.least_clearance().unwrap())
}

fn steps(count: u32, pose: impl Fn(f64) -> Pose) -> impl Iterator<Item = Pose> {
    (0..count).map(move |step| pose(f64::from(step)))
}

#[test]
fn box_on_a_floor_touches_at_four_corners() {
    let broad_phase = broad_phase_over([floor(), cube(0.1)]);
    let (touches, least) = follow(&broad_phase, steps(5, |n| at(n * 1e-3, 0.0, 0.1 - 2e-6)));
    assert_eq!((touches[4].len(), least.distance), (4, 0.0));
    for touch in &touches[4] {
        assert!(touch.normal.abs_diff_eq(Vec3::Z, 1e-12) && (touch.gap + 2e-6).abs() < 1e-12);
        assert!(((touch.point.x - 4e-3).abs() - 0.1).abs() < 1e-9);
    }
}

#[test]
fn wedges_that_touch_exactly_have_the_normal_of_their_faces() {
    let wedge = |corners: [(f64, f64); 3], half: f64| {
        let profile = Profile::new(corners.map(|(x, y)| Vec2::new(x, y) * 0.01)).unwrap();
        Solid::Extrude {
            profile,
            span: (-half, half),
        }
    };
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..60 {
        let place = about(
            Vec3::new(random.f64(), random.f64(), 0.1),
            f64::from(round % 20) * 0.3,
        );
        let seat = wedge([(0.0, 0.0), (2.0, 0.0), (0.0, 2.0)], 0.01).placed(place);
        let stone = wedge(
            [(0.5, 1.5), (1.5, 0.5), (1.5, 1.5)],
            if round % 2 == 0 { 0.01 } else { 0.004 },
        )
        .placed(place);
        let (touches, _) = follow(&broad_phase_over([seat, stone]), [Pose::IDENTITY]);
        assert_eq!(touches[0].len(), 4, "round {round}");
        for touch in &touches[0] {
            assert!(
                touch
                    .normal
                    .abs_diff_eq(place.rotation * Vec3::new(1.0, 1.0, 0.0).normalize(), 1e-7),
                "round {round}"
            );
            assert!(touch.gap.abs() < 1e-9);
        }
    }
}

#[test]
fn seams_between_pieces_are_not_felt() {
    let tiles = Solid::union(vec![
        block([-0.1, -0.1, -0.01], [0.0, 0.1, 0.0]),
        block([0.0, -0.1, -0.01], [0.1, 0.1, 0.0]),
    ]);
    let drilled = block([-0.1, -0.1, -0.01], [0.1, 0.1, 0.0])
        .cut(tube(0.0, 0.01, -1.0, 1.0).placed(at(0.0, 0.03, 0.0)));
    for floor in [tiles, as_mesh(drilled.clone()), drilled] {
        let broad_phase = broad_phase_over([floor, cube(0.005)]);
        for height in [-5e-5, 0.0, 4e-6] {
            for speed in [7e-6, 3e-4] {
                let (touches, _) = follow(
                    &broad_phase,
                    steps(80, |n| at(-0.005 + (n - 20.0) * speed, 0.0, 0.005 + height)),
                );
                for touches in &touches {
                    assert!(!touches.is_empty());
                    assert!(
                        touches.iter().all(|touch| touch.normal.z > 0.99),
                        "{height} {speed} {touches:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn fast_body_is_announced_before_it_reaches_a_thin_wall() {
    let broad_phase = broad_phase_over([block([0.0, -1.0, -1.0], [1e-4, 1.0, 1.0]), cube(0.001)]);
    let (touches, _) = follow(&broad_phase, steps(10, |n| at(-0.1 + n * 0.0104, 0.0, 0.0)));
    assert!(touches[..7].iter().all(Vec::is_empty));
    assert_eq!(touches[9].len(), 4);
    assert!(
        touches[9]
            .iter()
            .all(|touch| (touch.gap - 0.0054).abs() < 1e-9 && touch.normal.x < -0.999_999)
    );
}

#[test]
fn near_miss_gives_its_clearance_and_no_touch() {
    let broad_phase = broad_phase_over([cube(0.05), cube(0.01)]);
    let (touches, least) = follow(
        &broad_phase,
        steps(300, |n| at(-0.15 + n * 0.0011, 0.0601, 0.0)),
    );
    assert!(touches.iter().all(Vec::is_empty));
    assert!((least.distance - 1e-4).abs() < 1e-9);
    assert_eq!((least.parts, least.time), ([1, 0], 82.0));
    assert!((least.points[0].y - 0.0501).abs() < 1e-9 && (least.points[1].y - 0.05).abs() < 1e-9);
}

#[test]
fn tube_spins_and_slides_in_a_bore_with_its_true_clearance() {
    let broad_phase =
        broad_phase_over([tube(0.063, 0.07, 0.0, 0.2), tube(0.01, 0.0628, 0.0, 0.02)]);
    let (touches, least) = follow(
        &broad_phase,
        steps(200, |n| {
            at(0.0, 0.0, n * 5e-4) * about(Vec3::Z, 0.1 + n * 0.3)
        }),
    );
    assert!(touches.iter().all(Vec::is_empty));
    assert!((least.distance - 2e-4).abs() < 1e-8, "{least:?}");
}

#[test]
fn contact_stays_put_while_a_wheel_spins_under_it() {
    let pad = block([0.1 - 1e-6, -0.01, -0.005], [0.12, 0.01, 0.005]);
    let broad_phase = broad_phase_over([pad, tube(0.0, 0.1, -0.01, 0.01)]);
    for touches in follow(&broad_phase, steps(20, |n| about(Vec3::Z, 0.4 * n))).0 {
        assert_eq!(touches.len(), 2);
        assert!(
            touches
                .iter()
                .all(|touch| touch.normal.x < -0.999_999 && (touch.point.x - 0.1).abs() < 1e-6)
        );
    }
}

#[test]
fn ring_on_a_ring_makes_one_patch() {
    let broad_phase =
        broad_phase_over([tube(0.02, 0.04, -0.01, 0.0), tube(0.025, 0.035, 0.0, 0.01)]);
    let (touches, _) = follow(&broad_phase, [at(0.0, 0.0, -1e-5)]);
    assert_eq!(touches[0].len(), 4);
    assert!(
        touches[0]
            .iter()
            .all(|touch| touch.normal.z > 0.999_999 && touch.point.length() > 0.034)
    );
}

#[test]
fn sleeping_pairs_miss_nothing() {
    let slotted = cube(0.03).cut(block([-0.01, -1.0, 0.0], [0.01, 1.0, 1.0]));
    let solids = [
        slotted,
        block([0.0; 3], [0.05, 0.01, 0.01]),
        tube(0.0, 0.01, 0.0, 0.04),
        Solid::Sphere { radius: 0.01 },
    ];
    let broad_phase = broad_phase_over(solids);
    let mut random = fastrand::Rng::with_seed(5);
    let mut vector = || Vec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
    let mut touched = 0;
    for _ in 0..25 {
        let paths = [(); 4].map(|()| (vector() * 0.15, vector() * 0.04, vector() * 3.0));
        let (mut state, mut touches, mut least) = (broad_phase.start(), Vec::new(), f64::MAX);
        for share in (0..100).map(|step| f64::from(step) / 100.0) {
            let poses = paths.map(|(from, to, turn)| Pose::new(from.lerp(to, share), turn * share));
            broad_phase.update(&mut state, &poses, share, &|_| false, &mut touches);
            let (mut fresh, mut expected) = (broad_phase.start(), Vec::new());
            broad_phase.update(&mut fresh, &poses, share, &|_| false, &mut expected);

            least = least.min(fresh.least_clearance().unwrap().distance);
            assert!((state.least_clearance().unwrap().distance - least).abs() < 1e-6);
            assert!(
                expected
                    .iter()
                    .all(|expected| touches.iter().any(|touch| touch.pair == expected.pair))
            );
            touched += expected.len();
        }
    }
    assert!(touched > 100);
}

#[test]
fn bodies_of_many_parts_touch_when_any_two_parts_alone_would() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut vector = || Vec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
    let solids = [cube(0.02), tube(0.0, 0.01, 0.0, 0.06)].map(|s| Arc::new(Shape::new(s).unwrap()));
    let mut touched = 0;
    for round in 0..12 {
        let part = |index: usize| Obstacle {
            body: index / 4,
            body_from_part: Pose::new(vector() * 0.06, vector() * 2.0),
            shape: solids[index % 2].clone(),
            friction: 0.3,
            has_exact_balls: true,
        };
        let parts: Vec<_> = (0..8).map(part).collect();
        let pair = |parts| WatchedPair {
            parts,
            counts_for_clearance: false,
        };
        let pairs: Vec<_> = (0..16).map(|n| pair([n / 4, 4 + n % 4])).collect();
        let colliders: Vec<_> = parts.iter().cloned().map(Collider::new).collect();
        let broad_phase = BroadPhase::new(parts, pairs.clone());
        // In every other round one body stands still.
        let paths = [f64::from(round % 2), 1.0]
            .map(|share| (vector() * 0.3 * share, vector() * 3.0 * share));
        let (mut state, mut touches) = (broad_phase.start(), Vec::new());
        for share in (0..150).map(|step| f64::from(step) / 100.0) {
            let poses = paths.map(|(from, turn)| Pose::new(from * (1.0 - share), turn * share));
            broad_phase.update(&mut state, &poses, share, &|_| false, &mut touches);
            for (index, pair) in pairs.iter().enumerate() {
                let [a, b] = pair.parts.map(|part| &colliders[part]);
                if overlap([a, b], a.envelope.pose_of(&b.envelope, &poses), 0.0) > 2.0 * SKIN {
                    assert!(
                        touches.iter().any(|touch| touch.pair == index),
                        "round {round}"
                    );
                    touched += 1;
                }
            }
        }
    }
    assert!(touched > 100, "{touched}");
}

#[test]
fn distant_pairs_are_seldom_looked_at_and_skipped_ones_never_touch() {
    let broad_phase = broad_phase_over([floor(), cube(0.1), cube(0.1)]);
    let (mut state, mut touches, looks) = (broad_phase.start(), Vec::new(), Cell::new(0));
    let skip = |parts: [usize; 2]| {
        looks.set(looks.get() + usize::from(parts[0] == 2));
        parts == [1, 0]
    };
    for step in 0..1000 {
        let poses = [
            Pose::IDENTITY,
            at(0.0, 0.0, 0.05),
            at(1.0, 0.0, 0.5 + f64::from(step) * 1e-3),
        ];
        broad_phase.update(&mut state, &poses, 0.0, &skip, &mut touches);
        assert!(touches.is_empty());
    }
    assert!((state.least_clearance().unwrap().distance - 0.4).abs() < 1e-9);
    assert!(looks.get() < 50, "{} looks", looks.get());
}
