//! Stress fields against closed forms, and against CalculiX 2.20 on ten-node tetrahedra that gmsh
//! made from the exact shapes and that were refined until the peak stood still.

use std::f64::consts::PI;
use std::path::Path;
use std::process::{Command, Output};

use mechtwin::{StressResult, Summary, Twin};
use serde_json::Value;

use super::{assert_near, stderr, stdout};

/// What the fields promise for a peak.
const PEAK: f64 = 0.03;
const MPA: f64 = 1e6;
/// In no special direction.
const ASKEW: &str = r#"[(X, "31 deg"), (Z, "-57 deg"), (Y, "12 deg")]"#;

fn write_scene(folder: &Path, items: &str) -> String {
    let path = folder.join("scene.ron");
    let settings = r#"Settings(duration: "3 ms", gravity: (0, 0, 0))"#;
    std::fs::write(
        &path,
        format!("Scene(format: 1, items: [{settings},\n{items}\n])"),
    )
    .unwrap();
    path.display().to_string()
}

fn summary_of(items: &str) -> Summary {
    let folder = tempfile::tempdir().unwrap();
    let watched =
        r#"Check(id: "peak", value: "p.stress"), Check(id: "give", value: "p.deflection"),"#;
    let twin = Twin::load(
        &write_scene(folder.path(), &format!("{watched}{items}")),
        &[],
    );
    twin.and_then(|twin| twin.run(None, &[]))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// Of the part `p`, whose signals must say the same.
fn field(items: &str) -> StressResult {
    let summary = summary_of(&format!(r#"{items} StressField(part: "p"),"#));
    let result = summary.stress["p"].clone();
    assert!(result.doubts.is_empty(), "{:?}", result.doubts);
    assert_near(summary.signals["p.stress"].max, result.von_mises_pa, 1e-5);
    assert_near(
        summary.signals["p.deflection"].max,
        result.deflection_m,
        1e-4,
    );
    result
}

fn command(items: &str, folder: &Path, arguments: &[&str]) -> Output {
    let scene = write_scene(folder, items);
    let mut command = Command::new(env!("CARGO_BIN_EXE_mechtwin"));
    command
        .current_dir(folder)
        .env("MECHTWIN_CACHE", folder.join("cache"));
    command
        .arg(arguments[0])
        .arg(scene)
        .args(&arguments[1..])
        .output()
        .unwrap()
}

/// With the shape turned within its part, so that no face is square to the part's frame.
fn plate(turn: &str) -> String {
    format!(
        r#"Part(name: "p", shape: Box(unit: "mm", x: 60, y: 20, z: 2, turn: {turn}, cut: [Cylinder(radius: 5, span: 3)])),
        Pressure(name: "pull", part: "p", pressure: "-100 MPa", on: Group(unit: "mm", turn: {turn},
            shapes: [Box(x: (60, 61), y: 20, z: 2), Box(x: (-61, -60), y: 20, z: 2)])),"#
    )
}

const CANTILEVER: &str = r#"
    Part(name: "wall", shape: Box(unit: "mm", x: (-10, 0), y: 30, z: 30)),
    Part(name: "p", parent: "wall", shape: Box(unit: "mm", x: (0, 200), y: 10, z: 5)),"#;

#[test]
fn a_plate_with_a_hole_has_its_peak_however_it_is_turned() {
    for turn in ["[]", ASKEW] {
        let result = field(&plate(turn));
        assert_near(result.von_mises_pa, 327.3 * MPA, PEAK);
        assert_near(result.principal_pa, 332.1 * MPA, PEAK);
        assert!(
            result.change.unwrap().abs() < 0.05 && result.warnings.len() == 1,
            "{result:?}"
        );
    }
}

#[test]
fn a_small_hole_triples_the_stress_as_kirsch_found() {
    let result = field(
        r#"Part(name: "p", shape: Box(unit: "mm", x: 60, y: 50, z: 0.5, cut: [Cylinder(radius: 2.5, span: 3)])),
        Pressure(name: "pull", part: "p", pressure: "-10 MPa",
            on: [Box(unit: "mm", x: (60, 61), y: 50, z: 1), Box(unit: "mm", x: (-61, -60), y: 50, z: 1)]),"#,
    );
    assert_near(result.principal_pa, 30.0 * MPA, PEAK);
}

#[test]
fn a_bracket_has_its_peak_in_the_fillet() {
    let result = field(
        r#"Part(name: "p", shape: Extrude(unit: "mm", span: 15, profile: [(0,0), (80,0), (80,10), (10,10,5), (10,60), (0,60)])),
        Force(name: "a", part: "p", on: Box(unit: "mm", x: (80, 81), y: 11, z: 16), force: ("750 N", "-550 N", 0)),
        Force(name: "b", part: "p", on: Box(unit: "mm", x: 11, y: (60, 61), z: 16), force: ("-750 N", "550 N", 0)),"#,
    );
    assert_near(result.von_mises_pa, 106.5 * MPA, PEAK);
    assert_near(result.principal_pa, 116.3 * MPA, PEAK);
    assert!(
        (result.place_m[0] - 0.0134).hypot(result.place_m[1] - 0.0103) < 0.0015,
        "{result:?}"
    );
}

const LUG: &str = r#"Group(unit: "mm", cut: [Cylinder(radius: 10, span: 6)],
    shapes: [Box(x: (-60, 0), y: 20, z: 5), Cylinder(radius: 20, span: 5)])"#;
const LUG_PULL: &str = r#"Force(name: "pull", part: "p", on: Box(unit: "mm", x: (-61, -60), y: 20, z: 5), force: ("-10 kN", 0, 0)),"#;

#[test]
fn a_pin_presses_on_a_lug_by_the_cosine() {
    let stated = field(&format!(
        r#"Part(name: "p", shape: {LUG}), {LUG_PULL}
        Force(name: "pin", part: "p", on: Cylinder(unit: "mm", radius: 10, span: 6), spread: Bearing, force: ("10 kN", 0, 0)),"#
    ));
    assert_near(stated.von_mises_pa, 159.7 * MPA, PEAK);
    // A hinge finds the bore by itself.
    let hinged = field(&format!(
        r#"Part(name: "p", joint: Turn(axis: Z), shape: {LUG}), {LUG_PULL}"#
    ));
    assert_near(
        hinged.von_mises_pa.max(hinged.under_loads_pa),
        159.7 * MPA,
        PEAK,
    );
}

#[test]
fn a_stepped_shaft_has_its_peaks_in_tension_bending_and_torsion() {
    let summary = summary_of(
        r#"Part(name: "p", shape: Revolve(unit: "mm", profile: [(0,-40), (15,-40), (15,0), (10,0,2), (10,40), (0,40)])),
        Let({"first": "time < 1.5 ms", "last": "time > 2.5 ms"}),
        For(each: ["end", "side"], in: [("top", 1), ("foot", -1)], do: [
            Force(name: "{end}", part: "p", on: Box(unit: "mm", x: 16, y: 16, z: 1, at: (0, 0, "41 * side")),
                force: (0, 0, "if(first, side * 31416 N, 0)"),
                torque: ("if(first or last, 0, side * 78.54 N*m)", 0, "if(last, side * 157.08 N*m, 0)")),
        ]),
        StressField(part: "p"),
        Check(id: "tension", value: "p.stress", when: "first", unit: "MPa"),
        Check(id: "bending", value: "p.stress", when: "time > 1.6 ms and time < 2.4 ms", unit: "MPa"),
        Check(id: "torsion", value: "p.stress", when: "last", unit: "MPa"),"#,
    );
    for (id, peak) in [("tension", 191.8), ("bending", 163.8), ("torsion", 239.7)] {
        assert_near(summary.results[id].value.unwrap(), peak, PEAK);
    }
}

#[test]
fn a_thick_tube_follows_lame() {
    let result = field(
        r#"Part(name: "p", shape: Cylinder(unit: "mm", radius: (10, 20), span: 8)),
        Pressure(name: "oil", part: "p", on: Cylinder(unit: "mm", radius: 10, span: 8), pressure: "100 MPa"),"#,
    );
    assert_near(result.von_mises_pa, 233.33 * MPA, PEAK);
    assert_near(result.principal_pa, 166.67 * MPA, PEAK);
    // The bore grows by 9.365 µm, and its ends draw in by ν·(σr + σθ)/E over 8 mm.
    assert_near(
        result.deflection_m,
        9.365e-6_f64.hypot(0.3 * 66.67 / 210e3 * 8e-3),
        0.01,
    );
}

#[test]
fn the_elliptic_membrane_of_nafems_le1_has_its_target() {
    let ellipse = |a: f64, b: f64, grow: f64| {
        let point = |step: u32| {
            let (sin, cos) = (f64::from(step) * PI / 90.0).sin_cos();
            format!("({:.6}, {:.6})", (a + grow) * cos, (b + grow) * sin)
        };
        Vec::from_iter((0..180).map(point)).join(", ")
    };
    let [outer, inner, under] = [
        ellipse(3250.0, 2750.0, 0.0),
        ellipse(2000.0, 1000.0, 0.0),
        ellipse(3250.0, 2750.0, -1e-3),
    ];
    let result = field(&format!(
        r#"Part(name: "p", shape: Extrude(unit: "mm", span: 50, profile: [{outer}], cut: [Extrude(span: 60, profile: [{inner}])])),
        Pressure(name: "pull", part: "p", pressure: "-10 MPa",
            on: Box(unit: "mm", x: 4000, y: 4000, z: 60, cut: [Extrude(span: 70, profile: [{under}])])),"#
    ));
    assert_near(result.principal_pa, 92.7 * MPA, PEAK);
}

#[test]
fn a_spinning_disc_is_stressed_by_its_own_mass() {
    let result = field(
        r#"Part(name: "p", joint: Turn(axis: Z, start_speed: "1000 rad/s"), shape: Cylinder(unit: "mm", radius: (20, 100), span: 4)),"#,
    );
    // Timoshenko and Goodier, Theory of Elasticity, article 32.
    let hoop = 3.3 / 4.0 * 7850.0 * 1e6 * (0.1 * 0.1 + 0.7 / 3.3 * 0.02 * 0.02);
    assert_near(result.von_mises_pa, hoop, PEAK);
}

#[test]
fn a_cantilever_is_held_where_it_touches_its_parent() {
    let result = field(&format!(
        r#"{CANTILEVER} Force(name: "f", part: "p", at: mm(200, 0, 0), force: (0, 0, "-100 N")),"#
    ));
    let inertia = 0.02 * 0.01_f64.powi(3) / 12.0;
    assert_near(result.von_mises_pa, 100.0 * 0.2 * 0.005 / inertia, PEAK);
    assert_near(
        result.deflection_m,
        100.0 * 0.2_f64.powi(3) / (3.0 * 210e9 * inertia),
        0.01,
    );
    let patches = Vec::from_iter(result.loads.iter().map(|load| (&*load.from, &*load.patch)));
    assert_eq!(patches, [("wall", "touching"), ("f", "size assumed")]);
}

#[test]
fn weight_and_the_loads_of_the_parts_that_stand_on_it_bend_a_beam() {
    let result = field(&format!(
        r#"{CANTILEVER} Settings(gravity: (0, 0, "-10 m/s^2")),
        Part(name: "tip", parent: "p", mass: "0.3 kg", shape: Box(unit: "mm", x: (200, 220), y: 10, z: 5)),"#
    ));
    let moment = 7850.0 * 0.2 * 0.02 * 0.01 * 10.0 * 0.1 + 3.0 * 0.21;
    assert_near(
        result.von_mises_pa,
        moment / (0.02 * 0.01 * 0.01 / 6.0),
        PEAK,
    );
}

#[test]
fn a_free_bar_that_is_pushed_meets_the_force_with_its_inertia() {
    let result = field(
        r#"Part(name: "p", joint: Free(), shape: Box(unit: "mm", x: 200, y: 10, z: 5)),
        Force(name: "f", part: "p", on: Box(unit: "mm", x: 2, y: 10, z: (5, 6)), force: (0, 0, "-100 N")),"#,
    );
    // Each half is a cantilever under its share, less what lies under the load itself.
    assert_near(
        result.von_mises_pa,
        100.0 * (0.4 / 8.0 - 0.004 / 8.0) / (0.02 * 0.01 * 0.01 / 6.0),
        PEAK,
    );
    assert!(result.imbalance_n < 1e-3, "{result:?}");
}

#[test]
fn oil_and_a_contact_compress_a_ram_over_its_whole_length() {
    let result = field(
        r#"Settings(settle: "0.2 s"),
        Part(name: "anvil", shape: Box(unit: "mm", x: (100, 120), y: 30, z: 30)),
        Part(name: "p", joint: Slide(axis: X, damping: "1e5 N*s/m"), shape: Box(unit: "mm", x: 100, y: 5, z: 5)),
        Contact(name: "end", parts: ("p", "anvil")),
        Supply(name: "oil", pressure: "10 MPa"),
        HydraulicCylinder(name: "ram", along: "p", extend: "oil", area: "1000 mm^2"),"#,
    );
    assert_near(result.von_mises_pa, 100.0 * MPA, PEAK);
    let ends = Vec::from_iter(
        result
            .loads
            .iter()
            .map(|load| (&*load.from, (load.place_m[0] * 10.0).round())),
    );
    assert!(
        ends.contains(&("oil", -1.0)) && ends.contains(&("anvil", 1.0)),
        "{ends:?}"
    );
}

#[test]
fn a_shaft_in_two_bearings_bends_between_them() {
    let result = field(
        r#"Part(name: "p", joint: Turn(axis: Z), shape: Cylinder(unit: "mm", radius: 10, span: (-10, 410))),
        Bearings(name: "b", shaft: "p", at: (0, "400 mm")),
        For(each: "z", in: [100, 300], do: [Force(name: "f{z}", part: "p", at: mm(-10, 0, "z"), force: ("500 N", 0, 0))]),"#,
    );
    assert_near(
        result.von_mises_pa,
        500.0 * 0.1 / (PI * 0.02_f64.powi(3) / 32.0),
        PEAK,
    );
}

#[test]
fn a_slot_far_narrower_than_a_cell_stays_open() {
    let result = field(
        r#"Part(name: "p", shape: Box(unit: "mm", x: (0, 220), y: 5.01, z: 2.5, cut: [Box(x: (20, 221), y: 0.01, z: 3)])),
        Force(name: "a", part: "p", on: Box(unit: "mm", x: (220, 221), y: (0, 6), z: 3), force: (0, "10 N", 0)),
        Force(name: "b", part: "p", on: Box(unit: "mm", x: (220, 221), y: (-6, 0), z: 3), force: (0, "-10 N", 0)),"#,
    );
    // Against the mean of the whole fork, each prong bends as a cantilever. Its root gives a little too.
    let rigidly_held = 10.0 * 0.2_f64.powi(3) / (3.0 * 210e9 * 0.005_f64.powi(4) / 12.0);
    assert!(
        (1.0..1.08).contains(&(result.deflection_m / rigidly_held)),
        "{result:?}"
    );
}

#[test]
fn a_sharp_corner_is_kept_out_of_the_peak_and_warned_of() {
    let summary = summary_of(
        r#"Part(name: "p", shape: Revolve(unit: "mm", profile: [(0,-15), (10,-15), (10,0), (6,0), (6,15), (0,15)])),
        For(each: ["end", "side"], in: [("top", 1), ("foot", -1)], do: [
            Force(name: "{end}", part: "p", on: Box(unit: "mm", x: 16, y: 16, z: 1, at: (0, 0, "16 * side")), force: (0, 0, "side * 1 kN")),
        ]),
        StressField(part: "p"),"#,
    );
    let result = &summary.stress["p"];
    assert!(
        result.in_corners_pa > 1.3 * result.von_mises_pa,
        "{result:?}"
    );
    assert!(
        summary.warnings[0]
            .message
            .contains("sharp corner: add a radius")
    );
}

#[test]
fn a_run_never_passes_on_a_field_that_is_in_doubt() {
    let unheld = r#"Part(name: "p", shape: Box(unit: "mm", x: 100, y: 10, z: 5)), StressField(part: "p"),
        Force(name: "f", part: "p", at: mm(100, 0, 0), force: (0, 0, "-100 N")),"#;
    let tiny_fillet = r#"Part(name: "p", shape: Revolve(unit: "mm", profile: [(0,-40), (15,-40), (15,0), (10,0,0.05), (10,40), (0,40)])),
        StressField(part: "p", cells: 400, held_on: Box(unit: "mm", x: 16, y: 16, z: (-41, -40))),
        Force(name: "f", part: "p", on: Box(unit: "mm", x: 16, y: 16, z: (40, 41)), force: (0, 0, "1 kN")),"#;
    for (items, cause) in [
        (unheld, "`held_on`"),
        (tiny_fillet, "too small for the cells"),
    ] {
        for accuracy in ["1 %", "off"] {
            let items = format!(r#"{items} Check(id: "peak", value: "p.stress", limit: "1 GPa"),"#);
            let output = command(
                &items,
                tempfile::tempdir().unwrap().path(),
                &["run", "--accuracy", accuracy],
            );
            let text = stdout(&output);
            assert!(
                output.status.code() == Some(1)
                    && text.contains("UNRESOLVED")
                    && text.contains(cause),
                "{text}"
            );
        }
    }
}

#[test]
fn a_part_that_cannot_be_analysed_is_refused_with_advice() {
    let folder = tempfile::tempdir().unwrap();
    let open = "solid s\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 9 0 0\nvertex 0 9 1\nendloop\nendfacet\nendsolid s\n";
    std::fs::write(folder.path().join("open.stl"), open).unwrap();
    let cases = [
        (
            r#"Mesh(file: "open.stl", unit: "mm"), mass: "1 kg", centre: (0, 0, 0), inertia: "1 kg*m^2""#,
            "surface is open",
            "as a solid",
        ),
        (
            r#"Cylinder(unit: "mm", radius: (999.8, 1000), span: 2000)"#,
            "too thin",
            "`cells`",
        ),
        (
            r#"[Box(unit: "mm", x: (0, 9), y: 5, z: 5), Box(unit: "mm", x: (10, 19), y: 5, z: 5)]"#,
            "2 separate solids",
            "overlap",
        ),
    ];
    for (shape, cause, advice) in cases {
        let output = command(
            &format!(r#"Part(name: "p", shape: {shape})"#),
            folder.path(),
            &["stress", "--part", "p"],
        );
        let text = stderr(&output);
        assert_eq!(output.status.code(), Some(2), "{text}");
        assert!(
            ["scene.ron:2", cause, advice]
                .iter()
                .all(|words| text.contains(words)),
            "{text}"
        );
    }
}

#[test]
fn a_field_is_worked_out_only_when_asked_and_a_damaged_cache_is_rebuilt() {
    let (folder, items) = (
        tempfile::tempdir().unwrap(),
        plate("[]") + r#"StressField(part: "p"),"#,
    );
    let json = |arguments: &[&str]| -> Value {
        serde_json::from_slice(&command(&items, folder.path(), arguments).stdout).unwrap()
    };
    let plain = json(&["run", "--json"]);
    assert!(plain["signals"].get("p.stress").is_none() && !folder.path().join("cache").exists());

    let first = json(&["run", "--json", "--stress"]);
    assert_eq!(
        first["signals"]["p.stress"]["max"],
        first["stress"]["p"]["von_mises_pa"]
    );
    let files = std::fs::read_dir(folder.path().join("cache/stress")).unwrap();
    let files = Vec::from_iter(
        files
            .map(|entry| entry.unwrap().path())
            .map(|path| (std::fs::read(&path).unwrap(), path)),
    );
    assert!(!files.is_empty());
    assert_eq!(json(&["run", "--json", "--stress"]), first);
    let damages: [fn(&mut Vec<u8>); 2] = [|bytes| bytes.truncate(100), |bytes| bytes[807] ^= 0x40];
    for damage in damages {
        for (bytes, path) in &files {
            let mut bytes = bytes.clone();
            damage(&mut bytes);
            std::fs::write(path, bytes).unwrap();
        }
        assert_eq!(json(&["run", "--json", "--stress"]), first);
        assert!(
            files
                .iter()
                .all(|(bytes, path)| std::fs::read(path).unwrap() == *bytes)
        );
    }
}

#[test]
fn a_sweep_and_a_program_read_the_signal_without_a_check() {
    let folder = tempfile::tempdir().unwrap();
    let items = format!(
        r#"{CANTILEVER} Parameter(name: "load", value: "100 N"), StressField(part: "p"),
        Force(name: "f", part: "p", at: mm(200, 0, 0), force: (0, 0, "-load")),"#
    );
    let output = command(
        &items,
        folder.path(),
        &[
            "sweep",
            "--run",
            "--vary",
            "load=100 N,200 N",
            "--show",
            "p.stress.max",
            "--csv",
            "cases.csv",
        ],
    );
    let table = std::fs::read_to_string(folder.path().join("cases.csv"))
        .unwrap_or_else(|_| stderr(&output));
    let mut rows = csv::ReaderBuilder::new()
        .comment(Some(b'#'))
        .from_reader(table.as_bytes());
    let column = rows
        .headers()
        .unwrap()
        .iter()
        .position(|name| name.starts_with("p.stress.max"))
        .expect(&table);
    let peaks = Vec::from_iter(
        rows.records()
            .map(|row| row.unwrap()[column].parse::<f64>().unwrap()),
    );
    assert_near(peaks[1], 2.0 * peaks[0], 1e-3);

    let mut run = Twin::load(&write_scene(folder.path(), &items), &[])
        .unwrap()
        .start(None, &[])
        .unwrap();
    run.advance(0.002).unwrap();
    assert_near(run.signal("p.stress").unwrap(), 60.0 * MPA, PEAK);
}

#[test]
fn the_command_writes_a_field_for_paraview_and_a_load_case_that_balances() {
    let (folder, items) = (tempfile::tempdir().unwrap(), plate("[]"));
    let arguments = [
        "stress",
        "--part",
        "p",
        "-o",
        "p.vtu",
        "-o",
        "p.png",
        "--calculix",
        "ccx",
        "--json",
    ];
    let result: Value =
        serde_json::from_slice(&command(&items, folder.path(), &arguments).stdout).unwrap();
    let text = std::fs::read_to_string(folder.path().join("p.vtu")).unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let array = document
        .descendants()
        .find(|node| node.attribute("Name") == Some("von_mises_MPa"))
        .unwrap();
    let bytes = base64::Engine::decode(
        &base64::engine::general_purpose::STANDARD,
        array.text().unwrap(),
    )
    .unwrap();
    let peak = (bytes[4..]
        .as_chunks()
        .0
        .iter()
        .map(|&own| f32::from_le_bytes(own)))
    .fold(0.0, f32::max);
    assert_near(
        f64::from(peak) * MPA,
        result["von_mises_pa"].as_f64().unwrap(),
        1e-5,
    );

    let mut table = csv::Reader::from_path(folder.path().join("ccx/loads.csv")).unwrap();
    let pulls = Vec::from_iter(
        table
            .records()
            .map(|row| row.unwrap()[3].parse::<f64>().unwrap()),
    );
    assert_near(pulls.iter().map(|pull| pull.abs()).sum(), 2.0 * 16e3, 1e-4);
    assert!(pulls.iter().sum::<f64>().abs() < 0.1);

    // The picture has both ends of the scale on the part, right of its legend.
    let mut png = png::Decoder::new(std::io::Cursor::new(
        std::fs::read(folder.path().join("p.png")).unwrap(),
    ))
    .read_info()
    .unwrap();
    let mut pixels = vec![0; png.output_buffer_size().unwrap()];
    let width = png.next_frame(&mut pixels).unwrap().width as usize;
    let beside = || {
        pixels
            .chunks(3)
            .enumerate()
            .filter(|(index, _)| index % width > 300)
            .map(|own| own.1)
    };
    assert!(
        beside().any(|own| own[0] > 120 && own[1] < 30)
            && beside().any(|own| own[2] > 110 && own[0] < 60)
    );
}

#[test]
fn the_clamps_cage_has_its_peak_in_a_windows_fillet() {
    let output = super::mechtwin(&[
        "stress",
        "spindle-clamp",
        "--part",
        "cage",
        "--at",
        "0 s",
        "--json",
    ]);
    let result: StressResult = serde_json::from_slice(&output.stdout).unwrap();
    let pull = result
        .loads
        .iter()
        .find(|load| load.from == "drawbar")
        .unwrap()
        .force_n[2];
    // The thesis's Ansys model, with contact, has at most 461 MPa there under 25 kN.
    assert_near(result.von_mises_pa / pull, 461.0 * MPA / 25e3, 0.05);
    assert!(
        (0.1138..0.1163).contains(&result.place_m[2]) && result.doubts.is_empty(),
        "{result:?}"
    );
}

#[test]
fn a_report_and_a_picture_show_the_field_and_change_nothing_in_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let items = format!(
        r#"{CANTILEVER} StressField(part: "p"),
        Force(name: "f", part: "p", at: mm(200, 0, 0), force: (0, "if(time < 1.5 ms, 100 N, 0)", "if(time < 1.5 ms, 0, -100 N)")),"#
    );
    let run = |arguments: &[&str]| -> Value {
        serde_json::from_slice(&command(&items, folder.path(), arguments).stdout).unwrap()
    };
    let reported = run(&["run", "--json", "--report", "p.html"]);
    assert_eq!(
        reported["state_hash"],
        run(&["run", "--json", "--stress"])["state_hash"]
    );
    // Flat, the beam is weaker, so the second load is the worst.
    assert_near(
        reported["stress"]["p"]["von_mises_pa"].as_f64().unwrap(),
        60.0 * MPA,
        PEAK,
    );
    let html = std::fs::read_to_string(folder.path().join("p.html")).unwrap();
    assert!(
        ["Stress fields", "between two resolutions", "quasi-static"]
            .iter()
            .all(|words| html.contains(words))
    );

    let picture = |options: &[&str]| {
        let output = command(
            &items,
            folder.path(),
            &[&["render", "-o", "p.png", "--size", "640x360"], options].concat(),
        );
        assert!(output.status.success(), "{}", stderr(&output));
        std::fs::read(folder.path().join("p.png")).unwrap()
    };
    let mut pictures = [
        picture(&[]),
        picture(&["--stress"]),
        picture(&["--stress", "p", "--at", "1 ms"]),
        picture(&["--stress", "--worst"]),
        picture(&["--stress", "--deform"]),
        picture(&["--stress", "--quantity", "principal"]),
    ];
    pictures.sort();
    assert!(pictures.windows(2).all(|pair| pair[0] != pair[1]));
}
